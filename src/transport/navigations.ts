import { originOf, plainUrl } from '../session/space.ts';

interface Trail {
  /** The URL that the tab is loading. */
  heading?: string;
  shown?: string;
  /** The origins of frames that were requested and may not be committed yet. */
  frames: Set<string>;
  /** The last document whose response was seen. */
  answered?: { url: string; method: string };
  commits: number;
  listeners: (() => void)[];
}

const COMMIT_WAIT = 3000;

/** What each tab is loading. It lives in memory only, since it covers ordinary browsing too. */
export function createNavigations() {
  const trails = new Map<number, Trail>();

  function trail(tabId: number): Trail {
    const found = trails.get(tabId) ?? { frames: new Set(), commits: 0, listeners: [] };
    trails.set(tabId, found);
    return found;
  }

  return {
    trails: trails as ReadonlyMap<number, Readonly<Trail>>,

    /** A document or frame is on its way. */
    requested(tabId: number, url: string, top: boolean): void {
      if (top) trail(tabId).heading = plainUrl(url);
      else if (trail(tabId).frames.size < 100) trail(tabId).frames.add(originOf(url));
    },

    answered(tabId: number, url: string, method: string): void {
      trail(tabId).answered = { url: plainUrl(url), method };
    },

    /** Returns whether the navigation was seen to start but its response was not seen. */
    committed(tabId: number, url: string): boolean {
      const current = trail(tabId);
      const unseen = current.heading !== undefined && current.answered?.url !== url;
      current.heading = undefined;
      current.shown = url;
      current.frames.clear();
      current.commits++;
      for (const listener of current.listeners.splice(0)) listener();
      return unseen;
    },

    closed: (tabId: number) => trails.delete(tabId),

    /** The tab on whose behalf a site's service worker fetches a URL. */
    tabHeadingTo: (url: string): number | undefined =>
      [...trails].find(([, { heading }]) => heading === url)?.[0],

    /** Returns a function that waits for the tab's next commit, counted from now. */
    nextCommit(tabId: number): () => Promise<void> {
      const current = trail(tabId);
      const { commits } = current;
      return async () => {
        if (current.commits > commits) return;
        await new Promise<void>((resolve) => {
          current.listeners.push(resolve);
          // A download never commits.
          setTimeout(resolve, COMMIT_WAIT);
        });
      };
    },
  };
}

export type Navigations = ReturnType<typeof createNavigations>;
