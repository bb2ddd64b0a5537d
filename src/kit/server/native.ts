// Node.js's own modules, where they exist. They are not imported, so the middleware still loads anywhere.
import type * as Crypto from 'node:crypto';
import type * as Os from 'node:os';
import type * as Threads from 'node:worker_threads';

interface Modules {
  'node:crypto': typeof Crypto;
  'node:os': typeof Os;
  'node:worker_threads': typeof Threads;
}

export const native = <Name extends keyof Modules>(name: Name): Modules[Name] | undefined =>
  globalThis.process?.getBuiltinModule?.(name) as Modules[Name] | undefined;
