import browser from 'webextension-polyfill';
import type { State } from '../session/index.ts';

/**
 * Keeps the state in memory-only storage. Each page load changes the tabs and little else, so they
 * are an item of their own, and an item is written only when it has changed.
 */
export function createStateStore() {
  const { session: storage } = browser.storage;
  const written = new Map<string, string>();

  async function write(items: Record<string, unknown>): Promise<void> {
    const changed = Object.entries(items)
      .map(([key, value]) => ({ key, value, json: JSON.stringify(value) }))
      .filter(({ key, json }) => written.get(key) !== json);
    if (changed.length === 0) return;
    await storage.set(Object.fromEntries(changed.map(({ key, value }) => [key, value])));
    for (const { key, json } of changed) written.set(key, json);
  }

  return {
    async load(): Promise<State | undefined> {
      const { state, tabs = {} } = await storage.get(['state', 'tabs']);
      return state ? ({ ...state, tabs } as State) : undefined;
    },

    // When the storage is full, the logins matter more than what the tabs showed.
    save: ({ tabs, ...state }: State): Promise<void> =>
      write({ state, tabs }).catch(() => write({ state, tabs: {} })),
  };
}

export type StateStore = ReturnType<typeof createStateStore>;
