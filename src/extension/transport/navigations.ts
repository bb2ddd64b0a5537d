import { originOf, plainUrl } from '../../protocol/origin.ts';
import type { Visits } from './visits.ts';

interface Trail {
  /** The URL that the tab is loading. */
  heading?: string;
  /** The latest navigation to start. `address` is its URL with any password. */
  start?: { url: string; address: string; timeStamp: number };
  shown?: string;
  shownAt?: number;
  /** The origins of frames that were requested and may not be committed yet. */
  frames: Set<string>;
  /** Those are all of them. They may not be in a document that came from memory. */
  hasAllFrames?: boolean;
  /** The origins that may have made a new tab's blank document, which takes on its maker's. */
  makers?: string[];
  /** The last document whose response was seen. */
  answered?: { url: string; method: string; at: number };
  /** The URLs that were answered before that one with no commit between: its redirects. */
  redirects?: string[];
  commits: number;
  listeners: (() => void)[];
  startListeners: Set<() => void>;
}

const COMMIT_WAIT = 3000;
const START_WAIT = 2000;
/** For this long after its commit, the user has entered nothing into a page. */
const UNTOUCHED = 2000;
const MAX_REDIRECTS = 20;

/** The origin whose scripts run in a document, as far as its URL tells. */
export const scriptOrigin = (url: string | undefined): string =>
  originOf(url?.replace(/^(blob|filesystem):/, ''));

export const isBlank = (url: string | undefined): boolean => !url || url.startsWith('about:');

/** Every origin that has run in a tab's document. Undefined when that is not known. */
export function originsIn(trail: Readonly<Trail> | undefined): string[] | undefined {
  const own = isBlank(trail?.shown) ? trail?.makers : [scriptOrigin(trail?.shown)];
  return own && [...own, ...(trail?.frames ?? [])];
}

/** Whether the response for a document that was committed at this time was seen. One from memory has none. */
export const wasAnswered = ({ answered, start }: Partial<Trail>, url: string, at: number): boolean =>
  answered?.url === url && answered.at >= (start?.timeStamp ?? at);

const isLate = (trail: Trail | undefined, url: string): boolean =>
  (url === 'about:blank' && isBlank(trail?.shown)) || (trail?.redirects?.includes(url) ?? false);

