// The first login that is saved has to wait until the user has said how saved logins are to be protected. It waits here,
// in memory, so that it outlasts the popup, a logout and a stop of the background.
import browser from 'webextension-polyfill';
import { createTurns } from '../../../protocol/turns.ts';
import { accountKey, type Draft } from '../../vault/entry.ts';

export interface Waiting {
  draft: Draft;
  /** The key of the active login that it is. */
  key?: string;
  /** The tab whose page may go on once it is saved. */
  tabId?: number;
}

const NAME = 'waiting';

/** `onAdded` asks the user. */
export function createWaiting(onAdded: () => unknown) {
  const { session: storage } = browser.storage;
  const inTurn = createTurns();
  const read = async () => ((await storage.get(NAME))[NAME] ?? []) as Waiting[];

  return {
    list: inTurn(read),

    add: inTurn(async (item: Waiting) => {
      const others = (await read()).filter(({ draft }) => accountKey(draft) !== accountKey(item.draft));
      await storage.set({ [NAME]: [...others, item] });
      onAdded();
    }),

    /** Hands them to `save`, and lets go of them if that succeeds. */
    release: inTurn(async (save: (items: Waiting[]) => Promise<unknown>) => {
      const items = await read();
      if (items.length === 0) return;
      await save(items);
      await storage.remove(NAME);
    }),
  };
}

export type WaitingLogins = ReturnType<typeof createWaiting>;
