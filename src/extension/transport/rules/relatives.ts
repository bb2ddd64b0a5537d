// A page that opens a tab keeps a handle on it, and the tab one on the page. Either can put a blank document of its
// own origin into the other at any moment, faster than a rule can follow. So such tabs count as one.
import { noted } from '../../failures/index.ts';

export function createRelatives() {
  const { session: storage } = chrome.storage;
  /** Lists of tab ids. They outlast the background's sleep, as the handles do. */
  let families: number[][] = [];

  const of = (tabId: number): number[] => families.find((family) => family.includes(tabId)) ?? [tabId];
  function merge(tabIds: number[]): void {
    const family = [...new Set(tabIds.flatMap(of))];
    families = [...families.filter((each) => !each.some((id) => family.includes(id))), family];
  }

  const loaded = storage.get('families').then((stored) => {
    for (const family of (stored.families ?? []) as number[][]) merge(family);
  }, noted('load related tabs'));
  const save = () => loaded.then(() => storage.set({ families })).catch(noted('save related tabs'));

  return {
    loaded,
    /** A tab, with those that it can reach or that can reach it. */
    of,

    join(tabId: number, openerId: number): void {
      merge([tabId, openerId]);
      void save();
    },

    /** Resolves to whether the tab had relatives. */
    async leave(tabId: number): Promise<boolean> {
      await loaded;
      if (of(tabId).length === 1) return false;
      families = families
        .map((family) => family.filter((id) => id !== tabId))
        .filter(({ length }) => length > 1);
      void save();
      return true;
    },
  };
}

export type Relatives = ReturnType<typeof createRelatives>;
