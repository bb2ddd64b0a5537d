// Every change replaces one storage item in one write, so an interruption leaves the old or the new
// vault and nothing between. Operations run one at a time, in the order of their calls.

import { randomHex } from '../protocol/bytes.ts';
import { applyEdit, type Contents, type Edit, readContents, undoOf } from './contents.ts';
import { type Draft, type Entry, isDraft } from './entry.ts';
import {
  deriveKey,
  type Envelope,
  importKey,
  newPassphraseProtection,
  open,
  type Protection,
  readEnvelope,
  seal,
  VERSION,
} from './envelope.ts';
import { createJournal } from './journal.ts';
import { indexEntries, type Match } from './lookup.ts';
import { fingerprintOf, type Shared } from './merge.ts';
import type { VaultPlatform } from './platform.ts';
import { VaultProblem } from './problem.ts';
import { automaticHosts } from './second-hosts.ts';
import { asideKey, listAside, missingFrom, openAside } from './set-aside.ts';
import { createShards } from './shards.ts';
import type { SyncAccount } from './sync/account.ts';
import { takeIn } from './take-in.ts';
import { createTurns } from './turns.ts';
import { createUnlockedKey } from './unlocked-key.ts';

export interface VaultStatus {
  state: 'open' | 'locked' | 'unreadable' | 'newerFormat';
  hasPassphrase: boolean;
  /** 0 is never. */
  autoLockMinutes: number;
  /** How many passwords have lost in a merge. Known only while it is open. */
  replaced?: number;
}

interface Opened {
  contents: Contents;
  at(origin: string): Match<Entry>[];
  hosts(domain: string): string[];
  protection: Protection;
  key?: CryptoKey;
}

const MAX_LAST_USED = 1000;

function opened(contents: Contents, protection: Protection, key?: CryptoKey): Opened {
  let index: Opened['at'] | undefined;
  const at = (origin: string) => {
    index ??= indexEntries(contents.entries);
    return index(origin);
  };
  let lists: Map<string, string[]> | undefined;
  const hosts = (domain: string) => {
    lists ??= automaticHosts(contents.entries);
    return lists.get(domain) ?? [];
  };
  return { contents, at, hosts, protection, key };
}

