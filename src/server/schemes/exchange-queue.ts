// Anybody may ask for a key exchange, and one takes from ten milliseconds to a second. So they run off the
// event loop, a few at a time, and only so many may wait.
import type { Worker } from 'node:worker_threads';
import { native } from '../native.ts';
import { Unavailable } from '../unavailable.ts';
import { type ExchangeJob, type ExchangeResult, exchangeKeys } from './key-exchange.ts';

/** The library's build writes it beside this module. */
const WORKER_FILE = './mutual-worker.js';
const MAX_THREADS = 4;

type Runner = (job: ExchangeJob) => Promise<ExchangeResult>;

/** Other requests get their turn between two exchanges. */
const onEventLoop: Runner = (job) => new Promise((resolve) => setTimeout(() => resolve(exchangeKeys(job))));

function startWorker(): Worker | undefined {
  try {
    const threads = native('node:worker_threads');
    return threads && new threads.Worker(new URL(WORKER_FILE, import.meta.url), { execArgv: [] });
  } catch {
    return undefined;
  }
}

/** Where there are no threads, or a bundler has left the worker's file behind, the work stays in this one. */
function createRunner(): Runner {
  let worker = startWorker();
  let current:
    | { job: ExchangeJob; resolve(result: ExchangeResult | Promise<ExchangeResult>): void }
    | undefined;
  worker?.on('message', (result) => {
    worker?.unref();
    current?.resolve(result);
    current = undefined;
  });
  worker?.on('error', () => {
    worker = undefined;
    current?.resolve(onEventLoop(current.job));
  });
  return (job) =>
    new Promise((resolve) => {
      if (!worker) return resolve(onEventLoop(job));
      current = { job, resolve };
      worker.ref();
      worker.postMessage(job);
    });
}

const idle: Runner[] = [];
const waiting: ((runner: Runner) => void)[] = [];
let started = 0;

function takeRunner(maxWaiting: number): Runner | Promise<Runner> {
  const free = idle.pop();
  if (free) return free;
  // One core is left to the event loop.
  if (started < Math.max(1, Math.min(MAX_THREADS, (native('node:os')?.availableParallelism() ?? 1) - 1))) {
    started++;
    return createRunner();
  }
  if (waiting.length >= maxWaiting) throw new Unavailable('Too many Mutual key exchanges are waiting');
  return new Promise((resolve) => waiting.push(resolve));
}

export async function queueExchange(job: ExchangeJob, maxWaiting: number): Promise<ExchangeResult> {
  const runner = await takeRunner(maxWaiting);
  try {
    return await runner(job);
  } finally {
    const next = waiting.shift();
    if (next) next(runner);
    else idle.push(runner);
  }
}
