// What is known of a tab, and every transition of it.

import { originOf } from '../../../protocol/origin.ts';
import { change, omit } from '../change.ts';
import type { Context } from '../context.ts';
import type { Request } from '../http.ts';
import type { Calls } from '../logins/loans.ts';
import type { Offer } from '../offers.ts';
import type { Place } from '../space.ts';

export type Page = Readonly<{
  url: string;
  method: string;
  offers: readonly Offer[];
  /** The key of the space under whose login the page was served. */
  login?: string;
  verified?: boolean;
  /** It was verified, and its login has ended. It still trusts its server, so it gets nothing unproved from there. */
  cutOff?: boolean;
  forbidden?: boolean;
  /** It is a 401 with no challenge. The login goes on, and the page offers another. */
  refusesLogin?: boolean;
  /** Its address holds a password, with which a reload would log in. */
  hasUserinfo?: boolean;
  /** Its request went unseen, so a reload might send a form again. */
  foundOpen?: boolean;
  logoutLocation?: string;
}>;

export type NoticeCode =
  | 'rejected'
  | 'refused'
  | 'pageRefused'
  | 'overruled'
  | 'locked'
  | 'cleared'
  | 'overgrown'
  | 'unconfirmed'
  | 'forged'
  | 'unproven'
  | 'unreachable'
  | 'timedOut'
  | 'debuggerClosed'
  | 'debuggerLost'
  | 'noRoom'
  | 'notRepeated'
  | 'busy'
  | 'stillIn'
  | 'interrupted'
  | 'secondHost'
  | 'resend';

/** The document on show. */
export interface Shown {
  /** Empty when it is not known. */
  readonly url: string;
  /** It is the browser's own, in place of the server's. */
  readonly isErrorPage?: boolean;
  readonly is:
    | 'seen'
    /** Its response went unseen: a service worker or a prefetch gave it. */
    | 'unseen'
    /** Its responses were checked for a proof, and can no longer be. */
    | 'unchecked';
}

/** Whose doing the next document is. `hops` are the navigations that Vestibule has caused in a row. */
export type Load = Readonly<
  | { is: 'free' }
  | { is: 'steered'; hops: readonly string[] }
  /** It follows a logout or a cancelled prompt, so it raises no prompt or dialog. */
  | { is: 'quiet'; hops: readonly string[] }
  /** A logout is under way, which ends by loading the page. A load before that only evicts the browser's copy. */
  | { is: 'evicting' }
  /** The user went elsewhere during that. */
  | { is: 'abandoned' }
>;

export interface Tab {
  readonly store: string;
  readonly shown: Shown;
  readonly load: Load;
  /** Recent documents, newest last: Back can show one again with no request. */
  readonly pages: readonly Page[];
  /** `username` is that of the login which it is about. */
  readonly notice?: { code: NoticeCode; origin: string; username?: string };
  /** The keys of second hosts' logins that Vestibule signs for while it shows this origin. */
  readonly embedded?: { origin: string; keys: readonly string[] };
  /** Of the page on show, and of one that is on its way. */
  readonly calls?: readonly Calls[];
  /** What the tab has done that changes how the browser behaves there. */
  readonly past: Readonly<{
    showedDialog?: true;
    /** The URLs, without a query, to which its page has lately sent an Authorization header of its own. */
    ownHeaders?: readonly string[];
    /** Its history has addresses of this origin with a password in them. `isBarred`: a logout has come since. */
    userinfo?: { origin: string; isBarred?: boolean };
    /** The pages that it got under a login before a logout. Back must not show them again. */
    outdated?: readonly string[];
  }>;
}

type Tabs = { tabs: Record<number, Tab> };

const MAX_PAGES = 6;
const MAX_HOPS = 6;
const FREE: Load = { is: 'free' };

const hopsOf = ({ load }: Tab) => ('hops' in load ? load.hops : []);

/** Only tabs that have met authentication are tracked. */
export function trackTab(
  { state, platform, closed }: Context,
  { tabId, store, page }: Pick<Request, 'tabId' | 'store' | 'page'>,
): Tab {
  const shown = { is: 'seen', url: platform.shownIn(tabId) ?? page?.url ?? '' } as const;
  const tab = state.tabs[tabId] ?? { store, shown, load: FREE, pages: [], past: {} };
  if (!closed.has(tabId) && !state.tabs[tabId]) change(state, { tabs: { ...state.tabs, [tabId]: tab } });
  return tab;
}

