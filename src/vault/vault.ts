// Every change replaces one storage item in one write, so an interruption leaves the old or the new
// vault and nothing between. Operations run one at a time, in the order of their calls.

import { randomHex } from '../protocol/bytes.ts';
import { accountKey, type Draft, type Entry, isDraft } from './entry.ts';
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
import { indexEntries, type Match } from './lookup.ts';
import type { VaultPlatform } from './platform.ts';
import { VaultProblem } from './problem.ts';
import { automaticHosts } from './second-hosts.ts';
import { createShards } from './shards.ts';
import { createUnlockedKey } from './unlocked-key.ts';

export interface VaultStatus {
  state: 'open' | 'locked' | 'unreadable' | 'newerFormat';
  hasPassphrase: boolean;
  /** 0 is never. */
  autoLockMinutes: number;
}

interface Opened {
  entries: Entry[];
  at(origin: string): Match<Entry>[];
  hosts(domain: string): string[];
  protection: Protection;
  key?: CryptoKey;
}

function opened(entries: Entry[], protection: Protection, key?: CryptoKey): Opened {
  let index: Opened['at'] | undefined;
  const at = (origin: string) => {
    index ??= indexEntries(entries);
    return index(origin);
  };
  let lists: Map<string, string[]> | undefined;
  const hosts = (domain: string) => {
    lists ??= automaticHosts(entries);
    return lists.get(domain) ?? [];
  };
  return { entries, at, hosts, protection, key };
}

export function createVault(platform: VaultPlatform) {
  const { lasting, deviceKey, now } = platform;
  let cache: Opened | undefined;
  let device: CryptoKey | undefined;
  let queue: Promise<unknown> = Promise.resolve();

  const inTurn =
    <Args extends unknown[], Result>(operation: (...args: Args) => Promise<Result>) =>
    (...args: Args): Promise<Result> => {
      const result = queue.then(() => operation(...args));
      // The queue must not hold on to a result, which may be decrypted entries.
      queue = Promise.allSettled([result]).then(() => {});
      return result;
    };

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
    if (cache && after === changes) await shards.write(cache.entries, cache.protection.kind);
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
    if (vault === undefined || vault === null) return opened([], { kind: 'device' });
    const envelope = readEnvelope(vault);
    const key = await keyFor(envelope.protection.kind);
    const entries = await open(envelope, key).catch(async (problem: VaultProblem) => {
      if (problem.code !== 'wrongPassphrase') throw problem;
      // The key is from before a passphrase change that was cut short.
      await unlocked.lock();
      throw new VaultProblem('locked');
    });
    return migrated(envelope, entries, key);
  }

  /** Stores what an older format held in the present one. If that fails, it is read as it is again next time. */
  async function migrated(
    { version, protection }: Envelope,
    entries: Entry[],
    key: CryptoKey,
  ): Promise<Opened> {
    if (version !== VERSION) await write(entries, { protection, key }).catch(noted('migrate vault'));
    return opened(entries, protection, key);
  }

  async function write(
    entries: Entry[],
    { protection, key }: Pick<Opened, 'protection' | 'key'>,
  ): Promise<void> {
    const vault = await seal(entries, key ?? (await keyFor('device')), protection);
    await shards.drop();
    await lasting.set({ vault }).catch(() => Promise.reject(new VaultProblem('storageFull')));
    cache = opened(entries, protection, key);
    shard();
  }

  async function change(edit: (entries: readonly Entry[]) => Entry[]): Promise<void> {
    const current = await read();
    await write(edit(current.entries), current);
  }

  /** Looks in the shards while the vault is not in memory. Undefined when the vault cannot be opened. */
  async function lookUp<Found>(
    inShards: () => Promise<Found | undefined>,
    inVault: (vault: Opened) => Found,
  ) {
    const quick = cache ? undefined : await inShards().catch(noted('read shards'));
    return quick ?? read().then(inVault, noted('open vault'));
  }

  const dropKey = inTurn(() => unlocked.get().finally(unlocked.lock));

  return {
    status: inTurn(async (): Promise<VaultStatus> => {
      const options = { autoLockMinutes: await unlocked.autoLockMinutes() };
      try {
        return { state: 'open', hasPassphrase: (await read()).protection.kind === 'passphrase', ...options };
      } catch (problem) {
        const { code } = problem as VaultProblem;
        return {
          state: code === 'locked' || code === 'newerFormat' ? code : 'unreadable',
          hasPassphrase: code === 'locked',
          ...options,
        };
      }
    }),

    list: inTurn(async () => (await read()).entries),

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

    /** Adds or replaces entries, all or none. A draft replaces the entry of its id, else of its account. */
    put: inTurn(async (drafts: readonly Draft[]) => {
      if (!drafts.every(isDraft)) throw new VaultProblem('invalidEntry');
      const stored: Entry[] = [];
      await change((entries) => {
        const byId = new Map(entries.map((entry) => [entry.id, entry]));
        const accounts = new Map(entries.map((entry) => [accountKey(entry), entry.id]));
        for (const draft of drafts) {
          const id = draft.id ?? accounts.get(accountKey(draft)) ?? randomHex(8);
          const entry = { ...draft, id };
          byId.set(id, entry);
          stored.push(entry);
          accounts.set(accountKey(draft), id);
        }
        return [...byId.values()];
      });
      await unlocked.renew();
      return stored;
    }),

    /** Notes what a server said of an entry. That is no act of the user's, so it does not put off the lock. */
    update: inTurn((id: string, changes: (entry: Entry) => Partial<Entry>) =>
      change((entries) =>
        entries.map((entry) => (entry.id === id ? { ...entry, ...changes(entry) } : entry)),
      ),
    ),

    remove: inTurn(async (id: string) => {
      await change((entries) => entries.filter((entry) => entry.id !== id));
      await unlocked.renew();
    }),

    unlock: inTurn(async (passphrase: string) => {
      const envelope = readEnvelope((await lasting.get('vault')).vault);
      const raw = await deriveKey(passphrase, envelope.protection);
      const key = await importKey(raw);
      cache = await migrated(envelope, await open(envelope, key), key);
      await unlocked.keep(raw);
      shard();
    }),

    /** Resolves once whoever held a password from the vault has let go of it. */
    async lock(): Promise<void> {
      if (await dropKey()) await platform.locked();
    },

    /** Sets or changes the passphrase. The empty string goes back to the device key. */
    setPassphrase: inTurn(async (passphrase: string) => {
      const { entries } = await read();
      if (!passphrase) {
        await write(entries, { protection: { kind: 'device' } });
        return unlocked.lock();
      }
      const protection = newPassphraseProtection();
      const raw = await deriveKey(passphrase, protection);
      await write(entries, { protection, key: await importKey(raw) });
      await unlocked.keep(raw);
    }),

    setAutoLock: inTurn(unlocked.setAutoLock),

    /** Starts an empty vault. The one that cannot be opened stays in storage under another name. */
    setAside: inTurn(async () => {
      const { vault } = await lasting.get('vault');
      await shards.drop();
      await lasting.set({ [`vault-set-aside-${now()}`]: vault, vault: null });
      await unlocked.lock();
    }),
  };
}

export type Vault = ReturnType<typeof createVault>;
