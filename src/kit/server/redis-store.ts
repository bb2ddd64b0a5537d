import type { Store } from './store.ts';

/** A connected client or cluster of `redis` or `ioredis`, or a function that sends one command. */
export type RedisClient =
  | { call(command: string, ...args: string[]): Promise<unknown> }
  | { sendCommand(words: string[]): Promise<unknown> }
  | { masters: unknown; sendCommand(key: string, isReadonly: boolean, words: string[]): Promise<unknown> }
  | ((words: string[]) => Promise<unknown>);

export interface RedisOptions {
  /** Goes before every key. The default is `vestibule:`. */
  prefix?: string;
  /** Milliseconds after which Redis counts as down. The default is 2000. */
  timeout?: number;
}

/** Writes a key only if it still holds what was read. The empty string stands for no value. */
const COMPARE_AND_SET = `if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then return 0 end
if ARGV[2] == '' then redis.call('DEL', KEYS[1]) else redis.call('SET', KEYS[1], ARGV[2], 'PX', ARGV[3]) end
return 1`;

/** A store that several processes share. */
export function redisStore(
  client: RedisClient,
  { prefix = 'vestibule:', timeout = 2000 }: RedisOptions = {},
): Store {
  function send(key: string, words: [string, ...string[]]): Promise<unknown> {
    if (typeof client === 'function') return client(words);
    if ('call' in client) return client.call(...words);
    // A replica may be behind, so a read goes to the key's master too.
    return 'masters' in client ? client.sendCommand(prefix + key, false, words) : client.sendCommand(words);
  }
  const read = async (key: string) => String((await send(key, ['GET', prefix + key])) ?? '');
  const parse = (text: string) => (text ? JSON.parse(text) : undefined);

  /** Clients queue commands while Redis is away, so the wait needs an end. */
  function inTime<Value>(work: (isLate: () => boolean) => Promise<Value>): Promise<Value> {
    return new Promise((resolve, reject) => {
      let late = false;
      const timer = setTimeout(() => {
        late = true;
        reject(new Error(`Redis gave no answer in ${timeout} ms`));
      }, timeout);
      work(() => late)
        .then(resolve, reject)
        .finally(() => clearTimeout(timer));
    });
  }

  // A page's parallel requests all change one key. In one process they queue, and do not collide.
  const queues = new Map<string, Promise<unknown>>();

  return {
    get: (key) => inTime(async () => parse(await read(key))),

    update(key, ttl, change) {
      const before = queues.get(key);
      const done = inTime(async (isLate) => {
        await before;
        while (!isLate()) {
          const old = await read(key);
          const next = JSON.stringify(change(parse(old))) ?? '';
          if (!old && !next) return;
          if (
            Number(
              await send(key, [
                'EVAL',
                COMPARE_AND_SET,
                '1',
                prefix + key,
                old,
                next,
                String(Math.max(1, Math.ceil(ttl))),
              ]),
            )
          )
            return;
        }
      });
      const over: Promise<unknown> = done
        .catch(() => {})
        .then(() => queues.get(key) === over && queues.delete(key));
      queues.set(key, over);
      return done;
    },
  };
}