export const untrackTab = (state: Tabs, tabId: number): void =>
  change(state, { tabs: omit(state.tabs, (id) => Number(id) === tabId) });

export const trackedTabs = ({ tabs }: Tabs): [number, Tab][] =>
  Object.entries(tabs).map(([id, tab]) => [Number(id), tab]);

export const pageOf = (tab: Tab | undefined): Page | undefined =>
  tab?.pages.find(({ url }) => url === tab.shown.url);

export const shows = (tab: Tab, { store, origin }: Place): boolean =>
  tab.store === store && originOf(tab.shown.url) === origin;

/** Whether the page on show trusts responses for which there is no proof any more. */
export const isCutOff = (tab: Tab | undefined): boolean =>
  tab?.shown.is === 'unchecked' || Boolean(pageOf(tab)?.cutOff);

export const isQuiet = (tab: Tab | undefined): boolean =>
  tab?.load.is === 'quiet' || tab?.load.is === 'evicting';

/** Notes what a document's response said. It counts once the tab shows that URL, which a download never does. */
export function notePage(context: Context, request: Request, facts: Partial<Page>): void {
  const tab = trackTab(context, request);
  const others = tab.pages.filter(({ url }) => url !== request.url).slice(1 - MAX_PAGES);
  const { url, method, userinfo, origin } = request;
  if (userinfo && tab.past.userinfo?.origin !== origin) notePast(tab, { userinfo: { origin } });
  change(tab, { pages: [...others, { url, method, offers: [], hasUserinfo: userinfo && true, ...facts }] });
}

export function notify(
  { tabs }: Tabs,
  tabId: number,
  code: NoticeCode,
  origin: string,
  username?: string,
): void {
  const tab = tabs[tabId];
  if (tab) change(tab, { notice: { code, origin, username } });
}

export const dropPage = (tab: Tab, page: Page): void =>
  change(tab, { pages: tab.pages.filter((each) => each !== page) });

export const clearNotice = (tab: Tab): void => change(tab, { notice: undefined });
export const show = (tab: Tab, shown: Shown): void => change(tab, { shown });
export const notePast = (tab: Tab, facts: Tab['past']): void =>
  change(tab, { past: { ...tab.past, ...facts } });

export function noteOutdated(tab: Tab, url: string): void {
  const others = tab.past.outdated?.filter((each) => each !== url) ?? [];
  notePast(tab, { outdated: [...others.slice(1 - 2 * MAX_PAGES), url] });
}

/** Returns whether that is news. */
export function addEmbedded(tab: Tab, origin: string, key: string): boolean {
  const keys = tab.embedded?.origin === origin ? tab.embedded.keys : [];
  if (keys.includes(key)) return false;
  change(tab, { embedded: { origin, keys: [...keys, key] } });
  return true;
}

/** A document has come that stays. A logout that is evicting still has its own load to make. */
export function arrive(tab: Tab): void {
  if ('hops' in tab.load) settle(tab);
}

export const settle = (tab: Tab): void => change(tab, { load: FREE });
export const startAfresh = (tab: Tab): void => change(tab, { notice: undefined, load: FREE });
export const evictNext = (tab: Tab): void => change(tab, { load: { is: 'evicting' } });

export function abandonEviction(tab: Tab): void {
  if (tab.load.is === 'evicting') change(tab, { load: { is: 'abandoned' } });
}

export const quietNext = (tab: Tab, quiet = true): void =>
  change(tab, { load: { is: quiet ? 'quiet' : 'steered', hops: hopsOf(tab) } });

/** Whether Vestibule may cause one more navigation, which it may have caused `repeats` times in a row at most. */
export function mayHop(tab: Tab | undefined, hop: string, repeats: number): boolean {
  const hops = tab ? hopsOf(tab) : [];
  return (
    tab?.load.is !== 'evicting' &&
    hops.length < MAX_HOPS &&
    hops.filter((each) => each === hop).length < repeats
  );
}

/** Counts a navigation that Vestibule is about to cause. */
export const noteHop = (tab: Tab, hop: string): void =>
  change(tab, { load: { is: tab.load.is === 'quiet' ? 'quiet' : 'steered', hops: [...hopsOf(tab), hop] } });
