// A 401 or 407 to a request that carried a login.
import { mayBeNewNonce } from '../../../protocol/verdicts.ts';
import type { Context, Sent } from '../context.ts';
import { isSafe } from '../http.ts';
import { type Ending, forget, withSameSavedLogin } from '../logins/end.ts';
import { evicted, recheck, replaceOffer } from '../logins/life.ts';
import { isAccepted, isAutomatic, isLive, type LiveLogin } from '../logins/login.ts';
import { isOutranked } from '../logins/saved.ts';
import { checkCleared } from '../logins/site-logout.ts';
import { sameSpace } from '../space.ts';
import { notePage, notify } from '../tabs/tab.ts';
import type { RoundTrip } from './round-trip.ts';

/**
 * Whether an accepted password gets one more try, on the request that was refused. A nonce may have been
 * replaced. A proxy has no logout page, and is asked anew for each part of the browser that
 * uses it. And a device that restarts refuses once, which must not switch off an automatic login.
 */
function getsAnotherTry(context: Context, roundTrip: RoundTrip, login: LiveLogin): boolean {
  const { request, response, exchange, offers } = roundTrip;
  const { space, life } = login;
  const scheme = context.platform.schemes(space.scheme);
  const challenged = offers.some((offer) => sameSpace(offer.space, space));
  if (!challenged || !isAccepted(login) || exchange.rechecked || !life.signer.identity) return false;
  if (space.proxy || mayBeNewNonce(scheme, space, response)) return true;
  // What a rule signed is tried again by a new request, which only the login's stage tells from a first one.
  const repeatable = !context.cache.pinsHeader(exchange) || (life.is === 'active' && isSafe(request));
  return isAutomatic(login) && scheme.signing === 'fixed' && repeatable;
}

/**
 * A 401 with no challenge, to a login that was accepted, comes from the application behind that login, which
 * therefore goes on. But some devices refuse a changed password that way, so a page offers the form.
 */
export function onApplicationsOwn(
  context: Context,
  { request, trace }: RoundTrip,
  login: LiveLogin,
  copyIsGone: boolean,
): void {
  trace('nothing');
  if (request.kind === 'document') {
    const lost = copyIsGone && !login.life.signer.identity;
    const left = lost && forget(context, login);
    if (left) evicted(context, left);
    notePage(context, request, { offers: [{ ...login.offer, inForm: true }], refusesLogin: true });
    notify(context.state, request.tabId, lost ? 'refused' : 'pageRefused', login.space.origin);
  }
}

/** Only a password that was never accepted is wrong. One that was has been logged out, or changed. */
function endingOf(login: LiveLogin): Ending {
  if (!isAccepted(login)) return { notice: 'rejected', pause: 'refusal' };
  return { notice: login.life.signer.identity && 'refused', pause: 'refusal' };
}

/** Ends the login, or lets it have another try. Either way the response's challenges are still to be answered. */
export async function onRefused(context: Context, roundTrip: RoundTrip, { login, by }: Sent): Promise<void> {
  const { state, platform, cache } = context;
  const { request, response, exchange, offers } = roundTrip;
  const { space, source } = login;
  const outranked = await isOutranked(context, login, request.url);
  if (!outranked && getsAnotherTry(context, roundTrip, login)) await checkCleared(context, login);
  if (!isLive(state, login)) return;
  if (!outranked && getsAnotherTry(context, roundTrip, login)) {
    exchange.rechecked = true;
    return recheck(login);
  }

  const asked = response.asks?.scheme === space.scheme && response.asks.realm === space.realm;
  const dropped = asked || (by === 'browser' && cache.dropsOnRefusal(roundTrip, login));
  // The refusal's challenge may say why, as Bearer's does.
  const params = offers.find((offer) => sameSpace(offer.space, space))?.params;
  if (params) replaceOffer(login, { ...login.offer, params });
  const ending = outranked ? {} : endingOf(login);
  if (ending.notice === 'rejected' && source.savedId !== undefined)
    platform.saved.rejected(source.savedId, space);
  if (ending.notice) {
    roundTrip.kind = 'negative';
    roundTrip.refuses = !isAutomatic(login) && !isAccepted(login) ? 'entered' : 'other';
    notify(state, request.tabId, ending.notice, space.origin, login.life.signer.identity?.username);
  }

  const affected = outranked
    ? [login]
    : withSameSavedLogin(context, [login]).filter((each) => isAccepted(login) || !isAccepted(each));
  const ended = affected.flatMap((each) => {
    const left = forget(context, each, ending);
    if (left && dropped && each === login) evicted(context, left);
    return left ?? [];
  });
  void context.commit().then(() => Promise.all(ended.map((each) => context.cache.evict(context, each))));
}
