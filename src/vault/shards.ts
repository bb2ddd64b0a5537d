// A background that wakes would have to decrypt and index a whole vault to answer one request. So a large
// vault is also kept in small encrypted parts, filed by host, in memory-only storage.
import { decrypt, encrypt, type Sealed } from './cipher.ts';
import { type Entry, originsOf } from './entry.ts';
import type { Protection } from './envelope.ts';
import type { Storage } from './host.ts';
import { indexEntries, keyOf, keysFor, type Match } from './lookup.ts';
import { parsePattern, targetOf } from './pattern.ts';
import { automaticHosts } from './second-hosts.ts';

/** Fewer entries open as quickly whole. */
const MIN_ENTRIES = 200;
/** The storage holds 10 MB, and the active logins must always fit. */
const MAX_CHARACTERS = 5_000_000;
const COUNT = 1024;
const HOSTS = 'shard hosts';

function shardOf(key: string): string {
  let hash = 0;
  for (const character of key) hash = (hash * 31 + character.charCodeAt(0)) % 1_000_003;
  return `shard ${hash % COUNT}`;
}

export function createShards(session: Storage, keyFor: (kind: Protection['kind']) => Promise<CryptoKey>) {
  /** Undefined when there are no shards to go by. */
  async function read<Value>(names: string[]): Promise<Value[] | undefined> {
    const stored = await session.get(['shards', ...names]);
    const head = stored.shards as { kind: Protection['kind'] } | undefined;
    if (!head) return undefined;
    const key = await keyFor(head.kind);
    const parts = await Promise.all(
      names.map((name) =>
        stored[name] ? decrypt<Value[]>(stored[name] as Sealed, key, name) : { value: [] },
      ),
    );
    return parts.every((part) => typeof part === 'object') ? parts.flatMap(({ value }) => value) : undefined;
  }

  const exist = async () => Boolean((await session.get('shards')).shards);

  return {
    /** To be called before the vault changes. */
    async drop(): Promise<void> {
      const parts = Array.from({ length: COUNT }, (_, index) => `shard ${index}`);
      if (await exist()) await session.remove(['shards', HOSTS, ...parts]);
    },

    async write(entries: readonly Entry[], kind: Protection['kind']): Promise<void> {
      if (entries.length < MIN_ENTRIES || (await exist()) || JSON.stringify(entries).length > MAX_CHARACTERS)
        return;
      // An entry's place in the vault settles a tie.
      const filed = new Map<string, unknown[]>([[HOSTS, automaticHosts(entries)]]);
      for (const [place, entry] of entries.entries()) {
        const patterns = originsOf(entry).flatMap((origin) => parsePattern(origin) ?? []);
        for (const name of new Set(patterns.map(({ hosts }) => shardOf(keyOf(hosts)))))
          filed.get(name)?.push([place, entry]) ?? filed.set(name, [[place, entry]]);
      }
      const key = await keyFor(kind);
      const items = await Promise.all(
        [...filed].map(async ([name, part]) => [name, await encrypt(part, key, name)] as const),
      );
      if (items.reduce((sum, [, { data }]) => sum + data.length, 0) <= MAX_CHARACTERS)
        await session.set({ ...Object.fromEntries(items), shards: { kind } });
    },

    async at(origin: string): Promise<Match<Entry>[] | undefined> {
      const found = await read<[number, Entry]>([...new Set(keysFor(targetOf(origin).host).map(shardOf))]);
      return found && indexEntries([...new Map(found.sort(([a], [b]) => a - b)).values()])(origin);
    },

    hosts: () => read<string>([HOSTS]),
  };
}
