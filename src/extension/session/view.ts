// What the toolbar and the forms show. No password is part of it.

import { displayBytes, displayText } from '../../protocol/display-text.ts';
import { originOf } from '../../protocol/origin.ts';
import type { Scheme } from '../../protocol/schemes/scheme.ts';
import type { Context } from './context.ts';
import { endedWith } from './logins/evict.ts';
import { isHandedBack, mayHandBack } from './logins/hand-back.ts';
import { callsOf, type Loan, loansIn, refusalsIn } from './logins/loans.ts';
import {
  deadlineOf,
  isAccepted,
  type LiveLogin,
  liveLogins,
  loginFor,
  loginsIn,
  mayGoTo,
  type Source,
} from './logins/login.ts';
import { isLoggedOut } from './logins/pause.ts';
import { departureAt } from './logins/site-session.ts';
import type { Offer, OfferProblem } from './offers.ts';
import { closest, isAt, type Space, spaceKey } from './space.ts';
import { PRIVATE_STORE } from './stores.ts';
import { offersOf, promptOfTab } from './tabs/prompt.ts';
import { type NoticeCode, pageOf, type Tab, trackedTabs } from './tabs/tab.ts';

export type Status =
  'idle' | 'offered' | 'needed' | 'loggedIn' | 'verified' | 'failed' | 'locked' | 'unsaved';

type LoanView = Pick<Loan, 'origin' | 'savedId'>;

/** A limit of the browser's that the user is meeting. */
export type Caveat = 'dialogStays' | 'ownHeader' | 'certificateOnce';

export interface SpaceView extends Omit<Space, 'scheme'> {
  key: string;
  label: string;
}

export interface OfferView extends SpaceView {
  fields: Scheme['entry'];
  /** Whether the secret itself crosses the network. */
  revealing: boolean;
  weaker: boolean;
  optional: boolean;
  /** A logout holds back its automatic login. */
  loggedOut: boolean;
  /** Whether the form offers to let the browser ask instead. */
  mayHandBack: boolean;
  /** The pages of other sites that led here, for which its automatic login has not started. */
  strangers: readonly string[];
  username?: string;
  problem?: OfferProblem;
  /** RFC 6750 §3 */
  details: { scope?: string; error?: string; description?: string };
}

export interface LoginView extends SpaceView {
  username?: string;
  deadline?: number;
  scheme: string;
  savedId?: string;
  /** The entry that it came from, if that is saved for another address. */
  borrowedId?: string;
  source: Source['is'];
}

export interface StuckView extends SpaceView {
  /** The sites whose logins may end too if the copy is cleared. */
  endsWith: string[];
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
  /** The login that the browser's dialog took or is asking for, whose password Vestibule does not know. */
  fromDialog?: SpaceView & { username?: string };
  forbidden: boolean;
  notice?: NoticeCode;
  /** The username whose password the server has just rejected. */
  rejectedUsername?: string;
  promptId?: string;
}

export interface View extends TabView {
  /** What another account would answer, on a page that has a login. */
  switchOffer?: OfferView;
  /** What the page has to do with other origins' APIs. `hearsAll`: any refusal would be known. */
  calls: { refused: ReturnType<typeof refusalsIn>; loans: LoanView[]; hearsAll: boolean };
  /** The saved logins that other tabs' pages use for their calls, and this one does not. */
  otherLoans: (LoanView & { tabId: number; store: string })[];
  caveats: Caveat[];
  logins: LoginView[];
  /** Logins that have ended, but that the browser would not give up. */
  stuck: StuckView[];
}

/** The notices that are no failure. */
const CALM: readonly NoticeCode[] = [
  'timedOut',
  'pageRefused',
  'overruled',
  'locked',
  'cleared',
  'unconfirmed',
  'resend',
  'notRepeated',
  'secondHost',
  'interrupted',
];

const isBrowsers = ({ source }: LiveLogin) => source.is === 'dialog' || source.is === 'page';

const spaceView = ({ platform }: Context, space: Space): SpaceView => ({
  key: spaceKey(space),
  store: space.store,
  origin: space.origin,
  proxy: space.proxy,
  realm: displayBytes(space.realm, 120),
  label: displayText(platform.schemes(space.scheme).label, 24),
});

const loginView = (context: Context, login: LiveLogin): LoginView => ({
  ...spaceView(context, login.space),
  username: login.username && displayText(login.username, 60),
  deadline: deadlineOf(login),
  scheme: login.space.scheme,
  savedId: login.source.savedId,
  borrowedId: login.source.is === 'borrowed' ? login.source.entryId : undefined,
  source: login.source.is,
});

function offerView(context: Context, offer: Offer, inPrompt = false): OfferView {
  const { space, params, username, problem, weaker = false } = offer;
  const { entry: fields, signing } = context.platform.schemes(space.scheme);
  const loggedOut = isLoggedOut(context, space);
  const told = new Map(fields === 'password' ? [] : params);
  const param = (name: string) => displayBytes(told.get(name) ?? '', 200) || undefined;
  const details = { scope: param('scope'), error: param('error'), description: param('error_description') };
  return {
    ...spaceView(context, space),
    fields,
    revealing: signing === 'fixed',
    weaker,
    optional: offer.optional,
    loggedOut,
    strangers: offer.strangers ?? [],
    mayHandBack: mayHandBack(offer) && (inPrompt || loggedOut) && !isHandedBack(context, space),
    username,
    problem,
    details,
  };
}