export function createVault(platform: VaultPlatform) {
  const { lasting, deviceKey, now } = platform;
  let cache: Opened | undefined;
  const journal = createJournal(platform.changed);
  let device: CryptoKey | undefined;
  const author = randomHex(6);
  const inTurn = createTurns();

  /** For `catch`. Being locked is a state, and no failure. */
  const noted = (where: string) => (error: unknown) =>
    void ((error as VaultProblem).code === 'locked' || platform.failed(where, error));

  const unlocked = createUnlockedKey(platform, () => {
    cache = undefined;
  });

  async function keyFor(kind: Protection['kind']): Promise<CryptoKey> {
    if (kind === 'device') {
      device ??= await deviceKey().catch(noted('device key'));
      if (!device) throw new VaultProblem('unreadable');
      return device;
    }
    const raw = await unlocked.get();
    if (!raw?.length) throw new VaultProblem('locked');
    return importKey(raw);
  }

  const shards = createShards(platform.session, keyFor);
  let changes = 0;
  const writeShards = inTurn(async (after: number) => {
    if (cache && after === changes) await shards.write(cache.contents.entries, cache.protection.kind);
  });
  // Shards only save time after a sleep, so nothing waits for them, and nothing fails for want of them.
  // The waiting work holds no entry, so a lock leaves none behind.
  function shard(): void {
    const after = ++changes;
    platform.later(() => void writeShards(after).catch(noted('write shards')));
  }

  async function read(): Promise<Opened> {
    if (cache && (cache.protection.kind === 'device' || (await unlocked.get()))) return cache;
    cache = await load();
    shard();
    return cache;
  }

  async function load(): Promise<Opened> {
    const { vault } = await lasting.get('vault');
    if (vault === undefined || vault === null)
      return opened({ entries: [], deleted: [] }, { kind: 'device' });
    const envelope = readEnvelope(vault);
    const key = await keyFor(envelope.protection.kind);
    const contents = await open(envelope, key).catch(async (problem: VaultProblem) => {
      if (problem.code !== 'wrongPassphrase') throw problem;
      // The key is from before a passphrase change that was cut short.
      await unlocked.lock();
      throw new VaultProblem('locked');
    });
    return migrated(envelope, contents, key);
  }

  /** Stores what an older format held in the present one. If that fails, it is read as it is again next time. */
  async function migrated(
    { version, protection }: Envelope,
    contents: Contents,
    key: CryptoKey,
  ): Promise<Opened> {
    if (version !== VERSION) await write(contents, { protection, key }).catch(noted('migrate vault'));
    return opened(contents, protection, key);
  }

  async function write(
    contents: Contents,
    { protection, key }: Pick<Opened, 'protection' | 'key'>,
  ): Promise<void> {
    const vault = await seal(contents, key ?? (await keyFor('device')), protection);
    await shards.drop();
    await lasting.set({ vault }).catch(() => Promise.reject(new VaultProblem('storageFull')));
    cache = opened(contents, protection, key);
    shard();
  }

  /** A change by the user, which therefore puts off the lock. */
  async function edit(wanted: Edit) {
    const { put = [], keep = [], merge } = wanted;
    if (![...put, ...keep].every(isDraft) || (merge && !readContents(merge)))
      throw new VaultProblem('invalidEntry');
    const current = await read();
    const { contents, stored, undo } = applyEdit(current.contents, wanted, now(), author);
    await writeEntries(contents, current, undo);
    await unlocked.renew();
    platform.touched();
    return { contents, stored, undo };
  }

  async function writeEntries(contents: Contents, current: Opened, undo: ReturnType<typeof undoOf>) {
    await write(contents, current);
    journal.add([...undo.put.map(({ id }) => id), ...undo.remove]);
  }

  /** Looks in the shards while the vault is not in memory. Undefined when the vault cannot be opened. */
  async function lookUp<Found>(
    inShards: () => Promise<Found | undefined>,
    inVault: (vault: Opened) => Found,
  ) {
    const quick = cache ? undefined : await inShards().catch(noted('read shards'));
    return quick ?? read().then(inVault, noted('open vault'));
  }

  async function openWith(passphrase: string) {
    const envelope = readEnvelope((await lasting.get('vault')).vault);
    const raw = await deriveKey(passphrase, envelope.protection);
    const key = await importKey(raw);
    return { envelope, raw, key, contents: await open(envelope, key) };
  }

  const dropKey = inTurn(() => unlocked.get().finally(unlocked.lock));

  return {
    status: inTurn(async (): Promise<VaultStatus> => {
      const options = { autoLockMinutes: await unlocked.autoLockMinutes() };
      try {
        const { protection, contents } = await read();
        const replaced = contents.replaced?.length || undefined;
        return { state: 'open', hasPassphrase: protection.kind === 'passphrase', replaced, ...options };
      } catch (problem) {
        const { code } = problem as VaultProblem;
        return {
          state: code === 'locked' || code === 'newerFormat' ? code : 'unreadable',
          hasPassphrase: code === 'locked',
          ...options,
        };
      }
    }),

    list: inTurn(async () => (await read()).contents.entries),
    contents: inTurn(async () => (await read()).contents),

    /** What a page that has the list as of `stamp` lacks. */
    changesSince: inTurn(async (stamp?: string) => journal.since(stamp, (await read()).contents.entries)),

    /** An origin's entries. Undefined while the vault is locked or unreadable, which is not the same as none. */
    at: inTurn((origin: string) =>
      lookUp(
        () => shards.at(origin),
        (vault) => vault.at(origin),
      ),
    ),

    /** The hosts of a `widestDomain`, or of ANY_DOMAIN, that have an automatic login which can be used now. */
    automaticHosts: inTurn(
      async (domain: string) =>
        (await lookUp(
          () => shards.hosts(domain),
          (vault) => vault.hosts(domain),
        )) ?? [],
    ),

    /** Adds, replaces and deletes entries, all or none. */
    edit: inTurn(edit),
    put: inTurn(async (put: readonly Draft[]) => (await edit({ put })).stored),

    /** Merges what another browser has. That is no act of the user's here, so it does not put off the lock. */
    takeIn: inTurn(async (shared: Shared) => {
      const current = await read();
      const contents = { ...current.contents, ...takeIn(current.contents, shared) };
      const undo = undoOf(current.contents, contents);
      const restOf = (each: Shared) => fingerprintOf({ ...each, entries: [] });
      const isSame =
        undo.put.length + undo.remove.length === 0 && restOf(contents) === restOf(current.contents);
      if (!isSame) await writeEntries(contents, current, undo);
      return { contents, undo };
    }),

    setSync: inTurn(async (sync: SyncAccount | undefined) => {
      const current = await read();
      await write({ ...current.contents, sync }, current);
    }),

    /** Notes what a server said of an entry. That is no act of the user's, so it does not put off the lock. */
    update: inTurn(async (id: string, changes: (entry: Entry) => Partial<Entry>) => {
      const current = await read();
      const entries = current.contents.entries.map((entry) =>
        entry.id === id ? { ...entry, ...changes(entry) } : entry,
      );
      await write({ ...current.contents, entries }, current);
      journal.add([id]);
    }),

    noteUsed: inTurn(async (origin: string, id: string) => {
      const current = await read();
      const { [origin]: before, ...others } = current.contents.lastUsed ?? {};
      const lastUsed = Object.fromEntries([...Object.entries(others).slice(1 - MAX_LAST_USED), [origin, id]]);
      if (before !== id) await write({ ...current.contents, lastUsed }, current);
    }),

    unlock: inTurn(async (passphrase: string) => {
      const { envelope, raw, key, contents } = await openWith(passphrase);
      cache = await migrated(envelope, contents, key);
      await unlocked.keep(raw);
      shard();
      platform.touched();
    }),

    /** Resolves once whoever held a password from the vault has let go of it. */
    async lock(): Promise<void> {
      if (await dropKey()) await platform.locked();
    },

    /** Sets or changes the passphrase, which takes the `present` one. The empty string goes back to the device key. */
    setPassphrase: inTurn(async (passphrase: string, present?: string) => {
      const { contents, protection: before } = await read();
      if (before.kind === 'passphrase') await openWith(present ?? '');
      if (!passphrase) {
        await write(contents, { protection: { kind: 'device' } });
        return unlocked.lock();
      }
      const protection = newPassphraseProtection();
      const raw = await deriveKey(passphrase, protection);
      await write(contents, { protection, key: await importKey(raw) });
      await unlocked.keep(raw);
    }),

    setAutoLock: inTurn(unlocked.setAutoLock),

    /** Starts an empty vault. The one that cannot be opened stays in storage under another name. */
    setAside: inTurn(async () => {
      const { vault } = await lasting.get('vault');
      await shards.drop();
      await lasting.set({ [asideKey(now())]: vault, vault: null });
      journal.clear();
      await unlocked.lock();
    }),

    listAside: () => listAside(lasting),

    /** Adds the logins of a vault that was set aside, and then lets go of that. Resolves to their number. */
    bringBack: inTurn(async (at: number, passphrase: string) => {
      const old = await openAside(lasting, at, passphrase, () => keyFor('device'));
      const { stored } = await edit({
        put: missingFrom((await read()).contents.entries, old.entries),
        keep: old.replaced,
      });
      await lasting.remove(asideKey(at));
      return stored.length;
    }),
  };
}

export type Vault = ReturnType<typeof createVault>;
