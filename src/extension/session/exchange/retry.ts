import { isConnectionBased } from '../../../protocol/schemes/native.ts';
import type { Context } from '../context.ts';
import { isSafe, PASS, type Request, SHOW, type Verdict } from '../http.ts';
import { handOver, recheck, signBy } from '../logins/life.ts';
import { browserHolds, isAccepted, isLive, isOverdue, type LiveLogin } from '../logins/login.ts';
import { ANSWER_WAIT, endTest } from '../logins/one-at-a-time.ts';
import { checkCleared } from '../logins/site-logout.ts';
import { spaceKey } from '../space.ts';
import { reloadAfter } from '../tabs/reload.ts';
import { notify, shows, trackedTabs } from '../tabs/tab.ts';
import { probeWith } from './probe.ts';
import type { RoundTrip } from './round-trip.ts';

const MAX_RETRIES = 8;

/** Gives the browser the password. Undefined when the login has changed meanwhile. */
async function answerBrowser(
  context: Context,
  roundTrip: RoundTrip,
  login: LiveLogin,
): Promise<Verdict | undefined> {
  const { state, platform, cache } = context;
  const { request, exchange } = roundTrip;
  await checkCleared(context, login);
  if (!(await cache.beforeAnswer(context, roundTrip, login))) return isLive(state, login) ? SHOW : undefined;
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

/** A request of a login's own site went without it, and stays so. Its tab is told, or for a worker all of the site's. */
export function noteUnsigned(context: Context, request: Request, login: LiveLogin): void {
  if (!isAccepted(login) || request.from !== 'origin') return;
  for (const [id, tab] of trackedTabs(context.state))
    if (!tab.notice && (request.tabId < 0 ? shows(tab, request) : id === request.tabId))
      notify(context.state, id, 'notRepeated', request.origin);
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
  const left = !asks && !secondHost && context.cache.leaveRetry(context, roundTrip, login);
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
  if (secondHost) return context.cache.signEmbedded(context, roundTrip, login);
  if (request.from !== 'origin' || space.proxy) return shown;
  // The 401 answered a rule's placeholder. Without that rule the browser can be handed the password.
  const withheld = exchange.header?.is === 'withheld' && context.cache.pinsHeader(exchange);
  if (!withheld && isConnectionBased(space.scheme)) return shown;
  if (!withheld) signBy(login, 'vestibule');
  if (request.repeatable && !asks) return context.cache.repeat(context, roundTrip);

  // Nothing repeats a sub-resource here, so a request from the background finds out whether the password holds.
  if (request.kind !== 'document' && isSafe(request) && (exchange.rechecked || contested)) {
    await probeWith(context, login, exchange, request, ANSWER_WAIT);
    if (!isLive(context.state, login)) return shown;
  }
  roundTrip.navigates = true;
  if (request.kind !== 'document' || request.method !== 'GET') noteUnsigned(context, request, login);
  const prepare = withheld ? undefined : () => context.cache.beforeReload(context, login, exchange, request);
  void reloadAfter(context, request, { prepare }).then(
    (again) => (again && prepare) || endTest(context, exchange),
  );
  return shown;
}
