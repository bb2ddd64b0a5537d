import { DEFAULT_STORE, PRIVATE_STORE } from '../session/index.ts';

/** A store as the `cookies` API names it. */
export function storeIdOf(store: string): string {
  if (store === DEFAULT_STORE) return __BUILD__ === 'firefox' ? 'firefox-default' : '0';
  if (store === PRIVATE_STORE) return __BUILD__ === 'firefox' ? 'firefox-private' : '1';
  return store;
}
