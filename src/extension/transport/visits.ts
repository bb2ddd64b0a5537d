// Who began each tab's visit. A saved login starts by itself only in a visit that the user began, and a browser says
// no more than which page asked for the one request. So this follows each tab through redirects, scripts and the
// windows that it opens.

import { mayBeSameSite, originOf, plainUrl } from '../../protocol/origin.ts';
import { noted } from '../failures/index.ts';
import { UNKNOWN_PAGE } from '../session/index.ts';

/** A page, with the origins of the pages and redirects that led to it. None means that the user asked for it. */
interface Visit {
  origin: string;
  askers: readonly string[];
}

interface TabVisits {
  shown?: Visit;
  /** Back can show these again with no request. The latest comes last. */
  earlier?: Visit[];
  /** The page that opened the tab. */
  opener?: Visit;
  /** The browser brought it back, and it has yet to load. Its request names the page that once linked there. */
  isRestored?: boolean;
}

/** A tab's latest request for a document. */
interface Navigation {
  id: string;
  url: string;
  /** The page that asked for it. */
  page?: string;
  /** The visit that it belongs to if it stays on that page's site. */
  within?: Visit;
  /** What it takes over wherever it goes. */
  inherited: readonly string[];
  /** The origins that redirected it. */
  hops: string[];
  /** The browser named no page, though one may have asked. */
  isInDoubt?: boolean;
}

export interface DocumentEvent {
  requestId: string;
  tabId: number;
  url: string;
  method: string;
  initiator?: string;
  originUrl?: string;
}

interface Storage {
  get(key: string): Promise<Record<string, unknown>>;
  set(items: Record<string, unknown>): Promise<void>;
}

/** The last visits of closed tabs are kept as the earlier ones of this id. */
const CLOSED = -2;
const MAX_EARLIER = 6;
const MAX_ASKERS = 8;
/** The browser's own pages, and extensions, act for the user. */
const BROWSERS_OWN =
  /^(chrome|edge|brave|opera|vivaldi|devtools|(chrome|moz)-(extension|search)):|^about:(home|newtab|privatebrowsing|welcome|firefoxview|logins|sessionrestore)/;

const pageIn = (initiator?: string): string | undefined =>
  !initiator || BROWSERS_OWN.test(initiator) ? undefined : originOf(initiator) || UNKNOWN_PAGE;

const along = (visit?: Visit): string[] => (visit ? [...visit.askers, visit.origin] : []);

const visitOf = (navigation: Navigation): Visit => ({
  origin: originOf(navigation.url),
  askers: askersOf(navigation),
});

function askersOf({ url, page, within, inherited, hops, isInDoubt }: Navigation): string[] {
  const origin = originOf(url);
  // A site that redirects from http to https is still itself.
  const redirects = hops.map((hop) =>
    mayBeSameSite(hop, origin) ? hop.replace(/^\w+/, origin.split(':')[0] ?? '') : hop,
  );
  const before = page && mayBeSameSite(page, origin) ? (within ? along(within) : [UNKNOWN_PAGE]) : [];
  const all = new Set(
    [...inherited, ...before, page ?? [], isInDoubt ? UNKNOWN_PAGE : [], ...redirects].flat(),
  );
  all.delete(origin);
  return all.size > MAX_ASKERS ? [UNKNOWN_PAGE] : [...all];
}

/**
 * `openTabs` gives the tabs that were there before the first start. Of a page that no saved login `concerns`, only
 * that there is one outlasts a stop of the background. Each method takes its turn after the stored visits have loaded.
 */
