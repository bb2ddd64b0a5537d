// A background that wakes would have to decrypt and index a whole vault to answer one request. So a large
// vault is also kept in small encrypted parts, filed by host, in memory-only storage.
import { decrypt, encrypt, type Sealed } from './cipher.ts';
import type { Entry } from './entry.ts';
import type { Protection } from './envelope.ts';
import { fileEntries, indexEntries, keysFor, type Match } from './lookup.ts';
import { targetOf } from './pattern.ts';
import type { Storage } from './platform.ts';
import { automaticHosts } from './second-hosts.ts';

/** Fewer entries open as quickly whole. */
const MIN_ENTRIES = 200;
/** The storage holds 10 MB, and the active logins must always fit. */
const MAX_CHARACTERS = 5_000_000;
/** No entry takes fewer characters. */
const MIN_ENTRY_SIZE = 100;
const NAMES = Array.from({ length: 1024 }, (_, index) => `shard ${index}`);

/** A key, and the list that is filed under it. */
type Filed<Item = unknown> = [string, Item[]];

function shardOf(key: string): string {
  let hash = 0;
  for (const character of key) hash = (hash * 31 + character.charCodeAt(0)) % 1_000_003;
  return NAMES[hash % NAMES.length] ?? '';
}

const hostsKey = (domain: string) => `hosts ${domain}`;

function partsOf(entries: readonly Entry[]): Map<string, Filed[]> {
  // An entry's place in the vault settles a tie.
  const places = new Map(entries.map((entry, place) => [entry, place]));
  const parts = new Map<string, Filed[]>();
  const add = (key: string, items: unknown[]) =>
    parts.get(shardOf(key))?.push([key, items]) ?? parts.set(shardOf(key), [[key, items]]);
  for (const [key, filed] of fileEntries(entries))
    add(
      key,
      filed.map(({ entry }) => [places.get(entry), entry]),
    );
  for (const [domain, hosts] of automaticHosts(entries)) add(hostsKey(domain), hosts);
  return parts;
}

export function createShards(session: Storage, keyFor: (kind: Protection['kind']) => Promise<CryptoKey>) {
  /** What is filed under these keys. Undefined when there are no shards to go by. */
  async function read<Item>(keys: string[]): Promise<Item[] | undefined> {
    const names = [...new Set(keys.map(shardOf))];
    const stored = await session.get(['shards', ...names]);
    const head = stored.shards as { kind: Protection['kind'] } | undefined;
    if (!head) return undefined;
    const key = await keyFor(head.kind);
    const parts = await Promise.all(
      names.map((name) =>
        stored[name] ? decrypt<Filed<Item>[]>(stored[name] as Sealed, key, name) : { value: [] },
      ),
    );
    if (!parts.every((part) => typeof part === 'object')) return undefined;
    return parts
      .flatMap(({ value }) => value)
      .flatMap(([filed, items]) => (keys.includes(filed) ? items : []));
  }

  const exist = async () => Boolean((await session.get('shards')).shards);

  return {
    /** To be called before the vault changes. */
    async drop(): Promise<void> {
      if (await exist()) await session.remove(['shards', ...NAMES]);
    },

    async write(entries: readonly Entry[], kind: Protection['kind']): Promise<void> {
      if (entries.length < MIN_ENTRIES || entries.length * MIN_ENTRY_SIZE > MAX_CHARACTERS || (await exist()))
        return;
      const key = await keyFor(kind);
      const items = await Promise.all(
        [...partsOf(entries)].map(async ([name, part]) => [name, await encrypt(part, key, name)] as const),
      );
      if (items.reduce((sum, [, { data }]) => sum + data.length, 0) <= MAX_CHARACTERS)
        await session.set({ ...Object.fromEntries(items), shards: { kind } });
    },

    async at(origin: string): Promise<Match<Entry>[] | undefined> {
      const found = await read<[number, Entry]>(keysFor(targetOf(origin).host));
      return found && indexEntries([...new Map(found.sort(([a], [b]) => a - b)).values()])(origin);
    },

    hosts: (domain: string) => read<string>([hostsKey(domain)]),
  };
}
