// What happens when a response has challenges and no login was accepted.
import { isConnectionBased } from '../../../protocol/schemes/native.ts';
import { isWeaker } from '../../../protocol/verdicts.ts';
import type { World } from '../context.ts';
import type { Effect } from '../effects/perform.ts';
import { isSafe, PASS, SHOW } from '../http.ts';
import { signerFor } from '../logins/life.ts';
import {
  endedFor,
  isAutomatic,
  isLive,
  type LiveLogin,
  loginFor,
  loginsIn,
  mayGoTo,
} from '../logins/login.ts';
import { isLoggedOut } from '../logins/pause.ts';
import { mayStartFor, sourceOf } from '../logins/saved.ts';
import { strongestOfSaved } from '../logins/strength.ts';
import { challengeOf, type Offer } from '../offers.ts';
import type { SavedMatch } from '../ports.ts';
import { sameServer } from '../space.ts';
import { isBarred } from '../tabs/history.ts';
import { AGAIN, after, type Decision, type RoundTrip, trace } from './decision.ts';
import { decideOffer, toDialog } from './offer.ts';
import { decideRetry } from './retry.ts';
import { asksToUnlock, vestibuleAsks } from './who-asks.ts';

/** What the saved logins say about a response's best offer. */
export interface SavedFacts {
  /** Absent where the request may use no saved login. */
  match?: SavedMatch;
  /** A logout or a refusal holds back the automatic login of `match`. */
  isPaused?: boolean;
  /** The request is for a second host of its page, and the rule of consent lets it have the saved login with this id. */
  invitedId?: string;
  /** The login of this space has to give way, since the user saved another account for this URL. */
  outranked?: LiveLogin;
}

/** A server that names a new realm in each challenge must not be able to fill the storage. */
const MAX_LOGINS_PER_SERVER = 50;

/** A password that was entered for a URL and not sent yet is for that URL, even if its realm has a new name now. */
function renaming({ state }: World, offers: readonly Offer[]): Effect | undefined {
  if (offers.some(({ space }) => loginFor(state, space))) return undefined;
  for (const login of loginsIn(state, 'onTrial')) {
    const { space, life } = login;
    const offer = offers.find(
      (each) =>
        each.url === login.offer.url && each.space.scheme === space.scheme && sameServer(each.space, space),
    );
    if (offer && !offer.problem && !isAutomatic(login) && !life.signer.copy)
      return { do: 'renameRealm', login, offer };
  }
  return undefined;
}

/** Answers the first offer for which Vestibule has a password that this request may get. */
function answer(world: World, trip: RoundTrip, invitedId?: string): Decision | undefined {
  const { request, offers } = trip;
  for (const offer of offers) {
    const { proxy } = offer.space;
    const login = offer.problem ? undefined : loginFor(world.state, offer.space);
    const identity = login?.life.signer.identity;
    if (!login || !identity || !(proxy || mayGoTo(login, request.url))) continue;
    const isInvited = invitedId !== undefined;
    if (request.from === 'elsewhere' && !proxy && !(isInvited && invitedId === login.source.savedId))
      continue;

    const effects: Decision['effects'] = [
      { do: 'applyChallenge', login, offer },
      request.kind === 'document' && !proxy && { do: 'notePage', page: { offers } },
    ];
    // With an optional challenge the server has already acted on the request.
    if (offer.optional && !(request.from === 'origin' && isSafe(request)))
      return { effects: [...effects, { do: 'noteUnsigned', login }, trace('nothing')], next: PASS };
    const by = signerFor(world, offer, identity) === 'vestibule' ? 'vestibule' : undefined;
    return after(effects, decideRetry(world, trip, login, { by, isInvited }));
  }
  return undefined;
}

/** Whether the browser has yet to see this 401: to answer it from a copy, or to evict one. */
function browserGoesFirst(
  { state }: World,
  { request, response, offers, refuses, browserIsNext }: RoundTrip,
): boolean {
  if (response.asks) return false;
  return offers.some(({ space, native }) => {
    const login = loginFor(state, space);
    const copy = login?.life.signer.copy;
    if (login && !copy && !mayGoTo(login, request.url)) return false;
    if (login) return request.from !== 'elsewhere' || Boolean(copy?.partitioned);
    // The browser then asks, and cancelling that costs the page, so it has to be one that can be loaded again.
    const reloadable = request.kind === 'document' && request.method === 'GET' && !refuses;
    const left = endedFor(state, space)?.life.left;
    return browserIsNext && native && reloadable && (left === 'withheld' || left === 'stuck');
  });
}

