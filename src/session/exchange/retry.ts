// The three ways to get a request sent again with a login: the browser's own retry, the transport's, or a reload.

import { originOf } from '../../protocol/origin.ts';
import { isFor } from '../../protocol/response.ts';
import { isNative } from '../../protocol/schemes/native.ts';
import { type Context, delay } from '../context.ts';
import { isSafe, PASS, REPEAT, type Request, SHOW, type Verdict } from '../http.ts';
import { handOver, recheck, signBy } from '../logins/life.ts';
import { browserHolds, isAccepted, isLive, isOverdue, type LiveLogin } from '../logins/login.ts';
import { ANSWER_WAIT, endTest, testOf, waitToSend } from '../logins/one-at-a-time.ts';
import { checkCleared } from '../logins/site-logout.ts';
import { spaceKey } from '../space.ts';
import { load, reloadAfter } from '../tabs/reload.ts';
import { addEmbedded, notify, shows, trackedTabs, trackTab } from '../tabs/tab.ts';
import { probeWith } from './probe.ts';
import type { RoundTrip } from './round-trip.ts';

const MAX_RETRIES = 8;
const REPEAT_WAIT = 3000;
/** How long the first of a page's requests waits to see whether it is alone. */
const GATHER = 150;

/** Chrome uses a new password for every request under way. With several waiting, a HEAD tries it first. */
async function tryAlone(context: Context, { request, exchange }: RoundTrip, login: LiveLogin): Promise<void> {
  if (isAccepted(login) || login.life.signer.copy || login.space.proxy || request.kind === 'document') return;
  await delay(context, GATHER);
  if (request.method === 'GET' && testOf(context, login)?.waiting)
    await probeWith(context, login, exchange, { ...request, method: 'HEAD' }, ANSWER_WAIT);
}

/** Gives the browser the password. Undefined when the login has changed meanwhile. */
async function answerBrowser(
  context: Context,
  roundTrip: RoundTrip,
  login: LiveLogin,
): Promise<Verdict | undefined> {
  const { state, platform, transport } = context;
  const { request, exchange } = roundTrip;
  await checkCleared(context, login);
  // Where the retry passes through `onRequest`, it waits there.
  if (login.space.proxy || !transport.seesCopies) {
    if (!(await waitToSend(context, login, exchange, request)))
      return isLive(state, login) ? SHOW : undefined;
    await tryAlone(context, roundTrip, login);
  }
  if (!isLive(state, login) || !login.life.signer.identity) return undefined;
  if (isOverdue(login, platform.now())) return SHOW;

  if (!browserHolds(login)) recheck(login);
  handOver(context, login, request);
  // Stored before the browser has it, so that no copy exists that a logout does not know of.
  await context.commit();
  const { identity } = login.life.signer;
  if (!isLive(state, login) || !identity) return undefined;
  roundTrip.trace('retried');
  exchange.header = { is: 'login', login, by: 'browser' };
  exchange.handed = true;
  return { do: 'answer', identity: { username: identity.username, password: identity.password } };
}

/** Lets Firefox answer from its copy, or ask. It is shown only the login's challenge, or it might pick another. */
function leaveToFirefox(
  { platform }: Context,
  { request, response, exchange }: RoundTrip,
  login: LiveLogin,
): Verdict | undefined {
  const { space, life } = login;
  // Repeating is a redirect, which fails a fetch that forbids redirects.
  if (life.signer.by === 'vestibule' && request.repeatable && request.kind !== 'fetch') return undefined;
  const { strength } = platform.schemes(space.scheme);
  const [only] = response.challenges
    .filter((each) => isNative(each) && isFor(each, space))
    .sort((a, b) => strength(b) - strength(a));
  if (!only || response.status !== 401) return undefined;
  // On `stale` Firefox reuses the request's identity without asking. If it had none, it would keep an empty one.
  const params = new Map([...only.params].filter(([name]) => name !== 'stale' || exchange.cameSigned));
  const changed = response.challenges.length > 1 || params.size < only.params.size;
  return changed ? { do: 'pass', only: { ...only, params } } : PASS;
}

