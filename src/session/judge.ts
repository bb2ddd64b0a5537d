import { judgeByStatus, replyTo } from '../protocol/schemes/reply.ts';
import type { Outcome } from '../protocol/schemes/scheme.ts';
import type { Exchange, Request, Response } from './exchange.ts';
import { endLogins, forget } from './logout.ts';
import { controlFor } from './offers.ts';
import { closePrompt, promptFor } from './prompts.ts';
import type { Session } from './session.ts';
import { sameSpace, spaceKey } from './space.ts';
import type { Login, Offer, Page } from './state.ts';
import { noteStrength } from './strength.ts';
import { notePage, notify } from './tabs.ts';
import { restartIdleTime } from './timeouts.ts';
import { isLive } from './turns.ts';

/** What a response means for the login that its request carried. */
export function judge(
  { host }: Session,
  { login, signature }: NonNullable<Exchange['sent']>,
  { url }: Request,
  response: Response,
): Outcome | Promise<Outcome> {
  const reply = replyTo(login.space, url, response, response.certificate);
  if (!signature) return judgeByStatus(reply);
  return host.schemes(login.space.scheme).judge(login.state, signature.memo, reply, host.now());
}

/** Takes in a successfully authenticated response (RFC 8053 §2.1). */
export async function accept(
  session: Session,
  login: Login,
  request: Request,
  response: Response,
  page: Partial<Page> = {},
): Promise<void> {
  const { state, host } = session;
  if (!isLive(session, login)) return;
  const { space } = login;
  const news = !login.accepted || login.doubted;
  if (news) {
    Object.assign(login, { accepted: true, doubted: false });
    noteStrength(state, login.offer);
    const tab = state.tabs[login.tabId];
    if (tab?.notice?.origin === space.origin) tab.notice = undefined;
    const prompt = promptFor(session, space);
    if (prompt) closePrompt(session, prompt.id, true);
  }
  // Some servers answer a wrong password with 403, so that is not enough to save one.
  const forbidden = response.status === 403 && !space.proxy;
  if ((login.remember || (news && login.savedId)) && !forbidden) {
    host.saved.accepted({ ...login });
    login.remember = undefined;
  }

  const control = controlFor({ space, url: request.url, optional: false }, response, 'successful');
  if (request.kind === 'document' && !space.proxy) {
    notePage(session, request, {
      ...page,
      login: spaceKey(space),
      forbidden,
      logoutLocation: control.locationWhenLogout,
    });
  }
  const { logoutTimeout } = control;
  if (logoutTimeout === 0) return endLogins(session, [login]);
  if (logoutTimeout) Object.assign(login, { siteTimeout: true, deadline: host.now() + logoutTimeout * 1000 });
  else restartIdleTime(session, login);
  if (news || logoutTimeout) void session.commit();
  else if (login.deadline) session.touch();
}

/** Takes in a negatively authenticated response: the password is forgotten. */
export function reject(session: Session, login: Login, request: Request, offers: Offer[]): void {
  // The refusal's challenge may say why, as Bearer's does.
  login.offer.params =
    offers.find(({ space }) => sameSpace(space, login.space))?.params ?? login.offer.params;
  if (isLive(session, login) && login.savedId) session.host.saved.rejected(login.savedId);
  const leftover = forget(session, login, 'rejected');
  notify(session, request.tabId, 'rejected', login.space.origin);
  void session.commit().then(() => leftover && session.carrier.evict(leftover));
}
