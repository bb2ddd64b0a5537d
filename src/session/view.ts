// What the toolbar and the forms show. No password is part of it.

import { displayBytes, displayText } from '../protocol/display-text.ts';
import type { Scheme } from '../protocol/schemes/scheme.ts';
import { offersOf } from './login.ts';
import { loginFor } from './logins.ts';
import { promptOfTab } from './prompts.ts';
import type { Session } from './session.ts';
import { closest, isAt, originOf, PRIVATE_STORE, type Space, spaceKey } from './space.ts';
import type { Login, NoticeCode, Offer, OfferProblem } from './state.ts';
import { pageOf } from './tabs.ts';

export type Status = 'idle' | 'offered' | 'needed' | 'loggedIn' | 'verified' | 'failed';

export interface SpaceView extends Omit<Space, 'scheme'> {
  key: string;
  label: string;
}

export interface OfferView extends SpaceView {
  entry: Scheme['entry'];
  /** Whether the secret itself crosses the network. */
  revealing: boolean;
  weaker: boolean;
  username?: string;
  problem?: OfferProblem;
  /** RFC 6750 §3 */
  details: { scope?: string; error?: string; description?: string };
}

export interface LoginView extends SpaceView {
  username?: string;
  deadline?: number;
}

export interface TabView {
  status: Status;
  /** Empty on a page that is not a web page. */
  origin: string;
  private: boolean;
  off: boolean;
  offers: OfferView[];
  /** A login is on its way to the server. */
  busy: boolean;
  login?: LoginView;
  forbidden: boolean;
  notice?: NoticeCode;
  promptId?: string;
}

export interface View extends TabView {
  logins: LoginView[];
  /** Logins that have ended, but that the browser would not give up. */
  stuck: SpaceView[];
}

const spaceView = ({ host }: Session, space: Space): SpaceView => ({
  key: spaceKey(space),
  store: space.store,
  origin: space.origin,
  proxy: space.proxy,
  realm: displayBytes(space.realm, 120),
  label: displayText(host.schemes(space.scheme).label, 24),
});

const loginView = (session: Session, { space, username, deadline }: Login): LoginView => ({
  ...spaceView(session, space),
  username: username && displayText(username, 60),
  deadline,
});

function offerView(session: Session, { space, params, username, problem, weaker = false }: Offer): OfferView {
  const { entry, signing } = session.host.schemes(space.scheme);
  const told = new Map(entry === 'password' ? [] : params);
  const param = (name: string) => displayBytes(told.get(name) ?? '', 200) || undefined;
  const details = { scope: param('scope'), error: param('error'), description: param('error_description') };
  return {
    ...spaceView(session, space),
    entry,
    revealing: signing === 'fixed',
    weaker,
    username,
    problem,
    details,
  };
}

/** The login of the page: the one it was served under, else the one that its origin would get. */
function loginOfTab(session: Session, tabId: number, store: string, url: string): Login | undefined {
  const origin = originOf(url);
  const accepted = session.state.logins.filter(
    ({ accepted, space }) => accepted && isAt(space, { store, origin }),
  );
  const served = pageOf(session.state.tabs[tabId])?.login;
  const offers = offersOf(session, tabId);
  const keys = served && !promptOfTab(session, tabId) ? [served] : offers.map(({ space }) => spaceKey(space));
  if (keys.length > 0) return accepted.find(({ space }) => keys.includes(spaceKey(space)));
  return origin ? (closest(accepted, { store, origin, url }) ?? accepted[0]) : undefined;
}

export function tabView(session: Session, tabId: number, store: string, url: string): TabView {
  const tab = session.state.tabs[tabId];
  const page = pageOf(tab);
  const offers = offersOf(session, tabId).filter(
    ({ space }) => !(space.proxy && loginFor(session, space)?.accepted),
  );
  const login = loginOfTab(session, tabId, store, url);
  const notice = tab?.notice?.code;
  const origin = offers[0]?.space.origin ?? tab?.notice?.origin ?? originOf(url);
  const off = session.host.settings(origin).mode === 'off';

  let status: Status = 'idle';
  if (notice && notice !== 'timedOut' && notice !== 'resend') status = 'failed';
  else if (login) status = page?.verified ? 'verified' : 'loggedIn';
  else if (offers[0] && !off) status = offers[0].optional ? 'offered' : 'needed';

  return {
    status,
    origin,
    private: store === PRIVATE_STORE,
    off,
    offers: off ? [] : offers.map((offer) => offerView(session, offer)),
    busy: offers.some(({ space }) => loginFor(session, space)?.accepted === false) && notice !== 'resend',
    login: login && loginView(session, login),
    forbidden: Boolean(login && page?.forbidden),
    notice,
    promptId: promptOfTab(session, tabId)?.id,
  };
}

export function view(session: Session, tabId: number, store: string, url: string): View {
  const { logins, leftovers } = session.state;
  // A normal window gives away nothing of private ones.
  const visible = ({ space }: { space: Space }) => space.store !== PRIVATE_STORE || store === PRIVATE_STORE;
  return {
    ...tabView(session, tabId, store, url),
    logins: logins
      .filter((login) => login.accepted && visible(login))
      .map((login) => loginView(session, login)),
    stuck: leftovers
      .filter((each) => each.stuck && visible(each))
      .map(({ space }) => spaceView(session, space)),
  };
}
