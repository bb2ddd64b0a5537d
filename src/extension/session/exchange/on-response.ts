import { demandsLogin, type Fields, hasAuthFields } from '../../../protocol/response.ts';
import { isConnectionBased } from '../../../protocol/schemes/native.ts';
import { type Check, type Context, exchangeKey, exchangeOf, sentIn } from '../context.ts';
import { BLOCK, PASS, type Request, type Response, SHOW, type Verdict } from '../http.ts';
import { browserHolds, isLive, loginsIn } from '../logins/login.ts';
import { endTest } from '../logins/one-at-a-time.ts';
import { isLoggedOut } from '../logins/pause.ts';
import { checkDeparture, departureAt, forgetDeparture } from '../logins/site-session.ts';
import { expire, noteProxyUse } from '../logins/timeouts.ts';
import { siteOf } from '../offers.ts';
import { isAt } from '../space.ts';
import { promptOfTab } from '../tabs/prompt.ts';
import { arrive, clearNotice, isQuiet, notePage, notify } from '../tabs/tab.ts';
import { onAccepted } from './accept.ts';
import { afterAsking } from './after-asking.ts';
import { loginFromDialog } from './copies.ts';
import { inferHeader } from './infer-header.ts';
import { judge } from './judge.ts';
import { yieldToNeighbour } from './neighbours.ts';
import { listOffers } from './offer-login.ts';
import { onChallenge } from './on-challenge.ts';
import { onPagesOwn } from './page-header.ts';
import { lacksProof, takeCheck } from './proofs.ts';
import { retry } from './retry.ts';
import { type RoundTrip, receive } from './round-trip.ts';
import { offerUnasked } from './unasked.ts';

/** A quick test that spares ordinary responses all further work. */
export function concerns(
  { state, checks, unasked }: Context,
  { id, origin, tabId }: Pick<Request, 'id' | 'origin' | 'tabId'>,
  fields: Fields,
): boolean {
  return (
    checks.has(id) ||
    unasked.get(tabId) === origin ||
    tabId in state.tabs ||
    hasAuthFields(fields) ||
    Boolean(state.departures?.some((each) => each.origin === origin)) ||
    // Any request may have gone through a proxy.
    state.logins.some(({ space }) => space.proxy || space.origin === origin)
  );
}

/** Any answer from beyond the proxy shows that the proxy accepted its login. */
async function passedProxy(context: Context, request: Request, response: Response): Promise<void> {
  noteProxyUse(context, request.store);
  const key = exchangeKey(request.id, true);
  const exchange = context.exchanges.get(key);
  if (exchange) yieldToNeighbour(context, exchange, request);
  // The browser's own requests show no response, so a password that one of them got is judged by a page's.
  const handed = loginsIn(context.state, 'onTrial').find(
    (each) =>
      each.space.proxy &&
      each.space.origin === response.via &&
      each.space.store === request.store &&
      browserHolds(each),
  );
  const login = sentIn(exchange)?.login ?? loginFromDialog(context, request, true) ?? handed;
  context.exchanges.delete(key);
  if (login) await onAccepted(context, login, request, response);
}

async function decide(context: Context, roundTrip: RoundTrip): Promise<Verdict> {
  const { state } = context;
  const { request, response, exchange, offers, trace } = roundTrip;
  if (exchange.header?.is === 'page') return onPagesOwn(context, roundTrip, exchange.header.scheme);
  const sent = sentIn(exchange);
  const isPage = request.kind === 'document' && !response.proxy;
  const isEvicting = state.tabs[request.tabId]?.load.is === 'evicting';
  if (isPage && !isEvicting && (sent || offers[0]) && departureAt(context, request))
    forgetDeparture(context, request);
  const outcome = sent && (await judge(context, roundTrip, sent));
  if (outcome === 'done') return PASS;
  if (outcome === 'blocked' || outcome === 'busy') return { do: 'block', isBusy: outcome === 'busy' };
  const again = sent && outcome === 'continued' && (await retry(context, roundTrip, sent.login));
  if (again) return again;
  if (sent && !exchange.rechecked) endTest(context, exchange);
  if (offers[0]) return onChallenge(context, roundTrip, offers[0]);

  if (!sent) void context.cache.afterUnknownHeader(context, request, response);
  if (!sent && isPage)
    checkDeparture(context, request, response).catch((error) =>
      context.platform.failed('check logout', error),
    );

  // A refusal with no challenge: the one that the login answered still stands.
  const refused = sent && response.status === 401 && !isLive(state, sent.login) ? sent.login : undefined;
  const connectionBased = response.challenges.some(({ scheme }) => isConnectionBased(scheme));
  trace(refused ? 'rejected' : connectionBased ? 'leftToBrowser' : 'nothing');
  if (refused) listOffers(context, { request, offers: [{ ...refused.offer, inForm: true }] });
  else if (
    request.kind === 'document' &&
    (request.tabId in state.tabs ||
      request.userinfo ||
      state.logins.some(({ space }) => isAt(space, request)))
  )
    notePage(context, request, {});
  return PASS;
}