/**
 * NTLM and Negotiate are the browser's, but for an NTLM login that the user saved or logged out of. Only when the browser
 * has given up on them does it ask for another scheme.
 */
function isBrowsersHandshake(
  world: World,
  { response }: RoundTrip,
  best: Offer,
  { match }: SavedFacts,
): boolean {
  const { space } = best;
  if (best.optional || !response.challenges.some(({ scheme }) => isConnectionBased(scheme))) return false;
  if (response.asks && !isConnectionBased(response.asks.scheme)) return false;
  const isKnown = loginFor(world.state, space) || isLoggedOut(world, space) || match?.ids.length;
  return !(isConnectionBased(space.scheme) && isKnown);
}

/** The browser has yet to try the password in a page's address. */
function addressGoesFirst(world: World, trip: RoundTrip, best: Offer): Decision | undefined {
  const { request, response, sent } = trip;
  if (!request.userinfo || request.kind !== 'document' || response.asks || !best.native || best.optional)
    return undefined;
  if (isBarred(world, request)) return { effects: [], next: SHOW };
  return sent.is === 'copy' || sent.is === 'unknown' ? undefined : toDialog(trip);
}

/** The effect that starts an automatic login, if nothing holds it back. */
function starting(
  { state, platform }: World,
  offer: Offer,
  { match, isPaused }: SavedFacts,
): Effect | undefined {
  const { space } = offer;
  if (!match?.automatic || isPaused || !mayStartFor(offer) || loginFor(state, space)) return undefined;
  if (state.logins.filter((login) => sameServer(login.space, space)).length >= MAX_LOGINS_PER_SERVER)
    return undefined;
  const { id, username, password } = match.automatic;
  const identity = platform.schemes(space.scheme).prepare({ username, password }, challengeOf(offer));
  return typeof identity === 'string'
    ? undefined
    : { do: 'startSaved', offer, identity, source: sourceOf(match, id, true) };
}

/** No active login answers the challenge, so a saved one starts or somebody asks. */
function startOrAsk(world: World, given: RoundTrip, first: Offer, saved: SavedFacts): Decision {
  const { request } = given;
  const mayUse =
    !first.problem && (request.from === 'origin' || first.space.proxy || saved.invitedId !== undefined);
  const match = mayUse ? saved.match : undefined;
  const weaker =
    first.weaker ||
    (match && (match.stronger || isWeaker(first.strength, strongestOfSaved(world.state, match.ids))));
  const best = { ...first, weaker: Boolean(weaker), strangers: match?.unnamed };
  const tripWith = (offer: Offer) => ({ ...given, offers: [offer, ...given.offers.slice(1)] });
  const trip = tripWith(best);

  function choose(): Decision {
    const start = match && starting(world, best, saved);
    if (start) return { effects: [start], next: AGAIN };
    if (best.optional) return decideOffer(world, trip, best);
    if (browserGoesFirst(world, trip)) return { effects: [], next: PASS };
    const hasAccount = Boolean(match?.ids.length || (match?.hasSibling && request.kind === 'document'));
    if (vestibuleAsks(world, trip, best, hasAccount)) return decideOffer(world, trip, best);
    const mayBeLockedAway = match?.needsPassphrase && match.ids.length === 0;
    if (!mayBeLockedAway || !asksToUnlock(world, request, best)) return toDialog(trip);
    const awaiting = { ...best, awaitsUnlock: true };
    return decideOffer(world, tripWith(awaiting), awaiting);
  }
  return after([match && { do: 'noteLock', isLocked: Boolean(match.needsPassphrase) }], choose());
}

/** `best` is the first of the round trip's offers. */
export function decideChallenge(world: World, trip: RoundTrip, best: Offer, saved: SavedFacts): Decision {
  const { state } = world;
  if (isBrowsersHandshake(world, trip, best, saved)) return { effects: [trace('leftToBrowser')], next: PASS };
  const byAddress = addressGoesFirst(world, trip, best);
  if (byAddress) return byAddress;

  const renamed = renaming(world, trip.offers);
  if (renamed) return { effects: [renamed], next: AGAIN };
  if (saved.outranked && isLive(state, saved.outranked))
    return { effects: [{ do: 'forget', login: saved.outranked }], next: AGAIN };

  const answered = answer(world, trip, saved.invitedId);
  if (answered) return answered;
  const hasLogin = !best.optional && trip.offers.some(({ space }) => loginFor(state, space));
  if (hasLogin && browserGoesFirst(world, trip)) return { effects: [], next: PASS };
  return startOrAsk(world, trip, best, saved);
}
