// What happens when a response holds challenges and no login of ours was accepted.

import { isModal } from '../protocol/schemes/scheme.ts';
import { takesCharge } from './charge.ts';
import { noteAttempt } from './copies.ts';
import { PASS, SHOW, type Verdict } from './exchange.ts';
import { addLogin, adopt, challengeOf, loginFor, pauseKey } from './logins.ts';
import { controlFor } from './offers.ts';
import { promptFor, waitForUser } from './prompts.ts';
import type { Session } from './session.ts';
import { retry, type Situation } from './situation.ts';
import { PRIVATE_STORE } from './space.ts';
import type { Login, Offer } from './state.ts';
import { mayHop, notePage, pageOf, trackTab } from './tabs.ts';

/** Answers with a login that the user has already given. */
function answer(session: Session, situation: Situation, offer: Offer, login: Login): Verdict {
  const { request } = situation;
  adopt(session, login, offer);
  if (request.kind === 'document' && !offer.space.proxy)
    notePage(session, request, { offers: situation.offers });
  void session.commit();

  // With an optional challenge the server has already acted on the request.
  const repeatable = !offer.optional || (request.firstParty && /^(GET|HEAD)$/.test(request.method));
  if (repeatable) return retry(session, situation, login);
  situation.trace('nothing');
  return PASS;
}

/** Starts a saved login that is marked automatic. Returns whether any login is saved for the offer. */
async function consultSaved(session: Session, { request }: Situation, offer: Offer): Promise<boolean> {
  const { state, host } = session;
  const { space } = offer;
  if (offer.problem || !(request.firstParty || space.proxy)) return false;
  const { known, automatic, stronger } = await host.saved.find(offer);
  offer.weaker ||= stronger;
  const barred = offer.weaker || space.store === PRIVATE_STORE || state.paused.includes(pauseKey(space));
  if (!automatic || barred || loginFor(session, space)) return known;
  const identity = host.schemes(space.scheme).prepare(automatic, challengeOf(offer));
  if (typeof identity === 'string') return known;
  addLogin(session, offer, { identity, savedId: automatic.id, tabId: request.tabId });
  if (request.tabId >= 0) trackTab(session, request);
  return known;
}

/** Puts the offers where the toolbar finds them. A page's own requests add to its offers, tokens aside. */
function post(session: Session, { request, offers }: Situation): void {
  if (request.kind === 'document') {
    notePage(session, request, { offers });
  } else {
    const wanted = offers.filter(
      ({ space }) => !space.proxy && session.host.schemes(space.scheme).entry === 'password',
    );
    if (!request.firstParty || !request.page || request.tabId < 0 || wanted.length === 0) return;
    const tab = trackTab(session, request);
    if (tab.url && !pageOf(tab))
      notePage(session, { ...request, url: tab.url }, { method: request.page.method });
    const page = pageOf(tab);
    if (!page || page.offers.length > 0) return;
    page.offers = wanted;
  }
  void session.commit();
}

async function leaveToBrowser(session: Session, situation: Situation): Promise<Verdict> {
  const { request, response, offers, trace } = situation;

  trace('leftToBrowser');
  if (!situation.connectionBased) post(session, situation);
  if (response.browserAsks) {
    noteAttempt(session, offers, request, response);
    await session.commit();
  }
  return PASS;
}

export async function ask(session: Session, situation: Situation): Promise<Verdict> {
  const { request, response, offers, kind, trace } = situation;
  const [best] = offers;
  if (!best) return PASS;
  const isDocument = request.kind === 'document';
  const usable = offers.filter(({ problem }) => !problem);
  const withLogin = () => usable.find(({ space }) => loginFor(session, space)?.identity);

  if (!withLogin() && !best.optional) {
    // The browser may still answer from its own cache.
    const browserHolds = offers.some(({ space }) => loginFor(session, space));
    if (browserHolds && !response.browserAsks) return PASS;
    if (situation.connectionBased) return leaveToBrowser(session, situation);
  }
  const saved = !withLogin() && (await consultSaved(session, situation, best));
  const answered = withLogin();
  const login = answered && loginFor(session, answered.space);
  if (answered && login) return answer(session, situation, answered, login);
  if (!best.optional && !takesCharge(session, situation, best, saved))
    return leaveToBrowser(session, situation);

  const shown = best.optional ? PASS : SHOW;
  const control = controlFor(best, response, kind);
  if (control.noAuth) {
    if (isDocument) notePage(session, request, {});
    trace('suppressed');
    return shown;
  }
  for (const offer of offers) offer.ours = true;
  post(session, situation);

  const tab = isDocument ? trackTab(session, request) : undefined;
  const location = control.locationWhenUnauthenticated;
  if (tab && location && location.split('#')[0] !== request.url && mayHop(tab, request.url, 1)) {
    trace('redirected');
    situation.exchange.redirected = true;
    await session.commit();
    await session.host.navigate(request.tabId, location);
    return shown;
  }

  const modal = isModal(session.host.schemes(best.space.scheme), best.optional, control.authStyle);
  const shared = promptFor(session, best.space);
  const mayWait = (request.firstParty || best.space.proxy) && !best.optional && !best.problem && !tab?.quiet;
  // A password from the toolbar that is refused is reported there, not in a new prompt.
  const refused = kind === 'negative' ? situation.exchange.sent?.login : undefined;
  const mayOpen = request.kind !== 'resource' && modal && !(refused?.byHand && !refused.accepted);
  if (!mayWait || !(mayOpen || (shared && (modal || request.kind === 'resource')))) {
    trace(kind === 'negative' ? 'rejected' : 'offered');
    return shown;
  }
  trace('prompted');
  if (request.tabId >= 0) trackTab(session, request);
  if (!(await waitForUser(session, request, offers, shared))) return shown;
  situation.exchange.retries = 0;
  return ask(session, situation);
}
