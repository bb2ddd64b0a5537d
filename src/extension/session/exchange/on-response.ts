// A response's way through the session: observe, look up, decide, perform.
import { originOf } from '../../../protocol/origin.ts';
import { demandsLogin, type Fields, hasAuthFields } from '../../../protocol/response.ts';
import { sameSite } from '../../../protocol/suffixes.ts';
import type { Context } from '../context.ts';
import { decideAsking } from '../decide/asking.ts';
import { decideChallenge } from '../decide/challenge.ts';
import type { Decision, RoundTrip } from '../decide/decision.ts';
import { decidePageHeader } from '../decide/page-header.ts';
import { decideRetry } from '../decide/retry.ts';
import { decideUnchallenged } from '../decide/unchallenged.ts';
import { perform } from '../effects/perform.ts';
import { BLOCK, PASS, type Request, type Response, SHOW, type Verdict } from '../http.ts';
import { endTest } from '../logins/one-at-a-time.ts';
import { isLoggedOut } from '../logins/pause.ts';
import { forgetDeparture } from '../logins/site-session.ts';
import { expire } from '../logins/timeouts.ts';
import { type Offer, siteOf } from '../offers.ts';
import { promptOfTab } from '../tabs/prompt.ts';
import { arrive, clearNotice, isQuiet, notify } from '../tabs/tab.ts';
import { answerAt, closeExchange, openExchange, resent } from './exchange.ts';
import { judge } from './judge.ts';
import { lookUpOffers, lookUpSaved } from './look-up.ts';
import { observe, passedProxy } from './observe.ts';
import { lacksProof, removeProofCheck } from './proofs.ts';
import { hasLogin, type WireFacts } from './sent.ts';
import { wait } from './waits.ts';

/** `navigates`: Vestibule is sending the tab on, or loading it again. */
type Conclusion = { verdict: Verdict; navigates?: boolean };

/** A quick test that spares ordinary responses all further work. */
export function concerns(
  { state, checks, expected }: Context,
  { id, origin, tabId }: Pick<Request, 'id' | 'origin' | 'tabId'>,
  fields: Fields,
): boolean {
  return (
    checks.has(id) ||
    expected.get(tabId)?.unasked === origin ||
    tabId in state.tabs ||
    hasAuthFields(fields) ||
    Boolean(state.departures?.some((each) => each.origin === origin)) ||
    // Any request may have gone through a proxy.
    state.logins.some(({ space }) => space.proxy || space.origin === origin)
  );
}

/** Performs a decision's effects, and then its wait. Undefined when the decision has to be made again. */
async function carryOut(
  context: Context,
  trip: RoundTrip,
  { effects, next, navigates }: Decision,
): Promise<Conclusion | undefined> {
  const performed = perform(context, trip, effects);
  const isWait =
    next.do === 'prompt' || next.do === 'handOver' || next.do === 'embed' || next.do === 'tryFromBackground';
  const [verdict] = await Promise.all([
    isWait ? wait(context, trip, next) : next.do === 'again' ? undefined : next,
    performed,
  ]);
  return verdict && { verdict, navigates };
}

/** Decides until there is a verdict. */
async function settle(context: Context, trip: RoundTrip, decide: () => Decision): Promise<Conclusion> {
  return (await carryOut(context, trip, decide())) ?? settle(context, trip, decide);
}

async function answerChallenge(context: Context, given: RoundTrip, best: Offer): Promise<Conclusion> {
  const saved = await lookUpSaved(context, given, best);
  const { request } = given;
  // A transport knows a page's subdomains as its site, but not their siblings.
  const isOwnSite = saved.invitedId !== undefined && sameSite(originOf(request.page?.url), request.origin);
  const trip: RoundTrip = isOwnSite ? { ...given, request: { ...request, from: 'site' } } : given;
  while (saved.isCurrent()) {
    const decision = decideChallenge(context, trip, best, saved);
    const conclusion = await carryOut(context, trip, decision);
    if (conclusion) return conclusion;
    // After a wait the saved logins may have changed.
    if (decision.next.do !== 'again') break;
  }
  return answerChallenge(context, given, best);
}

