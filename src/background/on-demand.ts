// Every page load wakes the background, and few have to do with a login. So the session's code waits until one does.
import { noted } from '../failures/index.ts';
import { isAtRest, type State } from '../session/index.ts';
import type { Sessions } from '../transport/transport.ts';
import type { Core } from './core.ts';
import { takeKept } from './events/updates.ts';
import type { StoredState } from './storage/state.ts';

export function onDemand(
  stored: StoredState,
  load: (state?: State) => Promise<Core>,
  isNear: (url: string) => Promise<boolean>,
): Sessions & { core(): Promise<Core> } {
  let loading: Promise<Core> | undefined;
  const restored = Promise.all([
    stored.load().catch(noted('load state')),
    takeKept().catch(noted('take kept state')),
  ]).then(([state, kept]) => {
    // What was kept across an update is stored again by the session.
    if (kept || (state && !isAtRest(state))) loading = load(state ?? kept);
    return state;
  });

  // Each call takes the same number of steps, which keeps the events in order.
  const reach = (needed: boolean) =>
    restored.then((state) => {
      if (needed) loading ??= load(state);
      return loading;
    });
  const ifNeeded = (needed = false) => reach(needed).then((core) => core?.session);

  return {
    ifNeeded,
    ready: () => ifNeeded(true) as ReturnType<Sessions['ready']>,
    core: () => reach(true) as Promise<Core>,
    forPage: async (url) => (await ifNeeded()) ?? ifNeeded(await isNear(url)),
  };
}
