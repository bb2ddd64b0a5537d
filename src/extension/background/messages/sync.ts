// What the user does with sync.
import type { Parts } from './parts.ts';

export function createSyncHandlers({ sync, saved }: Parts) {
  return {
    /** Null while sync is off. No page is given the account's password or key. */
    async syncState() {
      const [status, { sync: account }] = await Promise.all([sync.status(), saved.vault.contents()]);
      if (!status || !account) return null;
      return {
        url: account.url,
        username: account.username,
        workedAt: status.workedAt,
        problem: status.failure?.problem,
      };
    },
    previewSync: sync.preview,
    turnSyncOn: sync.turnOn,
    turnSyncOff: sync.turnOff,
    syncNow: () => sync.run(true),
    setSyncPassword: sync.setPassword,
    changeSyncPassphrase: sync.changePassphrase,
    enterSyncPassphrase: sync.enterPassphrase,
    setSyncFileAside: sync.setFileAside,
  };
}
