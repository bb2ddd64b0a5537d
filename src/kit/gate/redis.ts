// The gate's connection to Redis. One that is lost is made anew, and commands wait for that. If it cannot be made,
// the log names the cause, and every command fails at once until a later try succeeds.
import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { redisStore, type Store } from '../server/index.ts';
import { log } from './log.ts';

/** For connecting, and for each answer. */
const TIME_LIMIT = 2000;
/** The least time from one try to connect to the next. */
const PAUSE = 250;
/** A write that changes nothing. A replica refuses it, though it would answer PING. */
const GREETING = ['DEL', 'vestibule:greeting'];

export interface Redis {
  store: Store;
  close(): void;
}

interface Connection {
  send(words: string[]): Promise<unknown>;
  /** Is aborted when the connection can no longer be used. */
  lost: AbortSignal;
}

/** The command was not run. After a failover, a new connection to the same address may reach the new primary. */
const isFromReplica = (error: unknown) => /\b(READONLY|MASTERDOWN)\b/.test((error as Error).message);

/** Node.js sends no server name unless it is told one, and RFC 6066 §3 allows no address as one. */
function tlsOptions({ protocol, hostname }: URL) {
  const isName = !isIP(hostname.replace(/^\[|\]$/g, ''));
  return protocol === 'rediss:' && { tls: true as const, servername: isName ? hostname : undefined };
}

/** Resolves once a primary has answered, or the connection is lost. `closed` hangs up. */
async function connect(url: string, closed: AbortSignal): Promise<Connection> {
  const { createClient } = await import('@redis/client');
  closed.throwIfAborted();
  // The client's own reconnection waits for a socket to close, which a silent one never does.
  const socket = { reconnectStrategy: false as const, ...tlsOptions(new URL(url)) };
  const client = createClient({ url, disableOfflineQueue: true, socket });
  const loss = new AbortController();
  function lose(cause: unknown): void {
    loss.abort(cause);
    if (client.isOpen) client.destroy();
  }
  client.on('error', lose);
  closed.addEventListener('abort', lose, { signal: loss.signal });

  function inTime<Value>(work: Promise<Value>): Promise<Value> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        lose(new Error(`no answer in ${TIME_LIMIT} ms`));
        reject(loss.signal.reason);
      }, TIME_LIMIT);
      work.finally(() => clearTimeout(timer)).then(resolve, reject);
    });
  }

  await inTime(client.connect().then(() => client.sendCommand(GREETING))).catch(lose);
  return {
    lost: loss.signal,
    send: (words) =>
      inTime(client.sendCommand(words)).catch((error) => {
        if (isFromReplica(error)) lose(error);
        throw error;
      }),
  };
}

/** Resolves after the first try, whatever came of it. It keeps trying. */
export async function connectRedis(url: string): Promise<Redis> {
  const { host, password } = new URL(url);
  const closing = new AbortController();
  /** Gives undefined while Redis cannot be used. */
  let current: Promise<Connection | undefined>;
  let loggedCause = '';

  function report({ message, code }: NodeJS.ErrnoException): void {
    const cause = code ?? (password ? message.replaceAll(password, '...') : message);
    if (cause !== loggedCause) log(`Redis at ${host} cannot be used: ${cause}`);
    loggedCause = cause;
  }

  async function tryToConnect(): Promise<Connection | undefined> {
    const paused = sleep(PAUSE, undefined, { ref: false });
    try {
      const connection = await connect(url, closing.signal);
      connection.lost.throwIfAborted();
      if (loggedCause) log(`Redis at ${host} is back`);
      loggedCause = '';
      current = Promise.resolve(connection);
      connection.lost.addEventListener('abort', () => {
        current = paused.then(tryToConnect);
      });
      return connection;
    } catch (error) {
      if (closing.signal.aborted) return undefined;
      report(error as Error);
      void paused.then(tryToConnect);
      return undefined;
    }
  }

  async function send(words: string[], mayRepeat = true): Promise<unknown> {
    const connection = await current;
    if (!connection) throw new Error('Redis is not connected');
    try {
      return await connection.send(words);
    } catch (error) {
      // A write whose answer was lost may have been made, so it is not sent again.
      const isHarmless = words[0] === 'GET' || isFromReplica(error);
      if (mayRepeat && connection.lost.aborted && isHarmless) return send(words, false);
      throw error;
    }
  }

  current = tryToConnect();
  await current;
  return { store: redisStore((words) => send(words)), close: () => closing.abort() };
}
