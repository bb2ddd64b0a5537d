import type { LoadMutualEngine } from '../protocol/schemes/mutual/client.ts';
import type { Plan, State } from '../session/index.ts';
import { createNavigations } from '../transport/navigations.ts';
import type { CreateTransport } from '../transport/transport.ts';
import type { Core } from './core.ts';
import { createFailureLog } from './failure-log.ts';
import { welcomeOnInstall } from './first-run.ts';
import { createInspector } from './inspector.ts';
import { serve } from './messages.ts';
import { onDemand } from './on-demand.ts';
import { createPolicyStore } from './policy-store.ts';
import { createPromptWindow } from './prompt-window.ts';
import { createSavedStore } from './saved-store.ts';
import { followScreenLock } from './screen-lock.ts';
import { createSiteData } from './site-data.ts';
import { createStateStore } from './state-store.ts';
import { followTabs } from './tab-events.ts';
import { createTimers } from './timers.ts';
import { createToolbar } from './toolbar.ts';
import { followUpdates } from './updates.ts';

/** Wires the parts together. Every lasting listener is registered before this returns. */
export function start(createTransport: CreateTransport, loadMutual: LoadMutualEngine): void {
  const failures = createFailureLog();
  const stored = createStateStore();
  const policy = createPolicyStore(async (changes) => {
    const { session, settings } = await sessions.core();
    await settings.followPolicy();
    await session.savedChanged(changes);
    await session.settingsChanged();
  });
  const store = createSavedStore(policy, async () => (await sessions.ifNeeded())?.savedLocked());
  const siteData = createSiteData(async (place) => (await sessions.ready()).siteDataCleared(place));
  const sessions = onDemand(stored, load, store.isNear);
  const navigations = createNavigations();
  const transport = createTransport(sessions, navigations);
  const inspector = createInspector();
  const toolbar = createToolbar();
  const showPrompt = createPromptWindow(sessions);
  const updateIfIdle = followUpdates(sessions.ready);
  const setTimers = createTimers(async () => {
    const session = await sessions.ready();
    await Promise.all([session.timePassed(), siteData.check()]);
  }, store.vault.status);

  async function present(plan: Plan): Promise<void> {
    toolbar.paint(await sessions.ready());
    setTimers(plan);
    updateIfIdle(plan);
    await showPrompt(plan);
  }

  async function load(state?: State): Promise<Core> {
    const { createCore } = await import('./core.ts');
    return createCore(
      {
        transport,
        navigations,
        policy,
        store,
        inspector,
        siteData,
        failures,
        loadMutual,
        present,
        save: stored.save,
      },
      state,
    );
  }

  followTabs(sessions, navigations, toolbar, inspector);
  followScreenLock(sessions.ready, store.vault);
  serve(async () => (await sessions.core()).handlers);
  welcomeOnInstall();
}
