// What a response means for the login that its request carried.
import type { Outcome } from '../../../protocol/schemes/scheme.ts';
import { isBusy, mayBeNewNonce, provesNothing } from '../../../protocol/verdicts.ts';
import type { World } from '../context.ts';
import { answerAt } from '../exchange/exchange.ts';
import type { SentLogin } from '../exchange/sent.ts';
import { isSafe, PASS, type Verdict } from '../http.ts';
import { type Ending, withSameSavedLogin } from '../logins/end.ts';
import { isAccepted, isAutomatic, isLive, type LiveLogin } from '../logins/login.ts';
import { sameSpace } from '../space.ts';
import { after, type Decision, isPinned, type RoundTrip, trace } from './decision.ts';

export interface OutcomeFacts {
  /** What the login's scheme makes of the response. */
  outcome: Outcome;
  /** The user saved another account for this URL, so a refusal says nothing of this one. */
  isOutranked?: boolean;
}

/** `retry`: the scheme has another step. `challenge`: the response's challenges, if any, are still to be answered. */
export type Judged = Decision<
  | Extract<Verdict, { do: 'pass' | 'block' }>
  | ({ do: 'retry' | 'challenge' } & Partial<Pick<RoundTrip, 'kind' | 'refuses'>>)
>;

const CHALLENGE = { do: 'challenge' } as const;

/**
 * Whether an accepted password gets one more try, on the request that was refused. A nonce may have been
 * replaced. A proxy has no logout page, and is asked anew for each part of the browser that
 * uses it. And a device that restarts refuses once, which must not switch off an automatic login.
 */
export function getsAnotherTry(world: World, trip: RoundTrip, login: LiveLogin): boolean {
  const { request, response, exchange, offers } = trip;
  const { space, life } = login;
  const scheme = world.platform.schemes(space.scheme);
  const challenged = offers.some((offer) => sameSpace(offer.space, space));
  if (!challenged || !isAccepted(login) || exchange.rechecks > 0 || !life.signer.identity) return false;
  if (space.proxy || mayBeNewNonce(scheme, space, response)) return true;
  // What a rule signed is tried again by a new request, which only the login's stage tells from a first one.
  const repeatable = !isPinned(world, trip) || (life.is === 'active' && isSafe(request));
  return isAutomatic(login) && scheme.signing === 'fixed' && repeatable;
}

function accepted({ response }: RoundTrip, login: LiveLogin, outcome: Outcome & { is: 'accepted' }): Judged {
  const { status } = response;
  if (provesNothing(outcome, status) && !isAccepted(login))
    return {
      effects: [{ do: 'end', login, ending: { notice: 'unreachable' }, isAwaited: true }],
      next: PASS,
    };

  // An API that takes a login unasked may turn down a wrong one as it does a guest.
  if (login.offer.unasked && !isAccepted(login) && (status === 403 || status === 404)) {
    // A page that is not there is no failed attempt, so the next one may try again.
    const ending: Ending = { notice: 'unconfirmed', pause: status === 403 ? 'refusal' : undefined };
    const offers = [{ ...login.offer, inForm: true }];
    return {
      effects: [trace('rejected', 'successful'), { do: 'end', login, ending }, { do: 'listOffers', offers }],
      next: PASS,
    };
  }
  const { verified } = outcome;
  return {
    effects: [trace(verified ? 'verified' : 'accepted', 'successful'), { do: 'accept', login, verified }],
    next: PASS,
  };
}

/**
 * A 401 with no challenge, to a login that was accepted, comes from the application behind that login, which
 * therefore goes on. But some devices refuse a changed password that way, so a page offers the form.
 */
function refusedByApplication({ request }: RoundTrip, login: LiveLogin, copyIsGone: boolean): Judged {
  if (request.kind !== 'document') return { effects: [trace('nothing')], next: PASS };
  const isLost = copyIsGone && !login.life.signer.identity;
  return {
    effects: [
      trace('nothing'),
      isLost && { do: 'forget', login, isEvicted: true },
      { do: 'notePage', page: { offers: [{ ...login.offer, inForm: true }], refusesLogin: true } },
      { do: 'notify', code: isLost ? 'refused' : 'pageRefused', origin: login.space.origin },
    ],
    next: PASS,
  };
}

