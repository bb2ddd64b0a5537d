// A 401 or 407 to a request that carried a login.
import { answerAt, type Context, type Sent } from '../context.ts';
import { type Ending, forget, withTwins } from '../logins/end.ts';
import { evict } from '../logins/evict.ts';
import { evicted, recheck, replaceOffer } from '../logins/life.ts';
import { isAccepted, isLive, type LiveLogin } from '../logins/login.ts';
import { isOutranked } from '../logins/saved.ts';
import { checkCleared } from '../logins/site-logout.ts';
import { sameSpace } from '../space.ts';
import { notify } from '../tabs/tab.ts';
import type { Reception } from './reception.ts';

/**
 * Whether an accepted password gets one more try. Small devices replace a Digest nonce without saying
 * `stale`. A proxy has no logout page, and is asked anew for each part of the browser that uses it.
 */
function getsAnotherTry(context: Context, { exchange, offers }: Reception, login: LiveLogin): boolean {
  const { space, life } = login;
  const renewable = space.proxy || context.host.schemes(space.scheme).hear !== undefined;
  const challenged = offers.some((offer) => sameSpace(offer.space, space));
  return (
    renewable && challenged && isAccepted(login) && !exchange.rechecked && life.signer.identity !== undefined
  );
}

/** Only a password that was never accepted is wrong. One that was has been logged out, or changed. */
function endingOf(login: LiveLogin): Ending {
  if (!isAccepted(login)) return { notice: 'rejected', pause: 'refusal' };
  return { notice: login.life.signer.identity && 'refused', pause: 'refusal' };
}

/** Ends the login, or lets it have another try. Either way the response's challenges are still to be answered. */
export async function onRefused(context: Context, reception: Reception, { login, by }: Sent): Promise<void> {
  const { state, host, transport } = context;
  const { request, response, exchange, offers } = reception;
  const { space, source } = login;
  const outranked = await isOutranked(context, login, request.url);
  if (!outranked && getsAnotherTry(context, reception, login)) await checkCleared(context, login);
  if (!isLive(state, login)) return;
  if (!outranked && getsAnotherTry(context, reception, login)) {
    exchange.rechecked = true;
    return recheck(login);
  }

  const asked = response.asks?.scheme === space.scheme && response.asks.realm === space.realm;
  // Chrome drops the copy on a refusal, whether or not it goes on to ask.
  const dropped =
    asked ||
    (!transport.seesCopies &&
      by === 'browser' &&
      (offers.length === 0 || answerAt(exchange, request.url) === login));
  // The refusal's challenge may say why, as Bearer's does.
  const params = offers.find((offer) => sameSpace(offer.space, space))?.params;
  if (params) replaceOffer(login, { ...login.offer, params });
  const ending = outranked ? {} : endingOf(login);
  if (ending.notice === 'rejected' && source.savedId !== undefined)
    host.saved.rejected(source.savedId, space);
  if (ending.notice) {
    reception.kind = 'negative';
    reception.refuses = source.is === 'form' && !isAccepted(login) ? 'entered' : 'other';
    notify(state, request.tabId, ending.notice, space.origin);
  }

  const twins = outranked
    ? [login]
    : withTwins(context, [login]).filter((each) => isAccepted(login) || !isAccepted(each));
  const ended = twins.flatMap((each) => {
    const left = forget(context, each, ending);
    if (left && dropped && each === login) evicted(context, left);
    return left ?? [];
  });
  void context.commit().then(() => Promise.all(ended.map((each) => evict(context, each))));
}
