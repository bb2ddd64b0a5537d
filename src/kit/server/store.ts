import { RecentMap } from '../../protocol/recent-map.ts';

/** Where Digest nonces and Mutual sessions live. Values are plain JSON. */
export interface Store {
  get<Value>(key: string): Promise<Value | undefined>;
  /**
   * Replaces a value with `change(value)` atomically, since replay protection rests on it. Undefined
   * deletes the key. The value may be dropped after `ttl` milliseconds, or sooner when space runs out.
   * `change` may be called again after a conflict; its last call counts.
   */
  update<Value>(
    key: string,
    ttl: number,
    change: (value: Value | undefined) => Value | undefined,
  ): Promise<void>;
}

/** A store for one process. When it is full, the entry that was changed longest ago goes. */
export function memoryStore({ maxEntries = 10_000 } = {}): Store {
  const entries = new RecentMap<string, { value: unknown; expires: number }>(maxEntries);
  function read<Value>(key: string): Value | undefined {
    const entry = entries.get(key);
    return entry && entry.expires > Date.now() ? (entry.value as Value) : undefined;
  }
  return {
    get: async (key) => read(key),
    async update(key, ttl, change) {
      const value = change(read(key));
      if (value === undefined) entries.delete(key);
      else entries.set(key, { value, expires: Date.now() + ttl });
    },
  };
}
