import { RecentMap } from '../protocol/recent-map.ts';
import type { Context } from './context.ts';
import { planOf } from './plan.ts';
import type { Host, Transport } from './ports.ts';
import type { State } from './state.ts';

const TOUCH_DELAY = 250;
const MAX_EXCHANGES = 2000;

/** A context whose commits run one after another. */
export function createContext(host: Host, transport: Transport, state: State): Context {
  let running: Promise<unknown> = Promise.resolve();
  let queued: Promise<void> | undefined;
  let touched = false;

  function commit(): Promise<void> {
    queued ??= running.then(async () => {
      queued = undefined;
      const plan = await planOf(context);
      // The browser is changed first: a stop in between then never leaves a stored logout that still signs.
      try {
        await transport.apply(plan);
      } finally {
        await host.save(state);
        await host.present(plan);
      }
    });
    running = queued.catch(() => {});
    return queued;
  }

  function touch(): void {
    if (touched) return;
    touched = true;
    host.setTimer(TOUCH_DELAY, () => {
      touched = false;
      void commit();
    });
  }

  const context: Context = {
    ...{ state, host, transport, commit, touch },
    exchanges: new RecentMap(MAX_EXCHANGES),
    tests: new Map(),
    held: new Set(),
    loads: new Set(),
    onShown: new Map(),
    secondHosts: new Map(),
    closed: new RecentMap(100),
  };
  return context;
}
