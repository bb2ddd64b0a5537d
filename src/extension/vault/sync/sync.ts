// Sync as the user turns it on and off. Its steps run one at a time, and none holds the vault while it waits.

import { createTurns } from '../../../protocol/turns.ts';
import { VaultProblem } from '../problem.ts';
import { parsed, type Shared } from '../schemas.ts';
import type { Storage } from '../storage/platform.ts';
import type { Vault } from '../vault.ts';
import { rekeyed, type SyncAccount } from './account.ts';
import { exchange } from './exchange.ts';
import { keyFrom, openSyncFile, readSyncFile } from './file.ts';
import { type JoinPreview, lookAtServer, type SyncForm } from './join.ts';
import {
  afterFailure,
  afterSuccess,
  type SyncStatus,
  syncStatusSchema,
  trustedOf,
  waitsForUser,
} from './status.ts';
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

  /** Undefined while sync is off. A damaged status starts afresh, since the next sync tells all of it again. */
  async function status(): Promise<SyncStatus | undefined> {
    const { syncStatus } = await lasting.get('syncStatus');
    return syncStatus === undefined ? undefined : (parsed(syncStatusSchema, syncStatus) ?? { version: 1 });
  }

  async function setStatus(syncStatus?: SyncStatus): Promise<void> {
    await (syncStatus ? lasting.set({ syncStatus }) : lasting.remove('syncStatus'));
    platform.changed();
  }

  async function allowed(): Promise<void> {
    if (!(await platform.isAllowed())) throw new VaultProblem('syncForbidden');
  }

  async function syncWith(account: SyncAccount, before: SyncStatus): Promise<SyncStatus> {
    if (account.isOutdated) throw new VaultProblem('syncReplaced');
    const { signal } = stop;
    const fetch: Network['fetch'] = (url, init) =>
      platform.fetch(url, { ...init, signal: AbortSignal.any([signal, init?.signal ?? signal]) });
    const remote = createRemote({ fetch, pause: platform.pause }, account);
    const takeIn = (shared?: Shared) => (shared ? platform.takeIn(shared) : vault.contents());
    const seen = await exchange(
      { remote, key: account, takeIn, pause: platform.pause },
      trustedOf(before, now()),
    ).catch(async (problem) => {
      if (problem.code === 'syncReplaced') await vault.setSync({ ...account, isOutdated: true });
      throw problem;
    });
    // A server that lets anybody read asks only at the first write.
    if (remote.scheme() !== account.scheme || account.previous)
      await vault.setSync({ ...account, scheme: remote.scheme(), previous: undefined });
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
    return lookAtServer(platform, form, await vault.contents(), now());
  }

  async function accountInUse(): Promise<SyncAccount> {
    await allowed();
    const { sync } = await vault.contents();
    if (!sync) throw new Error('Sync is off');
    return sync;
  }

  async function runOrThrow(): Promise<void> {
    await run(true);
    const problem = (await status())?.failure?.problem;
    if (problem) throw problem === 'unexpected' ? new Error('The sync failed') : new VaultProblem(problem);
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

    /** Takes up the account of a vault that was set aside, unless sync has been turned on anew since. */
    resume: inTurn(async (account: SyncAccount) => {
      if ((await vault.contents()).sync) return;
      await vault.setSync(account);
      await setStatus({ version: 1 });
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

    /** Takes in the file, and then writes it under a new key. If that write fails, a later sync makes it. */
    changePassphrase: inTurn(async (passphrase: string) => {
      if (passphrase === (await accountInUse()).password) throw new VaultProblem('syncSamePassphrase');
      await runOrThrow();
      const account = await accountInUse();
      const previous = { protection: account.protection, key: account.key };
      await vault.setSync({ ...rekeyed(account, await keyFrom(passphrase)), previous });
      await runOrThrow();
    }),

    /** Follows a change of the passphrase that was made in another browser. */
    enterPassphrase: inTurn(async (passphrase: string) => {
      const account = await accountInUse();
      const stored = await createRemote(platform, account).read();
      if (stored.is !== 'file') throw new VaultProblem('syncMissing');
      const file = readSyncFile(stored.text);
      const key = await keyFrom(passphrase, file);
      await openSyncFile(file, key, 'wrongPassphrase');
      await vault.setSync(rekeyed(account, key));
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
