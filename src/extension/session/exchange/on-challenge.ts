// What happens when a response holds challenges and no login was accepted.

import { isConnectionBased } from '../../../protocol/schemes/native.ts';
import { change } from '../change.ts';
import type { Context } from '../context.ts';
import { isSafe, PASS, SHOW, type Verdict } from '../http.ts';
import { forget } from '../logins/end.ts';
import { hearChallenge, replaceOffer } from '../logins/life.ts';
import { endedFor, isAutomatic, type LiveLogin, loginFor, loginsIn, mayGoTo } from '../logins/login.ts';
import { isLoggedOut } from '../logins/pause.ts';
import { consultSaved, isOutranked } from '../logins/saved.ts';
import { secondHostLogin } from '../logins/second-host.ts';
import type { Offer } from '../offers.ts';
import { sameServer } from '../space.ts';
import { isBarred } from '../tabs/history.ts';
import { promptFor } from '../tabs/prompt.ts';
import { notePage } from '../tabs/tab.ts';
import { leaveToDialog, offerLogin } from './offer-login.ts';
import { noteUnsigned, retry } from './retry.ts';
import type { RoundTrip } from './round-trip.ts';
import { asksToUnlock, vestibuleAsks } from './who-asks.ts';

/** A password that was entered for a URL and not sent yet is for that URL, even if its realm has a new name now. */
function followRenamedRealm({ state }: Context, offers: Offer[]): void {
  if (offers.some(({ space }) => loginFor(state, space))) return;
  for (const login of loginsIn(state, 'onTrial')) {
    const { space, life } = login;
    const offer = offers.find(
      (each) =>
        each.url === login.offer.url && each.space.scheme === space.scheme && sameServer(each.space, space),
    );
    if (!offer || offer.problem || isAutomatic(login) || life.signer.copy) continue;
    const prompt = promptFor(state, space);
    if (prompt) change(prompt, { offers });
    replaceOffer(login, offer);
  }
}

/** The first offer for which Vestibule has a password that this request may get. */
function answerable(
  { state }: Context,
  { request, offers, invites }: RoundTrip,
): [Offer, LiveLogin] | undefined {
  for (const offer of offers) {
    const login = offer.problem ? undefined : loginFor(state, offer.space);
    if (
      login?.life.signer.identity &&
      (offer.space.proxy || mayGoTo(login, request.url)) &&
      (request.from !== 'elsewhere' || offer.space.proxy || (invites && invites === login.source.savedId))
    )
      return [offer, login];
  }
  return undefined;
}

function answer(
  context: Context,
  roundTrip: RoundTrip,
  offer: Offer,
  login: LiveLogin,
): Promise<Verdict | undefined> | Verdict {
  const { request, offers } = roundTrip;
  hearChallenge(context, login, offer);
  if (request.kind === 'document' && !offer.space.proxy) notePage(context, request, { offers });

  // With an optional challenge the server has already acted on the request.
  if (!offer.optional || (request.from === 'origin' && isSafe(request)))
    return retry(context, roundTrip, login);
  noteUnsigned(context, request, login);
  roundTrip.trace('nothing');
  return PASS;
}

/** Whether the browser has yet to see this 401: to answer it from a copy, or to evict one. */
function browserGoesFirst(
  { state, cache }: Context,
  { request, response, offers, refuses }: RoundTrip,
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
    return cache.reportsBeforeAsking && native && reloadable && (left === 'withheld' || left === 'stuck');
  });
}

function leaveHandshake({ trace }: RoundTrip): Verdict {
  trace('leftToBrowser');
  return PASS;
}

/** NTLM is the browser's, but for a login that the user saved for it, or logged out of. */
const takesHandshake = async (context: Context, offer: Offer): Promise<boolean> =>
  isConnectionBased(offer.space.scheme) &&
  (loginFor(context.state, offer.space) !== undefined ||
    isLoggedOut(context, offer.space) ||
    (await context.platform.saved.find(offer)).ids.length > 0);

/** Undefined when something has changed meanwhile, so that the challenges have to be looked at again. */
async function decide(context: Context, roundTrip: RoundTrip, best: Offer): Promise<Verdict | undefined> {
  const { request, response, offers } = roundTrip;
  // NTLM and Negotiate are the browser's. Only when it has given up on them does it ask for another scheme.
  const connectionBased =
    !best.optional && response.challenges.some(({ scheme }) => isConnectionBased(scheme));
  if (
    connectionBased &&
    (!response.asks || isConnectionBased(response.asks.scheme)) &&
    !(await takesHandshake(context, best))
  )
    return leaveHandshake(roundTrip);

  // The browser has yet to try the password in the address.
  if (request.userinfo && request.kind === 'document' && !response.asks && best.native && !best.optional) {
    if (isBarred(context, request)) return SHOW;
    if (!roundTrip.exchange.cameSigned || roundTrip.exchange.header?.is === 'withheld')
      return leaveToDialog(context, roundTrip);
  }

  const second = request.from === 'origin' ? undefined : await secondHostLogin(context, request, best);
  roundTrip.invites = second?.savedId;
  if (second?.sameSite) request.from = 'site';

  followRenamedRealm(context, offers);
  const current = offers
    .map(({ space }) => loginFor(context.state, space))
    .find((login) => login?.life.signer.identity);
  if (current && request.from === 'origin' && (await isOutranked(context, current, request.url)))
    forget(context, current);

  const held =
    !best.optional &&
    !answerable(context, roundTrip) &&
    offers.some(({ space }) => loginFor(context.state, space));
  if (held && browserGoesFirst(context, roundTrip)) return PASS;
  const saved =
    !answerable(context, roundTrip) && (await consultSaved(context, request, best, second !== undefined));
  const match = answerable(context, roundTrip);
  if (match) return answer(context, roundTrip, ...match);
  if (best.optional) return offerLogin(context, roundTrip, best);
  if (browserGoesFirst(context, roundTrip)) return PASS;
  const asks = vestibuleAsks(context, roundTrip, best, saved === 'some');
  if (!asks && !(saved === 'locked' && asksToUnlock(context, request, best)))
    return leaveToDialog(context, roundTrip);
  if (!asks) change(best, { awaitsUnlock: true });
  return offerLogin(context, roundTrip, best);
}

export async function onChallenge(context: Context, roundTrip: RoundTrip, best: Offer): Promise<Verdict> {
  return (await decide(context, roundTrip, best)) ?? onChallenge(context, roundTrip, best);
}