/** What each tab is loading. It lives in memory only, since it covers ordinary browsing too. */
export function createNavigations(visits: Visits) {
  const trails = new Map<number, Trail>();

  function trail(tabId: number): Trail {
    const found = trails.get(tabId) ?? {
      frames: new Set(),
      commits: 0,
      listeners: [],
      startListeners: new Set(),
    };
    trails.set(tabId, found);
    return found;
  }

  return {
    visits,
    trails: trails as ReadonlyMap<number, Readonly<Trail>>,

    /** A document or frame is on its way. */
    requested(tabId: number, url: string, top: boolean): void {
      if (top) trail(tabId).heading = plainUrl(url);
      else if (trail(tabId).frames.size < 100) trail(tabId).frames.add(originOf(url));
      else trail(tabId).hasAllFrames = false;
    },

    answered(tabId: number, url: string, method: string): void {
      const { answered, shown, redirects = [] } = trail(tabId);
      if (answered && answered.url !== shown)
        trail(tabId).redirects = [...redirects.slice(-MAX_REDIRECTS), answered.url];
      trail(tabId).answered = { url: plainUrl(url), method, at: Date.now() };
    },

    /**
     * `tell` hears whether the navigation was seen to start but its response was not seen.
     * Whoever waits for the arrival goes on after that.
     */
    async committed(
      tabId: number,
      url: string,
      at: number,
      tell: (unseen: boolean) => Promise<void>,
    ): Promise<void> {
      const current = trail(tabId);
      const unseen = current.heading !== undefined && current.answered?.url !== url;
      // Any page with a handle on the tab may have made a later blank document.
      if (current.commits > 0) current.makers = undefined;
      current.heading = undefined;
      if (!isBlank(url)) current.redirects = undefined;
      current.shown = url;
      current.shownAt = at;
      current.frames.clear();
      current.hasAllFrames = wasAnswered(current, url, at);
      current.commits++;
      const listeners = current.listeners.splice(0);
      await tell(unseen);
      for (const listener of listeners) listener();
    },

    /** Nothing has run in a new tab, unless `opened` says that a page opened it. */
    created(tabId: number): void {
      if (!trails.has(tabId)) trail(tabId).makers = [];
    },

    opened(tabId: number, sourceTabId: number): void {
      trail(tabId).makers = originsIn(trails.get(sourceTabId));
    },

    /** A navigation ended with no document, as a download or a 204 does. Returns whether it was the tab's latest. */
    aborted(tabId: number, url: string): boolean {
      const current = trail(tabId);
      const latest = current.heading === plainUrl(url) && current.answered?.url === current.heading;
      if (latest) current.heading = undefined;
      return latest;
    },

    closed: (tabId: number) => trails.delete(tabId),

    /** The tab on whose behalf a site's service worker fetches a URL. */
    tabHeadingTo: (url: string): number | undefined =>
      [...trails].find(([, { heading }]) => heading === url)?.[0],

    started(tabId: number, url: string, timeStamp: number): void {
      trail(tabId).start = { url: plainUrl(url), address: url, timeStamp };
      for (const listener of trail(tabId).startListeners) listener();
    },

    /** Firefox may report the start of a navigation, or of a new tab's blank page, after a later hop has its answer. */
    isLate: (tabId: number, url: string): boolean => isLate(trails.get(tabId), plainUrl(url)),

    /** Whether a tab set off for another URL after the event with this time stamp. */
    leftAfter(tabId: number, url: string, timeStamp = Infinity): boolean {
      const start = trails.get(tabId)?.start;
      return (
        start !== undefined &&
        start.timeStamp > timeStamp &&
        start.url !== url &&
        !isLate(trails.get(tabId), start.url)
      );
    },

    /**
     * Returns a test of whether the page may be loaded again for an event with this time stamp: it had just come then, by
     * GET and with no query, which may hold a one-time code, and the tab has not set off since.
     */
    mayReloadFor(tabId: number, timeStamp: number): () => boolean {
      const { answered, shown, shownAt = 0 } = trails.get(tabId) ?? {};
      const isRepeatable = answered?.method === 'GET' && answered.url === shown && !shown.includes('?');
      return () => {
        const now = trails.get(tabId);
        const stays = now?.shownAt === shownAt && (now.start?.timeStamp ?? 0) <= shownAt;
        return isRepeatable && timeStamp - shownAt < UNTOUCHED && stays;
      };
    },

    /** Resolves once `isLeft` holds, which is asked whenever the tab starts a navigation, or after a while if none comes. */
    async departure(tabId: number, isLeft: () => boolean): Promise<void> {
      const { startListeners } = trail(tabId);
      let look = () => {};
      await new Promise<void>((resolve) => {
        look = () => isLeft() && resolve();
        startListeners.add(look);
        setTimeout(resolve, START_WAIT);
        look();
      });
      startListeners.delete(look);
    },

    /**
     * Returns a function that waits for the tab's next commit, counted from now, unless none is to come.
     * It resolves to false if the tab has set off for another URL meanwhile.
     */
    arrival(tabId: number, url: string, commitsNext = true): () => Promise<boolean> {
      const current = trail(tabId);
      const { commits, start } = current;
      return async () => {
        await new Promise<void>((resolve) => {
          if (current.commits > commits) return resolve();
          current.listeners.push(resolve);
          // A download never commits.
          setTimeout(resolve, commitsNext ? COMMIT_WAIT : 0);
        });
        return current.start === start || current.start?.url === plainUrl(url);
      };
    },
  };
}

export type Navigations = ReturnType<typeof createNavigations>;
