// Sync as the user turns it on and off. Its steps run one at a time, and none holds the vault while it waits.
import type { Shared } from '../merge.ts';
import type { Storage } from '../platform.ts';
import { VaultProblem } from '../problem.ts';
import { createTurns } from '../turns.ts';
import type { Vault } from '../vault.ts';
import type { SyncAccount } from './account.ts';
import { exchange } from './exchange.ts';
import { openSyncFile, readSyncFile } from './file.ts';
import { type JoinPreview, lookAtServer, type SyncForm } from './join.ts';
import { afterFailure, afterSuccess, type SyncStatus, trustedOf, waitsForUser } from './status.ts';
import { createRemote, type Network } from './webdav.ts';

export interface SyncPlatform extends Network {
  vault: Pick<Vault, 'contents' | 'setSync'>;
  /** Merges into the vault, and lets the active logins follow. */
  takeIn(shared: Shared): Promise<Shared>;
  lasting: Storage;
  /** Whether the policy allows sync. */
  isAllowed(): Promise<boolean>;
  now(): number;
  /** Hears that the status is another now. */
  changed(): void;
  failed(where: string, error: unknown): void;
}

export function createSync(platform: SyncPlatform) {
  const { vault, lasting, now } = platform;
  const inTurn = createTurns();
  /** Turning sync off does not wait for a silent server. */
  let stop = new AbortController();

  /** Undefined while sync is off. */
  const status = async () => (await lasting.get('syncStatus')).syncStatus as SyncStatus | undefined;

  async function setStatus(syncStatus?: SyncStatus): Promise<void> {
    await (syncStatus ? lasting.set({ syncStatus }) : lasting.remove('syncStatus'));
    platform.changed();
  }

  async function allowed(): Promise<void> {
    if (!(await platform.isAllowed())) throw new VaultProblem('syncForbidden');
  }

  async function syncWith(account: SyncAccount, before: SyncStatus): Promise<SyncStatus> {
    const { signal } = stop;
    const fetch: Network['fetch'] = (url, init) =>
      platform.fetch(url, { ...init, signal: AbortSignal.any([signal, init?.signal ?? signal]) });
    const remote = createRemote({ fetch, pause: platform.pause }, account);
    const takeIn = (shared?: Shared) => (shared ? platform.takeIn(shared) : vault.contents());
    const seen = await exchange(
      { remote, key: account, takeIn, pause: platform.pause },
      trustedOf(before, now()),
    );
    // A server that lets anybody read asks only at the first write.
    if (remote.scheme() !== account.scheme) await vault.setSync({ ...account, scheme: remote.scheme() });
    return afterSuccess(before, seen, now());
  }

  /** It does not reject: what went wrong is in the status. `isAsked`: the user wants it now. */
  async function run(isAsked: boolean): Promise<void> {
    const before = await status();
    if (!before || (!isAsked && waitsForUser(before, now())) || !(await platform.isAllowed())) return;
    try {
      const { sync } = await vault.contents();
      // The account went with a vault that was set aside.
      await setStatus(sync && (await syncWith(sync, before)));
    } catch (error) {
      const problem = error instanceof VaultProblem ? error.code : 'unexpected';
      if (problem === 'unexpected') platform.failed('sync', error);
      if (problem !== 'locked') await setStatus(afterFailure(before, problem, now()));
    }
  }

  async function look(form: SyncForm) {
    await allowed();
    return lookAtServer(platform, form, await vault.contents());
  }

  async function accountInUse(): Promise<SyncAccount> {
    await allowed();
    const { sync } = await vault.contents();
    if (!sync) throw new Error('Sync is off');
    return sync;
  }

  const turnOff = inTurn(async () => {
    stop = new AbortController();
    await vault.setSync(undefined);
    await setStatus();
  });

  return {
    status,
    run: inTurn(run),
    preview: async (form: SyncForm): Promise<JoinPreview> => (await look(form)).preview,

    /** If a file has come or gone since the preview, nothing is turned on, and the new preview is given. */
    turnOn: inTurn(async (form: SyncForm, isNew: boolean): Promise<JoinPreview | undefined> => {
      const { account, preview } = await look(form);
      if (preview.isNew !== isNew) return preview;
      await vault.setSync(account);
      await setStatus({ version: 1 });
      await run(true);
      return undefined;
    }),

    /** The logins stay, here and on the server. */
    turnOff(): Promise<void> {
      stop.abort();
      return turnOff();
    },

    setPassword: inTurn(async (password: string) => {
      await vault.setSync({ ...(await accountInUse()), password });
      await run(true);
    }),

    /** Renames the file if it is still damaged, so that a new one can be written. */
    setFileAside: inTurn(async () => {
      const account = await accountInUse();
      const remote = createRemote(platform, account);
      const stored = await remote.read();
      try {
        if (stored.is === 'file') await openSyncFile(readSyncFile(stored.text), account);
      } catch (problem) {
        if ((problem as VaultProblem).code === 'syncDamaged') await remote.setAside(now());
      }
      await run(true);
    }),
  };
}
