// The gate's connection to Redis. While there is none, every command fails at once and names the cause.
import { redisStore, type Store } from '../../server/index.ts';
import { log } from './log.ts';

/** For connecting, and for each answer. */
const TIME_LIMIT = 2000;
const PAUSE = 250;

export interface Redis {
  store: Store;
  close(): void;
}

function inTime<Value>(work: Promise<Value>, late: (error: Error) => void): Promise<Value> {
  const timer = setTimeout(() => late(new Error(`no answer in ${TIME_LIMIT} ms`)), TIME_LIMIT);
  return work.finally(() => clearTimeout(timer));
}

/** Resolves after the first try, whatever came of it. It keeps trying. */
export async function connectRedis(url: string): Promise<Redis> {
  const { createClient } = await import('@redis/client');
  const { host, password } = new URL(url);
  let send: ((words: string[]) => Promise<unknown>) | undefined;
  let cause = '';
  let hangUp = () => {};
  let closed = false;

  function connect(): Promise<void> {
    if (closed) return Promise.resolve();
    // The client's own reconnection waits for a socket to close, which a silent one never does.
    const client = createClient({ url, disableOfflineQueue: true, socket: { reconnectStrategy: false } });
    return new Promise((settled) => {
      let over = false;
      hangUp = () => {
        over = true;
        send = undefined;
        if (client.isOpen) client.destroy();
      };
      function lose({ message, code }: NodeJS.ErrnoException): void {
        if (over) return;
        hangUp();
        const text = code ?? (password ? message.replaceAll(password, '...') : message);
        if (text !== cause) log(`Redis at ${host} cannot be used: ${text}`);
        cause = text;
        setTimeout(connect, PAUSE).unref();
        settled();
      }
      client.on('error', lose);
      const greeted = client.connect().then(() => client.ping());
      inTime(greeted, lose).then(() => {
        if (over) return;
        if (cause) log(`Redis at ${host} is back`);
        cause = '';
        send = (words) => inTime(client.sendCommand(words), lose);
        settled();
      }, lose);
    });
  }

  await connect();
  return {
    store: redisStore((words) => send?.(words) ?? Promise.reject(new Error('Redis is not connected'))),
    close() {
      closed = true;
      hangUp();
    },
  };
}