/** Only a password that was never accepted is wrong. One that was has been logged out, or changed. */
function endingOf(login: LiveLogin): Ending {
  if (!isAccepted(login)) return { notice: 'rejected', pause: 'refusal' };
  return { notice: login.life.signer.identity && 'refused', pause: 'refusal' };
}

function refusalDropsCopy(
  { transport }: World,
  { request, response, exchange, offers }: RoundTrip,
  { is, login }: SentLogin,
): boolean {
  const { asks } = response;
  if (asks?.scheme === login.space.scheme && asks.realm === login.space.realm) return true;
  return (
    is === 'copy' &&
    transport.drops === 'sentCopy' &&
    (offers.length === 0 || answerAt(exchange, request.url) === login)
  );
}

/** Ends the login, or lets it have another try. */
function refused(world: World, trip: RoundTrip, sent: SentLogin, isOutranked = false): Judged {
  const { login } = sent;
  const { space, source, life } = login;
  if (!isLive(world.state, login)) return { effects: [], next: CHALLENGE };
  if (!isOutranked && getsAnotherTry(world, trip, login))
    return { effects: [{ do: 'recheck', login }], next: CHALLENGE };

  // The refusal's challenge may say why, as Bearer's does.
  const params = trip.offers.find((offer) => sameSpace(offer.space, space))?.params;
  const ending = isOutranked ? {} : endingOf(login);
  const { notice } = ending;
  const logins = isOutranked
    ? [login]
    : withSameSavedLogin(world, [login]).filter((each) => isAccepted(login) || !isAccepted(each));
  const refuses = !isAutomatic(login) && !isAccepted(login) ? 'entered' : 'other';
  return {
    effects: [
      params && { do: 'replaceOffer', login, offer: { ...login.offer, params } },
      notice === 'rejected' &&
        source.savedId !== undefined && { do: 'markRejected', savedId: source.savedId, space },
      notice && {
        do: 'notify',
        code: notice,
        origin: space.origin,
        username: life.signer.identity?.username,
      },
      { do: 'endRefused', logins, ending, dropped: refusalDropsCopy(world, trip, sent) ? login : undefined },
    ],
    next: notice ? { do: 'challenge', kind: 'negative', refuses } : CHALLENGE,
  };
}

function blocked({ request, response }: RoundTrip, login: LiveLogin, fault: 'unproven' | 'forged'): Judged {
  const isDown = isBusy(response.status) && !response.fields['authentication-info'];
  const code = isDown ? 'busy' : response.cached ? 'unproven' : fault;
  // A server that is busy in the middle of the first exchange has not accepted the password.
  const ends = code === 'forged' || (isDown && !isAccepted(login));
  return {
    effects: [
      trace('blocked'),
      { do: 'trackTab' },
      ends && { do: 'end', login, ending: { notice: code, pause: isDown ? undefined : 'forgotten' } },
      (!response.cached || request.kind === 'document') && { do: 'notify', code, origin: login.space.origin },
    ],
    next: { do: 'block', isBusy: isDown },
  };
}

export function decideOutcome(
  world: World,
  trip: RoundTrip,
  sent: SentLogin,
  { outcome, isOutranked }: OutcomeFacts,
): Judged {
  const { response, offers } = trip;
  const { login } = sent;
  // This happens even on an application's own 401, which is no logout.
  const dropsCopy =
    sent.is === 'copy' &&
    world.transport.drops === 'sentCopy' &&
    response.status === 401 &&
    !response.challenges.some(({ scheme }) => scheme === login.space.scheme);

  function byOutcome(): Judged {
    switch (outcome.is) {
      case 'accepted':
        return accepted(trip, login, outcome);
      case 'continued':
        return {
          effects: [{ do: 'continue', login, paths: outcome.paths }],
          next: { do: 'retry', kind: 'intermediate' },
        };
      case 'elsewhere':
        return { effects: [offers.length > 0 && { do: 'exclude', login }], next: CHALLENGE };
      case 'rejected':
        if (outcome.stale)
          return {
            effects: [
              { do: 'end', login, ending: { notice: 'unreachable', pause: 'refusal' }, isAwaited: true },
            ],
            next: { do: 'challenge', refuses: 'entered' },
          };
        return offers.length === 0 && isAccepted(login)
          ? refusedByApplication(trip, login, dropsCopy)
          : refused(world, trip, sent, isOutranked);
      default:
        return blocked(trip, login, outcome.is);
    }
  }
  return after([dropsCopy && { do: 'dropCopy', login }], byOutcome());
}
