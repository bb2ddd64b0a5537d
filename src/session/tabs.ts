import type { Request } from './exchange.ts';
import type { Session } from './session.ts';
import type { Place } from './space.ts';
import { originOf } from './space.ts';
import type { NoticeCode, Page, Tab } from './state.ts';

const MAX_PAGES = 6;
const MAX_HOPS = 6;

/** Only tabs that have met authentication are tracked. */
export function trackTab(
  { state, host }: Session,
  { tabId, store, page }: Pick<Request, 'tabId' | 'store' | 'page'>,
): Tab {
  state.tabs[tabId] ??= { store, url: host.shownIn(tabId) ?? page?.url, pages: [], hops: [] };
  return state.tabs[tabId];
}

export const trackedTabs = ({ state }: Session): [number, Tab][] =>
  Object.entries(state.tabs).map(([id, tab]) => [Number(id), tab]);

export const pageOf = (tab: Tab | undefined): Page | undefined =>
  tab?.pages.find(({ url }) => url === tab.url);

/** Notes what a document's response said. It counts once the tab shows that URL, which a download never does. */
export function notePage(session: Session, request: Request, facts: Partial<Page>): void {
  const tab = trackTab(session, request);
  const others = tab.pages.filter(({ url }) => url !== request.url).slice(1 - MAX_PAGES);
  tab.pages = [...others, { url: request.url, method: request.method, offers: [], ...facts }];
}

export function notify({ state }: Session, tabId: number, code: NoticeCode, origin: string): void {
  const tab = state.tabs[tabId];
  if (tab) tab.notice = { code, origin };
}

export const shows = (tab: Tab, { store, origin }: Place): boolean =>
  tab.store === store && originOf(tab.url) === origin;

/** Counts a navigation that Vestibule is about to cause. False when it would be a loop. */
export function mayHop(tab: Tab, hop: string, repeats: number): boolean {
  if (tab.hops.length >= MAX_HOPS || tab.hops.filter((each) => each === hop).length >= repeats) return false;
  tab.hops.push(hop);
  return true;
}

/** Whether a document may be loaded again. Only a GET may, and only a few times in a row. */
export const mayReload = (session: Session, request: Request): boolean =>
  request.kind === 'document' &&
  request.method === 'GET' &&
  mayHop(trackTab(session, request), `reload ${request.url}`, 3);

/** Loads a document again once `ready` is, unless the tab has gone elsewhere. A quiet load raises no prompt. */
export async function reloadAfter(
  session: Session,
  request: Request,
  ready: Promise<unknown>,
  quiet = false,
): Promise<void> {
  if (!mayReload(session, request)) return;
  const tab = trackTab(session, request);
  const before = tab.url;
  await ready;
  if (tab.url !== before && tab.url !== request.url) return;
  tab.quiet = quiet;
  await load(session, request.tabId, request.url);
}

/** Loads a URL afresh in a tab, whether or not the tab shows it yet. */
export const load = ({ state, host }: Session, tabId: number, url: string): Promise<void> =>
  state.tabs[tabId]?.url === url ? host.reload(tabId) : host.navigate(tabId, url);
