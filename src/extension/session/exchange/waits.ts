// The steps of a decision that take time. Each resolves to a verdict, or to undefined if the decision is to be made again.
import { originOf } from '../../../protocol/origin.ts';
import { type Context, delay } from '../context.ts';
import { type RoundTrip, trace, type Wait } from '../decide/decision.ts';
import { noteUnsigned } from '../effects/page-notes.ts';
import { perform } from '../effects/perform.ts';
import { PASS, REPEAT, SHOW, type Verdict } from '../http.ts';
import { handOver, recheck } from '../logins/life.ts';
import { browserHolds, isAccepted, isFixed, isLive, isOverdue, type LiveLogin } from '../logins/login.ts';
import { ANSWER_WAIT, testOf, waitToSend } from '../logins/one-at-a-time.ts';
import { checkCleared } from '../logins/site-logout.ts';
import { spaceKey } from '../space.ts';
import { waitForUser } from '../tabs/prompt.ts';
import { load } from '../tabs/reload.ts';
import { addEmbedded, notify, trackTab } from '../tabs/tab.ts';
import { handToBrowser } from './exchange.ts';
import { probeWith } from './probe.ts';

/** How long the first of a page's requests waits to see whether it is alone. */
const GATHER = 150;

/** Waits until the browser may be given the password. False when the request has to go without. */
async function awaitTurn(
  context: Context,
  { request, exchange }: RoundTrip,
  login: LiveLogin,
): Promise<boolean> {
  const { proxy } = login.space;
  // The retry then waits as it leaves. A proxy's header is not seen there.
  if (context.transport.signsEachRequest && !proxy) return true;
  if (!(await waitToSend(context, login, exchange, request))) return false;
  if (isAccepted(login) || login.life.signer.copy || proxy || request.kind === 'document') return true;
  // The browser would use a new password for every request under way. With several waiting, a HEAD tries it first.
  await delay(context, GATHER);
  if (request.method === 'GET' && testOf(context, login)?.waiting)
    await probeWith(context, login, exchange, { ...request, method: 'HEAD' }, ANSWER_WAIT);
  return true;
}

async function answerBrowser(
  context: Context,
  trip: RoundTrip,
  login: LiveLogin,
): Promise<Verdict | undefined> {
  const { state, platform } = context;
  const { request, exchange } = trip;
  const identityNow = () => (isLive(state, login) ? login.life.signer.identity : undefined);
  await checkCleared(context, login);
  const hasTurn = await awaitTurn(context, trip, login);
  if (!identityNow()) return undefined;
  if (!hasTurn || isOverdue(login, platform.now())) return SHOW;

  if (!browserHolds(login)) recheck(login);
  handOver(context, login, request);
  // Stored before the browser has it, so that no copy exists that a logout does not know of.
  await context.commit();
  const identity = identityNow();
  if (!identity) return undefined;
  void perform(context, trip, [trace('retried')]);
  handToBrowser(context, exchange, request.url, login);
  const { username, password } = identity;
  return { do: 'answer', identity: { username, password }, sent: { is: 'copy', login } };
}

/** Gets a login onto a second host's sub-resource, for which the browser will not ask. */
async function embed(context: Context, { request, exchange }: RoundTrip, login: LiveLogin): Promise<Verdict> {
  const { tabId, page } = request;
  const origin = originOf(page?.url);
  if (context.transport.signsEachRequest) {
    // The request can be repeated once the second host's requests are listened to.
    addEmbedded(trackTab(context, request), origin, spaceKey(login.space));
    await context.commit();
    return REPEAT;
  }

  // A rule signs the second host's requests for this page, which is loaded once more.
  if (!isFixed(context, login)) {
    notify(context.state, tabId, 'secondHost', origin);
    return PASS;
  }
  await probeWith(context, login, exchange, request, ANSWER_WAIT);
  const tab = trackTab(context, request);
  if (!isLive(context.state, login) || !isAccepted(login) || !addEmbedded(tab, origin, spaceKey(login.space)))
    return PASS;
  await context.commit();
  // Later on the user may have begun to fill in the page. The rule then serves what it loads from now on.
  if (page?.method === 'GET' && page.fresh && tab.shown.url === page.url)
    await load(context, tabId, page.url);
  return PASS;
}

export async function wait(context: Context, trip: RoundTrip, step: Wait): Promise<Verdict | undefined> {
  const { request, response, exchange } = trip;
  switch (step.do) {
    case 'handOver':
      return answerBrowser(context, trip, step.login);
    case 'embed':
      return embed(context, trip, step.login);
    case 'tryFromBackground':
      await probeWith(context, step.login, exchange, request, ANSWER_WAIT);
      if (isLive(context.state, step.login)) noteUnsigned(context, request, step.login);
      return step.verdict;
    case 'prompt': {
      // A request that fails while the browser waits for its password has been left by the user.
      const isLeft = response.asks && exchange.stage.is === 'failed';
      return !isLeft && (await waitForUser(context, exchange, request, step.offers))
        ? undefined
        : step.otherwise;
    }
  }
}
