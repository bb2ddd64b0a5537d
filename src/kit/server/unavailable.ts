import type { Store } from './store.ts';

/** Nothing can be said of a login just now. The answer is 503. */
export class Unavailable extends Error {
  override name = 'Unavailable';
}

/** The same for a cause that usually passes within moments, so that the check is tried again first. */
export class Interrupted extends Unavailable {}

/** A store whose every failure is `Unavailable`. */
export function guarded(store: Store): Store {
  const attempt = async <Value>(work: () => Promise<Value>): Promise<Value> => {
    try {
      return await work();
    } catch (cause) {
      throw new Unavailable('The store failed', { cause });
    }
  };
  return {
    get: (key) => attempt(() => store.get(key)),
    update: (...args) => attempt(() => store.update(...args)),
  };
}