/** Chrome can repeat no sub-resource. A rule signs the second host's for this page, which is loaded once more. */
async function signForPage(
  context: Context,
  { request, exchange }: RoundTrip,
  login: LiveLogin,
): Promise<Verdict> {
  const { state, platform } = context;
  const { tabId, page } = request;
  const origin = originOf(page?.url);
  if (platform.schemes(login.space.scheme).signing !== 'fixed') {
    notify(state, tabId, 'secondHost', origin);
    await context.commit();
    return PASS;
  }
  await probeWith(context, login, exchange, request, ANSWER_WAIT);
  const tab = trackTab(context, request);
  if (!isLive(state, login) || !isAccepted(login) || !addEmbedded(tab, origin, spaceKey(login.space)))
    return PASS;
  await context.commit();
  // Later on the user may have begun to fill in the page. The rule then serves what it loads from now on.
  if (page?.method === 'GET' && page.fresh && tab.shown.url === page.url)
    await load(context, tabId, page.url);
  return PASS;
}

/** Firefox can repeat it, once the second host's requests are listened to. */
async function repeatForPage(context: Context, { request }: RoundTrip, login: LiveLogin): Promise<Verdict> {
  addEmbedded(trackTab(context, request), originOf(request.page?.url), spaceKey(login.space));
  await context.commit();
  return REPEAT;
}

/** A request of a login's own site went without it, and stays so. Its tab is told, or for a worker all of the site's. */
export function noteUnsigned(context: Context, request: Request, login: LiveLogin): void {
  if (!isAccepted(login) || request.from !== 'origin') return;
  for (const [id, tab] of trackedTabs(context.state))
    if (!tab.notice && (request.tabId < 0 ? shows(tab, request) : id === request.tabId))
      notify(context.state, id, 'notRepeated', request.origin);
}

/** In Firefox a fetch that forbids redirects fails here, and nothing tells that beforehand. So the user is told. */
function repeat(context: Context, { request, exchange }: RoundTrip): Verdict {
  if (request.kind !== 'fetch' || !context.transport.seesCopies) return REPEAT;
  exchange.repeating = true;
  context.platform.setTimer(REPEAT_WAIT, () => {
    if (!exchange.repeating) return;
    notify(context.state, request.tabId, 'notRepeated', request.origin);
    void context.commit();
  });
  return REPEAT;
}

/** Undefined when the login has changed meanwhile, so that the challenge has to be looked at again. */
export async function retry(
  context: Context,
  roundTrip: RoundTrip,
  login: LiveLogin,
): Promise<Verdict | undefined> {
  const { request, response, exchange, trace } = roundTrip;
  const { asks } = response;
  const { space } = login;
  exchange.answer = { url: request.url, by: login };
  const secondHost = request.unaskable && roundTrip.invites !== undefined;
  const left =
    !asks && !secondHost && context.transport.seesCopies && leaveToFirefox(context, roundTrip, login);
  if (left) return left;

  const shown = response.status === 401 || asks ? SHOW : PASS;
  if (++exchange.retries > MAX_RETRIES) {
    trace('suppressed');
    return shown;
  }
  const contested = context.contested.has(spaceKey(space));
  if (
    asks?.scheme === space.scheme &&
    asks.realm === space.realm &&
    !context.cache.pinsHeader(exchange) &&
    !contested
  )
    return answerBrowser(context, roundTrip, login);

  trace('retried');
  if (secondHost)
    return (context.transport.seesCopies ? repeatForPage : signForPage)(context, roundTrip, login);
  if (request.from !== 'origin' || space.proxy) return shown;
  // The 401 answered a rule's placeholder. Without that rule the browser can be handed the password.
  const withheld = exchange.header?.is === 'withheld' && context.cache.pinsHeader(exchange);
  if (!withheld) signBy(login, 'vestibule');
  if (request.repeatable && !asks) return repeat(context, roundTrip);

  // Nothing repeats a sub-resource here, so a request from the background finds out whether the password holds.
  if (request.kind !== 'document' && isSafe(request) && (exchange.rechecked || contested)) {
    await probeWith(context, login, exchange, request, ANSWER_WAIT);
    if (!isLive(context.state, login)) return shown;
  }
  roundTrip.navigates = true;
  if (request.kind !== 'document' || request.method !== 'GET') noteUnsigned(context, request, login);
  const prepare = withheld ? undefined : () => context.cache.beforeReload(context, login, exchange, request);
  void context.commit();
  void reloadAfter(context, request, { prepare }).then(
    (again) => (again && prepare) || endTest(context, exchange),
  );
  return shown;
}
