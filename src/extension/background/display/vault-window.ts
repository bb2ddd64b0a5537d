// A small window for what a toolbar popup cannot do, since it closes when it loses the focus: choosing the first
// passphrase, and the system's dialog for a passkey.
import browser from 'webextension-polyfill';
import { createTurns } from '../../../protocol/turns.ts';
import { noted } from '../../failures/index.ts';
import { openSurface } from './prompt-surface.ts';

const NAME = 'vaultWindow';

/** Opens it, or brings it to the front. After an unlock there, the page that waits in `tabId` goes on. */
export const showVaultWindow = createTurns()(async (tabId?: number): Promise<void> => {
  const { runtime, storage, tabs, windows } = browser;
  const { [NAME]: surfaceId } = await storage.session.get(NAME);
  const open = typeof surfaceId === 'number' && (await tabs.get(surfaceId).catch(noted('get tab')));
  if (open) return void (await windows?.update(open.windowId ?? -1, { focused: true }));
  const actives = await tabs.query({ active: true, windowType: 'normal' });
  const over = actives.toSorted((a, b) => (b.lastAccessed ?? 0) - (a.lastAccessed ?? 0))[0];
  const url = runtime.getURL(`/src/extension/ui/vault.html${tabId === undefined ? '' : `?tab=${tabId}`}`);
  if (over) await storage.session.set({ [NAME]: await openSurface(url, over) });
});
