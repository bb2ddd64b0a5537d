// Anybody may ask for a key exchange or a password's hash, and one takes from ten milliseconds to a second. So they
// run off the event loop, a few at a time, and only so many may wait.
import type { Worker } from 'node:worker_threads';
import { native } from './native.ts';
import { Unavailable } from './unavailable.ts';

const MAX_THREADS = 4;
/** The least time between two starts of a thread, so that one which can never start costs little. */
const RESTART_PAUSE = 1000;

interface Work<Job, Result> {
  /** What the jobs are called in a message. */
  name: string;
  /** The script that calls `serveJobs`. The library's build writes it beside this module. */
  file: string;
  run(job: Job): Result;
}

type Runner<Job, Result> = (job: Job) => Promise<Result>;

function startWorker(file: string): Worker | undefined {
  try {
    const threads = native('node:worker_threads');
    return threads && new threads.Worker(new URL(file, import.meta.url), { execArgv: [] });
  } catch {
    return undefined;
  }
}

/**
 * Runs one job at a time in a thread. While there is none, the work stays in this one: the platform may have no
 * threads, a bundler may have left the worker's file behind, or the process may be out of file descriptors.
 */
function createRunner<Job, Result>({ file, run }: Work<Job, Result>): Runner<Job, Result> {
  // Other requests get their turn between two jobs.
  const onEventLoop = (job: Job) => new Promise((resolve) => setTimeout(resolve)).then(() => run(job));
  let worker: Worker | undefined;
  let startedAt = -Infinity;
  let current: { job: Job; resolve(result: Result | Promise<Result>): void } | undefined;

  function start(): void {
    startedAt = Date.now();
    const thread = startWorker(file);
    worker = thread;
    function end(): void {
      if (worker !== thread) return;
      worker = undefined;
      current?.resolve(onEventLoop(current.job));
      current = undefined;
    }
    thread?.on('error', end).on('exit', end);
    thread?.on('message', (result) => {
      // A late answer of a thread that has ended is not that of the present job.
      if (worker !== thread) return;
      thread.unref();
      current?.resolve(result);
      current = undefined;
    });
  }

  return (job) =>
    new Promise((resolve) => {
      // The clock may have been set back.
      if (!worker && Math.abs(Date.now() - startedAt) >= RESTART_PAUSE) start();
      if (!worker) return resolve(onEventLoop(job));
      current = { job, resolve };
      worker.ref();
      worker.postMessage(job);
    });
}

/** Returns a function that runs a job in its turn. It rejects at once when `maxWaiting` others wait. */
export function createQueue<Job, Result>(work: Work<Job, Result>) {
  const idle: Runner<Job, Result>[] = [];
  const waiting: ((runner: Runner<Job, Result>) => void)[] = [];
  let started = 0;

  function takeRunner(maxWaiting: number): Runner<Job, Result> | Promise<Runner<Job, Result>> {
    const free = idle.pop();
    if (free) return free;
    // One core is left to the event loop.
    if (started < Math.max(1, Math.min(MAX_THREADS, (native('node:os')?.availableParallelism() ?? 1) - 1))) {
      started++;
      return createRunner(work);
    }
    if (waiting.length >= maxWaiting) throw new Unavailable(`Too many ${work.name} are waiting`);
    return new Promise((resolve) => waiting.push(resolve));
  }

  return async (job: Job, maxWaiting: number): Promise<Result> => {
    const runner = await takeRunner(maxWaiting);
    try {
      return await runner(job);
    } finally {
      const next = waiting.shift();
      if (next) next(runner);
      else idle.push(runner);
    }
  };
}

/** The worker's side of a queue. */
export function serveJobs<Job>(run: (job: Job) => unknown): void {
  const port = native('node:worker_threads')?.parentPort;
  port?.on('message', (job) => port.postMessage(run(job)));
}
