import type { LoadMutualEngine } from '../protocol/schemes/mutual/client.ts';
import type { Plan, State } from '../session/index.ts';
import { createNavigations } from '../transport/navigations.ts';
import type { CreateTransport } from '../transport/transport.ts';
import type { Core } from './core.ts';
import { createInspector } from './display/inspector.ts';
import { createPromptWindow } from './display/prompt-window.ts';
import { createToolbar } from './display/toolbar.ts';
import { welcomeOnInstall } from './events/first-run.ts';
import { followScreenLock } from './events/screen-lock.ts';
import { createSiteData } from './events/site-data.ts';
import { followTabs } from './events/tabs.ts';
import { createTimers } from './events/timers.ts';
import { followUpdates } from './events/updates.ts';
import { serve } from './messages/serve.ts';
import { onDemand } from './on-demand.ts';
import { createFailureLog } from './storage/failure-log.ts';
import { createPolicySource } from './storage/policy.ts';
import { createSavedEntries } from './storage/saved-entries.ts';
import { createStoredState } from './storage/state.ts';

/** Wires the parts together. Every lasting listener is registered before this returns. */
export function start(createTransport: CreateTransport, loadMutual: LoadMutualEngine): void {
  const failures = createFailureLog();
  const stored = createStoredState();
  const policy = createPolicySource(async (changes) => {
    const { session, settings } = await sessions.core();
    await settings.followPolicy();
    await session.savedChanged(changes);
    await session.settingsChanged();
  });
  const savedEntries = createSavedEntries(policy, async () => (await sessions.ifNeeded())?.savedLocked());
  const siteData = createSiteData(async (place) => (await sessions.ready()).siteDataCleared(place));
  const sessions = onDemand(stored, load, savedEntries.isNear);
  const navigations = createNavigations();
  const transport = createTransport(sessions, navigations);
  const inspector = createInspector();
  const toolbar = createToolbar();
  const showPrompt = createPromptWindow(sessions);
  const updateIfIdle = followUpdates(sessions.ready);
  const setTimers = createTimers(async () => {
    const session = await sessions.ready();
    await Promise.all([session.timePassed(), siteData.check()]);
  }, savedEntries.vault.status);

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
        savedEntries,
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
  followScreenLock(sessions.ready, savedEntries.vault);
  serve(async () => (await sessions.core()).handlers);
  welcomeOnInstall();
}
