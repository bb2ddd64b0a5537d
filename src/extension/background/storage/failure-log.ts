import browser from 'webextension-polyfill';
import { type Described, type Failure, onFailure, withFailure } from '../../failures/index.ts';

const SAVE_DELAY = 1000;

/** Keeps the latest failures. Memory-only storage carries them over the background's sleep, where it can. */
export function createFailureLog() {
  const { session: storage } = browser.storage;
  let list: Failure[] = [];
  let saving = false;

  // A failure of the log's own storage has nowhere to go, and the list in memory stands.
  const loaded = Promise.allSettled([
    storage.get('failures').then(({ failures = [] }) => {
      list = list.reduce(withFailure, failures as Failure[]);
    }),
  ]);

  function add(where: string, error: Described): void {
    list = withFailure(list, { where, ...error, count: 1, at: Date.now() });
    if (saving) return;
    saving = true;
    setTimeout(async () => {
      await loaded;
      saving = false;
      await Promise.allSettled([storage.set({ failures: list })]);
    }, SAVE_DELAY);
  }

  onFailure(add);
  return { add, list: () => loaded.then(() => list) };
}

export type FailureLog = ReturnType<typeof createFailureLog>;
