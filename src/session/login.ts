import type { Identity, IdentityProblem } from '../protocol/schemes/scheme.ts';
import { addLogin, challengeOf, loginFor, pauseKey } from './logins.ts';
import { forget } from './logout.ts';
import { promptFor, promptOfTab, release } from './prompts.ts';
import type { Session } from './session.ts';
import { PRIVATE_STORE, spaceKey } from './space.ts';
import type { Login, Offer, OfferProblem } from './state.ts';
import { notify, pageOf } from './tabs.ts';

export type LoginProblem = IdentityProblem | OfferProblem | 'offerGone';

/** What a tab offers now: its prompt's challenges, else its page's. */
export const offersOf = (session: Session, tabId: number): Offer[] =>
  promptOfTab(session, tabId)?.offers ?? pageOf(session.state.tabs[tabId])?.offers ?? [];

export const offerFor = (session: Session, tabId: number, key: string): Offer | undefined =>
  offersOf(session, tabId).find(({ space }) => spaceKey(space) === key);

/** The user answers one of a tab's offers. The outcome shows in the state once the server has replied. */
export async function logIn(
  session: Session,
  tabId: number,
  key: string,
  entered: Identity,
  saving: Pick<Login, 'remember' | 'savedId'> = {},
): Promise<LoginProblem | undefined> {
  const { state, host, carrier } = session;
  const tab = state.tabs[tabId];
  const offer = offerFor(session, tabId, key);
  if (!tab || !offer) return 'offerGone';
  if (offer.problem) return offer.problem;
  const { space } = offer;
  const identity = host.schemes(space.scheme).prepare(entered, challengeOf(offer));
  if (typeof identity === 'string') return identity;

  const earlier = loginFor(session, space);
  if (earlier) forget(session, earlier);
  state.paused = state.paused.filter((each) => each !== pauseKey(space));
  const login = addLogin(session, offer, {
    identity,
    tabId,
    byHand: true,
    ...(space.store === PRIVATE_STORE ? {} : saving),
  });
  tab.notice = undefined;
  tab.hops = [];

  const target = promptOfTab(session, tabId)?.waiting.find((each) => each.tabId === tabId) ?? pageOf(tab);
  const promptId = promptFor(session, space)?.id;
  const released = release(session, true, (waiter) => waiter.promptId === promptId);
  const held = released.some(({ request }) => request.tabId === tabId && request.kind !== 'resource');
  if (!held && target?.method !== 'GET') notify(session, tabId, 'resend', space.origin);
  await session.commit();
  if (!held && target?.method === 'GET') await carrier.start(login, target.url);
  return undefined;
}
