// How the saved logins are locked and unlocked.
import { withoutPasswords } from '../../vault/entry.ts';
import type { PasskeySecret } from '../../vault/storage/store.ts';
import { showVaultWindow } from '../display/vault-window.ts';
import { announce } from '../storage/announce.ts';
import { goOnAfterSaving, goOnAfterUnlock } from './go-on.ts';
import type { Parts } from './parts.ts';

export function createProtectionHandlers(parts: Parts) {
  const { session, saved, drafts, sync } = parts;
  const { vault, waiting } = saved;

  async function saveWaiting(): Promise<void> {
    await waiting.release(async (items) => {
      const { ids } = await saved.edit({ add: items.map(({ draft }) => draft) });
      for (const [index, id] of ids.entries()) await goOnAfterSaving(parts, items[index] ?? {}, id);
    });
    announce();
  }

  return {
    /** With a tab, its waiting page goes on. */
    unlock: (passphrase: string, tabId?: number) =>
      vault.unlock(passphrase).then(() => goOnAfterUnlock(parts, tabId)),
    unlockByPasskey: (secret: string, tabId?: number) =>
      vault.unlockByPasskey(secret).then(() => goOnAfterUnlock(parts, tabId)),
    lock: async () => void (await Promise.all([drafts.drop(), vault.lock()])),

    /** Sets the ways to unlock anew. The empty passphrase removes the protection. */
    setPassphrase: (passphrase: string, present?: string, passkey?: PasskeySecret) =>
      vault.protect(passphrase, present, passkey).then(saveWaiting),
    declineProtection: () => vault.declineProtection().then(saveWaiting),
    setAutoLock: (minutes: number) => vault.setAutoLock(minutes).then(announce),

    waitingLogins: async () => withoutPasswords((await waiting.list()).map(({ draft }) => draft)),
    saveWaiting,
    dropWaiting: () => waiting.release(async () => {}),
    showVaultWindow,

    setVaultAside: () => vault.setAside().then(() => session.savedOpened()),
    vaultsAside: vault.listAside,
    /** Gives the number of logins. If they were synced, sync goes on. */
    async bringBack(at: number, passphrase: string): Promise<number> {
      const { count, sync: account } = await saved.bringBack(at, passphrase);
      if (account) await sync.resume(account).then(sync.soon);
      return count;
    },
  };
}
