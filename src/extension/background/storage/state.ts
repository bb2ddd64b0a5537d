import browser from 'webextension-polyfill';
import { logoutsOf, type State } from '../../session/index.ts';

/**
 * Keeps the state in memory-only storage. Each page load changes the tabs and little else, so they
 * are an item of their own, and an item is written only when it has changed.
 */
export function createStoredState() {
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
      if (state) written.set('state', JSON.stringify(state)).set('tabs', JSON.stringify(tabs));
      return state ? ({ ...state, tabs } as State) : undefined;
    },

    async save({ tabs, ...state }: State): Promise<void> {
      try {
        await write({ state, tabs });
      } catch (error) {
        // An older state would bring an ended login back. Failing the whole, what keeps logouts final is stored.
        written.clear();
        await storage.remove(['state', 'tabs']);
        await write({ state }).catch(() => write({ state: logoutsOf({ ...state, tabs }) }));
        throw error;
      }
    },
  };
}