export function createVisits(
  storage: Storage,
  openTabs: () => Promise<{ id?: number; url?: string; status?: string; discarded?: boolean }[]>,
  concerns: (origin: string) => Promise<boolean>,
) {
  let tabs: Record<number, TabVisits> = {};
  let saved = '';
  const kept = new WeakSet<Visit>();
  /** What need not outlast a stop of the background, by tab. Addresses are kept only here. */
  const live = new Map<
    number,
    { latest?: Navigation; start?: string; steered?: string[]; shownUrl?: string }
  >();

  const loaded = storage
    .get('visits')
    .then(async ({ visits }) => {
      if (visits) tabs = visits as typeof tabs;
      for (const { shown, opener, earlier = [] } of Object.values(tabs))
        for (const visit of [shown, opener, ...earlier]) if (visit) kept.add(visit);
      for (const { id = -1, url, status, discarded } of visits ? [] : await openTabs()) {
        const origin = originOf(url);
        if (status !== 'complete' || discarded) tabs[id] = { isRestored: true };
        else if (origin) tabs[id] = { shown: { origin, askers: [] } };
      }
    })
    .catch(noted('load visits'));

  function save(): void {
    const stored = (visit?: Visit) =>
      !visit || kept.has(visit) ? visit : { origin: UNKNOWN_PAGE, askers: [] };
    const entries = Object.entries(tabs).map(([id, { shown, opener, earlier, isRestored }]) => [
      id,
      {
        shown: stored(shown),
        opener: stored(opener),
        earlier: earlier?.filter((each) => kept.has(each)),
        isRestored,
      },
    ]);
    const json = JSON.stringify(entries);
    if (json !== saved) storage.set({ visits: Object.fromEntries(entries) }).catch(noted('save visits'));
    saved = json;
  }

  async function keep(visit: Visit): Promise<void> {
    if (await concerns(visit.origin).catch(noted('look up visit'))) kept.add(visit);
    save();
  }

  /** A tab that is opened again is no more the user's than it was when it closed. */
  const askersWhenClosed = (origin: string) =>
    tabs[CLOSED]?.earlier?.findLast((each) => each.origin === origin)?.askers ?? [];

  const ofTab =
    <Args extends unknown[], Result>(
      work: (tab: TabVisits, now: NonNullable<ReturnType<typeof live.get>>, ...args: Args) => Result,
    ) =>
    (tabId: number, ...args: Args): Promise<Awaited<Result>> =>
      loaded.then(async (): Promise<Awaited<Result>> => {
        tabs[tabId] ??= {};
        if (!live.has(tabId)) live.set(tabId, {});
        return await work(tabs[tabId], live.get(tabId) ?? {}, ...args);
      });

  const heard = ofTab((tab, now, event: DocumentEvent) => {
    const { requestId: id, method } = event;
    const url = plainUrl(event.url);
    const { latest, start, steered, shownUrl } = now;
    if (latest?.id === id) {
      if (latest.url !== url) latest.hops.push(originOf(latest.url));
      latest.url = url;
      return;
    }
    const named = event.initiator ?? event.originUrl;
    const within = tab.shown ?? tab.opener;
    // A service worker's redirect shows only in that the navigation began elsewhere.
    const hops = start && start !== originOf(url) ? [start] : [];
    const isGet = method === 'GET';
    if (isGet && tab.isRestored && !within)
      now.latest = { id, url, hops, inherited: askersWhenClosed(originOf(url)) };
    else if (isGet && url === shownUrl && pageIn(named))
      now.latest = { id, url, hops, inherited: tab.shown?.askers ?? [] };
    else {
      // Firefox names no page for a sandboxed one, as for a typed address.
      const isInDoubt = __BUILD__ === 'firefox' && !named && (within !== undefined || !isGet);
      now.latest = { id, url, hops, within, isInDoubt, page: pageIn(named), inherited: steered ?? [] };
    }
    now.start = now.steered = tab.isRestored = undefined;
  });

  return {
    /** An event of a request for a tab's document. */
    heard: (event: DocumentEvent) => heard(event.tabId, event),

    started: ofTab((_tab, now, url: string) => {
      now.start = originOf(url);
    }),

    /** Vestibule sends a tab on. That continues the tab's visit, and begins none. */
    steered: ofTab((tab, now) => {
      const { latest } = now;
      now.steered = along(latest ? visitOf(latest) : tab.shown);
    }),

    restored: ofTab((tab) => {
      tab.isRestored = true;
      save();
    }),

    /** Firefox may report this after the tab's first request. */
    opened: ofTab((tab, { latest }, sourceTabId: number) => {
      const source = tabs[sourceTabId];
      tab.opener = source?.shown ?? source?.opener;
      if (latest && !latest.within)
        Object.assign(latest, { within: tab.opener, isInDoubt: __BUILD__ === 'firefox' && !latest.page });
      save();
    }),

    /** `how` tells what a document is whose response went unseen. */
    shown: ofTab((tab, now, url: string, how: 'history' | 'typed' | 'other') => {
      const origin = originOf(url);
      if (!origin) return;
      const { shown, earlier = [], opener } = tab;
      const known = [...earlier, ...(shown ? [shown] : [])];
      const unseen = {
        history: known.findLast((each) => each.origin === origin)?.askers ?? [UNKNOWN_PAGE],
        typed: [],
        // Firefox reports the page of a tab that it brings back before it loads that.
        other: (shown ?? opener) ? along(shown ?? opener).slice(-MAX_ASKERS) : askersWhenClosed(origin),
      };
      const askers = now.latest?.url === url ? askersOf(now.latest) : unseen[how];
      tab.shown = { origin, askers: askers.filter((each) => each !== origin) };
      tab.earlier = known.filter((each) => each.origin !== origin).slice(-MAX_EARLIER);
      Object.assign(now, { shownUrl: url, latest: undefined, start: undefined });
      return keep(tab.shown);
    }),

    /** The user has logged in, in this tab, which makes the visit theirs. */
    claim: ofTab((tab, now) => {
      if (now.latest) now.latest = { id: now.latest.id, url: now.latest.url, hops: [], inherited: [] };
      else if (tab.shown) kept.add(Object.assign(tab, { shown: { ...tab.shown, askers: [] } }).shown);
      save();
    }),

    isInDoubt: ofTab((_tab, { latest }) => Boolean(latest?.isInDoubt)),

    wasTyped: ofTab((_tab, { latest }, requestId: string) => {
      if (latest?.id === requestId) latest.isInDoubt = false;
    }),

    async closed(tabId: number): Promise<void> {
      await loaded;
      const { latest } = live.get(tabId) ?? {};
      const last = latest ? visitOf(latest) : tabs[tabId]?.shown;
      delete tabs[tabId];
      if (last && (await concerns(last.origin).catch(noted('look up visit')))) {
        const others = tabs[CLOSED]?.earlier?.filter(({ origin }) => origin !== last.origin) ?? [];
        tabs[CLOSED] = {
          earlier: last.askers.length > 0 ? [...others.slice(1 - MAX_EARLIER), last] : others,
        };
        kept.add(last);
      }
      live.delete(tabId);
      save();
    },

    /** Who led to a tab's request for this document. */
    askersOfDocument: ofTab((tab, { latest, shownUrl }, url: string): readonly string[] => {
      if (latest?.url === url) return askersOf(latest);
      return (shownUrl === url && tab.shown?.askers) || [UNKNOWN_PAGE];
    }),

    /** Who led to a page of this origin in a tab. A worker has no tab, and serves any that shows its origin. */
    async askersOfPage(tabId: number, origin: string): Promise<readonly string[]> {
      await loaded;
      const { latest } = live.get(tabId) ?? {};
      // A page may ask for its parts before the browser reports that it shows.
      const coming = latest && visitOf(latest);
      const visits = tabId < 0 ? Object.values(tabs).map(({ shown }) => shown) : [tabs[tabId]?.shown, coming];
      const lists = visits.flatMap((visit) => (visit?.origin === origin ? [visit.askers] : []));
      if (lists.length === 0) return [UNKNOWN_PAGE];
      return tabId < 0 && lists.some(({ length }) => length === 0) ? [] : lists.flat();
    },
  };
}

export type Visits = ReturnType<typeof createVisits>;
