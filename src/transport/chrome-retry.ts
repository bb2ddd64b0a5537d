// The two ways in which Chrome repeats a request: by its own retry, or by loading the page again.

import { challengesOf } from '../protocol/response.ts';
import { noteAttempt } from '../session/copies.ts';
import type { Request } from '../session/exchange.ts';
import { readOffers } from '../session/offers.ts';
import { exchangeKey, type Session } from '../session/session.ts';
import { closest } from '../session/space.ts';
import type { Login } from '../session/state.ts';
import { load, mayReload, reloadAfter, trackTab } from '../session/tabs.ts';
import { endTurn } from '../session/turns.ts';
import { type AskedResponse, answerBrowser } from './auth-required.ts';
import type { Signer } from './chrome-signer.ts';
import { vet } from './chrome-trials.ts';
import type { Navigations } from './navigations.ts';

/** Carries out a retry that the browser cannot. Only a document can be had again. */
export async function catchUp(
  session: Session,
  signer: Signer,
  request: Request,
  login: Login,
  committed: () => Promise<void>,
): Promise<void> {
  login.unasked = true;
  const again = mayReload(session, request);
  if (again) await committed();
  const reload = again && session.state.tabs[request.tabId]?.url === request.url;
  if (reload) await signer.prepare(session, request, login);
  else endTurn(session, login, request.id);
  await session.commit();
  if (reload) await load(session, request.tabId, request.url);
}

/** Whether a rule displaced the header of Chrome's cache on this request. */
function wasWithheld({ state }: Session, request: Request): boolean {
  const owner = closest([...state.logins.filter(({ accepted }) => accepted), ...state.leftovers], request);
  return owner !== undefined && !('accepted' in owner);
}

/** Answers Chrome's request for a password. */
export async function answerChallenge(
  session: Session,
  signer: Signer,
  navigations: Navigations,
  request: Request,
  response: AskedResponse,
): Promise<chrome.webRequest.BlockingResponse> {
  const proxy = response.proxy !== undefined;
  const withheld = !proxy && wasWithheld(session, request);
  // A header that a rule set stays on the browser's retry, whatever the answer.
  const ruled = withheld || Boolean(session.exchanges.get(exchangeKey(request.id, proxy))?.sent?.signature);
  const answer = await answerBrowser(session, request, response, async (login) => {
    if (!ruled) await vet(session, request, login);
    return !ruled;
  });
  if (!('do' in answer)) return { authCredentials: answer };

  const tab = request.kind === 'document' ? trackTab(session, request) : undefined;
  if (answer.do === 'pass' && !ruled) {
    if (tab) tab.hadDialog = true;
    session.touch();
    return {};
  }
  // Once a tab has shown Chrome's dialog, it shows it for a cancelled document too. The user may log in there.
  if (tab?.hadDialog && answer.do === 'show') {
    noteAttempt(
      session,
      await readOffers(session, request, response, challengesOf(response)),
      request,
      response,
    );
    await session.commit();
  }

  const committed = navigations.nextCommit(request.tabId);
  if (answer.do === 'retry' && !withheld) {
    void catchUp(session, signer, request, answer.login, committed);
  } else if (withheld || answer.do === 'pass') {
    // This 401 answered a rule's header. The page is loaded again, now that the rule is gone.
    if (answer.do === 'retry') endTurn(session, answer.login, request.id);
    void reloadAfter(session, request, Promise.all([committed(), session.commit()]), answer.do === 'show');
  }
  return { cancel: true };
}