async function conclude(context: Context, first: RoundTrip): Promise<Conclusion> {
  const { request, response, exchange, sent } = first;
  const [best] = first.offers;
  if (sent.is === 'page') return settle(context, first, () => decidePageHeader(context, first, sent.scheme));
  const isPage = request.kind === 'document' && !response.proxy;
  const isEvicting = context.state.tabs[request.tabId]?.load.is === 'evicting';
  if (isPage && !isEvicting && (hasLogin(sent) || best)) forgetDeparture(context, request);

  let trip = first;
  if (hasLogin(sent)) {
    const next = await judge(context, first, sent);
    if (next.do === 'pass' || next.do === 'block') return { verdict: next };
    trip = { ...first, kind: next.kind ?? first.kind, refuses: next.refuses };
    const retried =
      next.do === 'retry' && (await carryOut(context, trip, decideRetry(context, trip, sent.login)));
    if (retried) return retried;
    if (exchange.rechecks === 0) endTest(context, exchange);
  }
  return best
    ? answerChallenge(context, trip, best)
    : settle(context, trip, () => decideUnchallenged(context, trip));
}

/** Ends the exchange unless its request goes on, and notes a document that its tab stays on. */
function finish(
  context: Context,
  { request, response, exchange, offers }: RoundTrip,
  { verdict, navigates }: Conclusion,
): void {
  const { status, challenges, asks } = response;
  // The request is sent again, or the browser has yet to ask about this response.
  const goesOn =
    verdict.do === 'answer' || verdict.do === 'repeat' || (verdict.do === 'pass' && demandsLogin(status));
  const continues = goesOn || navigates;
  const isBeingAnswered =
    continues && answerAt(exchange, request.url) && challenges.length + offers.length > 0;
  if (!isBeingAnswered) endTest(context, exchange);
  if (!continues) closeExchange(context, exchange);

  const redirects = status >= 300 && status < 400 && status !== 304;
  const dialogShows = verdict.do === 'pass' && asks !== undefined;
  const challengeIsOpen = goesOn && challenges.length > 0 && !dialogShows;
  const tab = request.kind === 'document' ? context.state.tabs[request.tabId] : undefined;
  if (tab && !challengeIsOpen && !navigates && !redirects) arrive(tab);
}

/** A new page ends the notice about the last one, unless Vestibule's own doing brought it. */
function clearOldNotice({ state }: Context, { kind, tabId }: Request): void {
  const tab = kind === 'document' ? state.tabs[tabId] : undefined;
  if (tab && !isQuiet(tab) && tab.notice?.code !== 'resend' && !promptOfTab(state, tabId)) clearNotice(tab);
}

async function verdictOn(
  context: Context,
  request: Request,
  response: Response,
  wire: WireFacts,
  isOff: boolean,
): Promise<Verdict> {
  const isProxys = response.proxy !== undefined;
  if (!isProxys) await passedProxy(context, request, response, wire.sentToProxy);
  const exchange = openExchange(context, request.id, isProxys);
  resent(context, exchange);
  if (!wire.wasReported) clearOldNotice(context, request);
  const sent = observe(context, request, response, wire.sent, isOff);

  const trip = {
    ...wire,
    request,
    response,
    exchange,
    sent,
    ...(await lookUpOffers(context, request, response, sent)),
  };
  let conclusion: Conclusion = { verdict: PASS };
  try {
    if (!isOff) conclusion = await conclude(context, trip);
    const { verdict, navigates } = conclusion;
    if (response.asks)
      conclusion = await settle(context, trip, () => decideAsking(context, trip, verdict, navigates));
    return conclusion.verdict;
  } finally {
    finish(context, trip, conclusion);
  }
}

/** Says what becomes of a response. With a modal prompt, that takes as long as the user does. */
export async function onResponse(
  context: Context,
  request: Request,
  response: Response,
  wire: WireFacts,
): Promise<Verdict> {
  const { state, platform } = context;
  if (request.kind === 'speculative') return response.asks ? SHOW : PASS;
  void expire(context);
  const check = response.proxy === undefined ? removeProofCheck(context, request.id) : undefined;
  if (!check && lacksProof(context, request, response)) {
    platform.trace({ request, response, action: 'blocked' });
    if (!state.tabs[request.tabId]?.notice) notify(state, request.tabId, 'unproven', request.origin);
    return BLOCK;
  }
  const site = siteOf(request, response);
  try {
    // A proof is checked whatever the transport remembers, and whatever the settings have become.
    if (check) return await verdictOn(context, request, response, { ...wire, sent: check.sent }, false);
    return await verdictOn(context, request, response, wire, platform.settings(site.origin).mode === 'off');
  } catch (error) {
    platform.failed('response', error);
    if (check) return BLOCK;
    // Passing would let a password manager answer.
    return response.asks && isLoggedOut(context, { ...site, ...response.asks }) ? SHOW : PASS;
  }
}
