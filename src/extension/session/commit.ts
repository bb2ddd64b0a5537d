import { RecentMap } from '../../protocol/recent-map.ts';
import { createTurns } from '../../protocol/turns.ts';
import { keepWithinBudget } from './budget.ts';
import { follow } from './change.ts';
import type { Context } from './context.ts';
import { type Plan, planOf } from './plan.ts';
import type { Platform, Transport } from './ports.ts';
import { isEmpty, type State } from './state.ts';

const SOON = 250;
const SAVE_RETRY = 5000;

/** A context that applies and saves its state whenever that changes. These commits run one after another. */
export function createContext(platform: Platform, transport: Transport, state: State): Context {
  let running: Promise<unknown> = Promise.resolve();
  let queued: Promise<void> | undefined;
  let delayed = false;
  let unsaved = !isEmpty(state);
  let cancelRetry: (() => void) | undefined;

  /** Each step is taken even if the one before has failed. Resolves to whether it worked. */
  async function step(name: string, work: () => unknown): Promise<boolean> {
    try {
      await work();
      return true;
    } catch (error) {
      platform.failed(name, error);
      return false;
    }
  }

  async function save(): Promise<void> {
    cancelRetry?.();
    unsaved = false;
    if (await step('save', () => platform.save(state))) return;
    unsaved = true;
    // Trying again also keeps the background up, whose memory is now the only place that has the state.
    cancelRetry = platform.setTimer(SAVE_RETRY, commit);
  }

  async function pass(): Promise<void> {
    let plan: Plan | undefined;
    await step('trim', () => keepWithinBudget(context));
    // The browser is changed first: a stop in between then never leaves a stored logout that still signs.
    await step('apply', async () => {
      plan = await planOf(context);
      await transport.apply(plan);
    });
    if (unsaved) await save();
    await step('present', () => plan && platform.present(plan));
  }

  function commit(): Promise<void> {
    queued ??= running.then(() => {
      queued = undefined;
      return pass();
    });
    running = queued;
    return queued;
  }

  follow(state, (urgency) => {
    unsaved = true;
    if (urgency === 'now') return void commit();
    if (delayed) return;
    delayed = true;
    platform.setTimer(SOON, () => {
      delayed = false;
      void commit();
    });
  });

  const context: Context = {
    state,
    platform,
    transport,
    commit,
    exchanges: new Map(),
    contested: new RecentMap(100),
    checks: new Map(),
    proved: new RecentMap(500),
    tests: new Map(),
    inTurn: createTurns(),
    expected: new Map(),
    restored: new WeakSet(state.logins),
    seenPasswords: new WeakMap(),
    onShown: new Map(),
    closed: new RecentMap(100),
    locks: 0,
  };
  return context;
}