/** Whether the request is sent again, or the browser has yet to ask about this response. */
const goesOn = (verdict: Verdict, { status }: Response) =>
  verdict.do === 'answer' || verdict.do === 'repeat' || (verdict.do === 'pass' && demandsLogin(status));

/** Whether what is known of the request's header still holds at its next event. */
function headerCarriesOver(
  { cache }: Context,
  { exchange: { header }, navigates }: RoundTrip,
  verdict: Verdict,
) {
  // A browser's question about this same 401 says nothing of a login that was withheld from it.
  const askedAboutNext = header?.is === 'withheld' && cache.reportsBeforeAsking;
  return verdict.do === 'answer' || header?.is === 'page' || askedAboutNext || navigates;
}

/** Whether this response is the document that the tab stays on. */
function arrives({ response, navigates }: RoundTrip, verdict: Verdict): boolean {
  const { status, challenges, asks } = response;
  const redirects = status >= 300 && status < 400 && status !== 304;
  const dialogShows = verdict.do === 'pass' && asks !== undefined;
  const challengeIsOpen = goesOn(verdict, response) && challenges.length > 0 && !dialogShows;
  return !challengeIsOpen && !navigates && !redirects;
}

function finish(context: Context, roundTrip: RoundTrip, verdict: Verdict): void {
  const { request, response, exchange } = roundTrip;
  const continues = goesOn(verdict, response) || roundTrip.navigates;
  const isBeingAnswered =
    continues &&
    exchange.answer?.url === request.url &&
    (response.challenges.length > 0 || roundTrip.offers.length > 0);
  if (!isBeingAnswered) endTest(context, exchange);
  if (!continues) context.exchanges.delete(exchangeKey(request.id, response.proxy !== undefined));
  if (!headerCarriesOver(context, roundTrip, verdict)) exchange.header = undefined;

  const tab = request.kind === 'document' ? context.state.tabs[request.tabId] : undefined;
  if (tab && arrives(roundTrip, verdict)) arrive(tab);
}

async function verdictOn(
  context: Context,
  request: Request,
  response: Response,
  check?: Check,
): Promise<Verdict> {
  const { state, platform } = context;
  const site = siteOf(request, response);
  if (!site.proxy) await passedProxy(context, request, response);
  const exchange = exchangeOf(context, request.id, site.proxy);
  exchange.handed = false;
  // A step of the browser's handshake says nothing yet.
  const isHandshake = isConnectionBased(sentIn(exchange)?.login.space.scheme ?? '');
  if (isHandshake && demandsLogin(response.status) && !response.asks && response.challenges.length > 0)
    return PASS;
  if (response.asks) context.cache.onAsking(context, { ...site, ...response.asks }, request, exchange);
  const off = !check && platform.settings(site.origin).mode === 'off';
  if (check) exchange.header = { is: 'login', ...check.sent };
  else if (!off) inferHeader(context, request, response, exchange);

  const tab = request.kind === 'document' ? state.tabs[request.tabId] : undefined;
  const sameLoad = isQuiet(tab) || tab?.notice?.code === 'resend' || promptOfTab(state, request.tabId);
  if (tab && !sameLoad && !(response.asks && context.cache.reportsBeforeAsking)) clearNotice(tab);
  if (!demandsLogin(response.status)) yieldToNeighbour(context, exchange, request);

  const roundTrip = await receive(context, request, response, exchange);
  let verdict = PASS;
  try {
    if (!off) await offerUnasked(context, roundTrip);
    if (!off) verdict = await decide(context, roundTrip);
    if (response.asks) verdict = await afterAsking(context, roundTrip, verdict);
    return verdict;
  } finally {
    finish(context, roundTrip, verdict);
  }
}

/** Takes in a response and says what becomes of it. With a modal prompt, that takes as long as the user does. */
export async function onResponse(context: Context, request: Request, response: Response): Promise<Verdict> {
  const { state, platform } = context;
  if (request.kind === 'speculative') return response.asks ? SHOW : PASS;
  void expire(context);
  const check = response.proxy === undefined ? takeCheck(context, request.id) : undefined;
  if (!check && lacksProof(context, request, response)) {
    platform.trace({ request, response, action: 'blocked' });
    if (!state.tabs[request.tabId]?.notice) notify(state, request.tabId, 'unproven', request.origin);
    return BLOCK;
  }
  return verdictOn(context, request, response, check).catch((error) => {
    platform.failed('response', error);
    if (check) return BLOCK;
    // Passing would let a password manager answer.
    return response.asks && isLoggedOut(context, { ...siteOf(request, response), ...response.asks })
      ? SHOW
      : PASS;
  });
}
