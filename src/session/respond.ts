import { parseChallenges } from '../protocol/parse.ts';
import { AUTH_FIELDS, challengesOf, demandsLogin, type Fields, isFor } from '../protocol/response.ts';
import { isConnectionBased } from '../protocol/schemes/registry.ts';
import type { Outcome } from '../protocol/schemes/scheme.ts';
import { ask } from './ask.ts';
import { pageOffers } from './charge.ts';
import { browserLost, loginFromAttempt, loginFromCopy } from './copies.ts';
import { type Exchange, PASS, type Request, type Response, SHOW, type Verdict } from './exchange.ts';
import { accept, judge, reject } from './judge.ts';
import { exclude, extend, loginFor } from './logins.ts';
import { endLogins } from './logout.ts';
import { readOffers, siteOf } from './offers.ts';
import { promptOfTab } from './prompts.ts';
import { exchangeKey, exchangeOf, type Session } from './session.ts';
import { retry, type Situation } from './situation.ts';
import type { Login } from './state.ts';
import { notePage, notify, trackTab } from './tabs.ts';
import { expire, noteProxyUse } from './timeouts.ts';
import { endTurn } from './turns.ts';

/** A quick test that spares ordinary responses all further work. */
export function concerns(
  { state }: Session,
  { origin, tabId, url }: Pick<Request, 'origin' | 'tabId' | 'url'>,
  fields: Fields,
): boolean {
  return (
    tabId in state.tabs ||
    AUTH_FIELDS.some((name) => name in fields) ||
    // Any request may have gone through a proxy.
    state.logins.some(({ space }) => space.proxy || space.origin === origin) ||
    state.attempts.some(({ offer }) => offer.url === url)
  );
}

/** Any answer from beyond the proxy shows that the proxy accepted its login. */
async function passedProxy(session: Session, request: Request, response: Response): Promise<void> {
  noteProxyUse(session, request.store);
  const key = exchangeKey(request.id, true);
  const login = session.exchanges.get(key)?.sent?.login ?? loginFromAttempt(session, request, true);
  if (!login) return;
  session.exchanges.delete(key);
  await accept(session, login, request, response);
  endTurn(session, login, request.id);
}

/** Acts on what the response means for the login. Undefined when its challenges are still to be answered. */
async function settle(
  session: Session,
  situation: Situation,
  login: Login,
  outcome: Outcome,
): Promise<Verdict | undefined> {
  const { request, response, offers, trace } = situation;
  switch (outcome.is) {
    case 'accepted':
      situation.kind = 'successful';
      // A server error says nothing of the password.
      if (response.status >= 500 && !login.accepted && !outcome.verified) {
        await endLogins(session, [login], 'unreachable');
        return PASS;
      }
      trace(outcome.verified ? 'verified' : 'accepted');
      await accept(session, login, request, response, { verified: outcome.verified, offers });
      return PASS;
    case 'continued':
      situation.kind = 'intermediate';
      if (outcome.paths) extend(session, login, outcome.paths, request.url);
      session.touch();
      return retry(session, situation, login);
    case 'rejected':
      // A bare 401 is the application's own affair; browsers keep their login too.
      if (offers.length === 0 && login.accepted) return PASS;
      situation.kind = 'negative';
      reject(session, login, request, offers);
      return undefined;
    case 'elsewhere':
      if (offers.length > 0) exclude(login, request.url);
      return undefined;
    default:
      trace('blocked');
      if (request.tabId >= 0) trackTab(session, request);
      if (outcome.is === 'forged') await endLogins(session, [login], 'forged');
      notify(session, request.tabId, outcome.is, login.space.origin);
      await session.commit();
      return { do: 'block' };
  }
}

async function decide(
  session: Session,
  request: Request,
  response: Response,
  exchange: Exchange,
): Promise<Verdict> {
  const challenges = challengesOf(response);
  const named = (login: Login) =>
    parseChallenges(response.fields['authentication-control'] ?? []).some((entry) =>
      isFor(entry, login.space),
    );
  if (
    !exchange.sent &&
    !exchange.own &&
    !demandsLogin(response.status) &&
    (challenges.length === 0 || exchange.copy)
  ) {
    const login = response.status < 500 ? loginFromCopy(session, request, exchange.copy, named) : undefined;
    exchange.sent = login && { login };
  }

  const { sent } = exchange;
  const situation: Situation = {
    request,
    response,
    exchange,
    offers: challenges.length > 0 ? await readOffers(session, request, response, challenges) : [],
    kind: challenges.length > 0 ? 'initializing' : 'non-authenticated',
    connectionBased: challenges.some(({ scheme }) => isConnectionBased(scheme)),
    trace: (action) =>
      session.host.trace({ request, response, sent: sent?.login.space, kind: situation.kind, action }),
  };

  if (exchange.own) {
    situation.trace('leftToPage');
    const ours =
      response.fields['authentication-control'] ||
      situation.offers.some(
        ({ space }) => loginFor(session, space)?.identity || pageOffers(session, request.tabId, space),
      );
    return ours && response.status === 401 ? SHOW : PASS;
  }
  const verdict =
    sent && (await settle(session, situation, sent.login, await judge(session, sent, request, response)));
  if (verdict) return verdict;
  if (sent) endTurn(session, sent.login, request.id);
  if (situation.offers.length > 0) return ask(session, situation);

  situation.trace(situation.connectionBased ? 'leftToBrowser' : 'nothing');
  const { logins, tabs } = session.state;
  if (
    request.kind === 'document' &&
    (request.tabId in tabs || logins.some(({ space }) => space.origin === request.origin))
  ) {
    notePage(session, request, {});
  }
  return PASS;
}

/** Takes in a response and says what becomes of it. With a modal prompt, that takes as long as the user does. */
export async function respond(session: Session, request: Request, response: Response): Promise<Verdict> {
  const site = siteOf(request, response);
  const isDocument = request.kind === 'document';
  void expire(session);
  if (!site.proxy) await passedProxy(session, request, response);
  if (response.browserAsks) browserLost(session, { ...site, ...response.browserAsks }, request.url);
  if (session.host.settings(site.origin).mode === 'off') return PASS;

  const exchange = exchangeOf(session, request.id, site.proxy);
  const before = session.state.tabs[request.tabId];
  const stays = before?.quiet || before?.notice?.code === 'resend' || promptOfTab(session, request.tabId);
  if (before && isDocument && !stays) before.notice = undefined;
  let verdict: Verdict | undefined;
  try {
    verdict = await decide(session, request, response, exchange);
    return verdict;
  } finally {
    const login = exchange.sent?.login;
    exchange.sent = undefined;
    if (verdict?.do !== 'retry') {
      session.exchanges.delete(exchangeKey(request.id, site.proxy));
      if (login) endTurn(session, login, request.id);
    }
    const tab = isDocument ? session.state.tabs[request.tabId] : undefined;
    const redirects =
      exchange.redirected || (response.status >= 300 && response.status < 400 && response.status !== 304);
    if (tab && verdict?.do !== 'retry' && !redirects) Object.assign(tab, { quiet: false, hops: [] });
    if (tab) void session.commit();
  }
}