/** The login of the page: the one it was served under, else the one that its origin would get. */
function loginOfTab(context: Context, tabId: number, store: string, url: string): LiveLogin | undefined {
  const origin = originOf(url);
  const { login: served, refusesLogin } = pageOf(context.state.tabs[tabId]) ?? {};
  if (refusesLogin) return undefined;
  const offers = offersOf(context.state, tabId);
  const accepted = liveLogins(context.state).filter(
    (login) =>
      isAccepted(login) &&
      isAt(login.space, { store, origin }) &&
      (served !== undefined || mayGoTo(login, offers[0]?.url ?? url)),
  );
  const keys =
    served && !promptOfTab(context.state, tabId) ? [served] : offers.map(({ space }) => spaceKey(space));
  if (keys.length > 0) return accepted.find(({ space }) => keys.includes(spaceKey(space)));
  return origin ? (closest(accepted, { store, origin, url }) ?? accepted[0]) : undefined;
}

export function tabView(context: Context, tabId: number, store: string, url: string): TabView {
  const tab = context.state.tabs[tabId];
  const page = pageOf(tab);
  const stageOf = (space: Space) => loginFor(context.state, space)?.life.is;
  const offers = offersOf(context.state, tabId).filter(
    ({ space }) => !space.proxy || (stageOf(space) ?? 'onTrial') === 'onTrial',
  );
  const login = loginOfTab(context, tabId, store, url);
  const isStillIn =
    !login && offers.length === 0 && departureAt(context, { store, origin: originOf(url) })?.isIgnored;
  const notice = isStillIn ? 'stillIn' : tab?.notice?.code;
  const origin = offers[0]?.space.origin ?? tab?.notice?.origin ?? originOf(url);
  const off = context.platform.settings(origin).mode === 'off';

  const asked = loginsIn(context.state, 'asked').findLast((each) => each.tabId === tabId);
  const proxy = liveLogins(context.state).find(
    (each) => each.space.proxy && isBrowsers(each) && each.tabId === tabId,
  );
  const typed = login && isBrowsers(login) ? login : (asked ?? proxy);

  const promptId = promptOfTab(context.state, tabId)?.id;
  let status: Status = 'idle';
  if (notice && !CALM.includes(notice)) status = 'failed';
  else if (login?.source.is === 'form' && login.source.unsaved) status = 'unsaved';
  else if (login) status = page?.verified ? 'verified' : 'loggedIn';
  else if (context.state.savedLocked && (offers[0] ?? asked) && !off) status = 'locked';
  else if (offers[0] && !off) status = offers[0].optional ? 'offered' : 'needed';
  else if (refusalsIn(context, tab).length > 0) status = 'needed';
  else if (tab && loansIn(context, tab, callsOf(tab)).length > 0) status = 'loggedIn';

  return {
    status,
    origin,
    private: store === PRIVATE_STORE,
    off,
    offers: off ? [] : offers.map((offer) => offerView(context, offer, promptId !== undefined)),
    busy: offers.some(({ space }) => stageOf(space) === 'onTrial') && notice !== 'resend',
    login: login && loginView(context, login),
    fromDialog: typed && { ...spaceView(context, typed.space), username: typed.username },
    forbidden: Boolean(login && page?.forbidden),
    notice,
    rejectedUsername: notice === 'rejected' ? tab?.notice?.username : undefined,
    promptId,
  };
}

function caveatsOf({ state, platform, transport }: Context, tabId: number, login?: LiveLogin): Caveat[] {
  const { past, shown } = state.tabs[tabId] ?? {};
  if (!past) return [];
  const origin = login?.space.origin ?? '';
  const signing = login?.life.signer.by === 'vestibule' && platform.schemes(login.space.scheme).signing;
  const holds: Record<Caveat, unknown> = {
    // The dialog stands in front of an error page.
    dialogStays:
      past.showedDialog &&
      shown?.isErrorPage &&
      !login &&
      offersOf(state, tabId).some(({ inForm, optional }) => inForm && !optional),
    ownHeader: signing === 'fixed' && past.ownHeaders?.some((url) => originOf(url) === origin),
    certificateOnce: !transport.signsEachRequest && signing === 'proven' && origin.startsWith('https:'),
  };
  return (Object.keys(holds) as Caveat[]).filter((code) => holds[code]);
}

export function view(context: Context, tabId: number, store: string, url: string): View {
  // A normal window gives away nothing of private ones.
  const visible = ({ space }: { space: Space }) => space.store !== PRIVATE_STORE || store === PRIVATE_STORE;
  const login = loginOfTab(context, tabId, store, url);
  const tab = context.state.tabs[tabId];
  const loansOf = (each: Tab): LoanView[] =>
    loansIn(context, each, callsOf(each)).map(({ origin, savedId }) => ({ origin, savedId }));
  const loans = tab ? loansOf(tab) : [];
  return {
    ...tabView(context, tabId, store, url),
    calls: { refused: refusalsIn(context, tab), loans, hearsAll: callsOf(tab)?.hosts.includes('*') ?? false },
    otherLoans: trackedTabs(context.state).flatMap(([id, each]) =>
      loansOf(each)
        .filter(({ savedId }) => each.store !== store || !loans.some((own) => own.savedId === savedId))
        .map((loan) => ({ ...loan, tabId: id, store: each.store })),
    ),
    switchOffer: login && offerView(context, login.offer),
    caveats: caveatsOf(context, tabId, login),
    logins: liveLogins(context.state)
      .filter((login) => isAccepted(login) && visible(login))
      .map((login) => loginView(context, login)),
    stuck: loginsIn(context.state, 'ended')
      .filter((login) => login.life.left === 'stuck' && visible(login))
      .map((login) => ({
        ...spaceView(context, login.space),
        endsWith: [...new Set(endedWith(context, login).map(({ space }) => space.origin))],
      })),
  };
}
