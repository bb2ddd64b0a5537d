import browser from 'webextension-polyfill';
import type { LoadMutualEngine } from '../protocol/schemes/mutual/client.ts';
import { createSchemes } from '../protocol/schemes/registry.ts';
import { createSession, type Host, type Session } from '../session/index.ts';
import { createNavigations } from '../transport/navigations.ts';
import type { CreateTransport } from '../transport/transport.ts';
import { welcomeOnInstall } from './first-run.ts';
import { createHandlers } from './handlers.ts';
import { createInspector } from './inspector.ts';
import { serve } from './messages.ts';
import { createPolicyStore } from './policy-store.ts';
import { createPromptWindow } from './prompt-window.ts';
import { createSavedLogins } from './saved-logins.ts';
import { followScreenLock } from './screen-lock.ts';
import { createSettingsStore } from './settings-store.ts';
import { createSiteData } from './site-data.ts';
import { createStateStore } from './state-store.ts';
import { sameSite } from './suffixes.ts';
import { followTabs } from './tab-events.ts';
import { createTimers } from './timers.ts';
import { createToolbar } from './toolbar.ts';
import { followUpdates, takeKept } from './updates.ts';

/** A tab may be gone by the time it is told to move. */
const ifStillOpen = (work: Promise<unknown>) =>
  work.then(
    () => {},
    () => {},
  );

/** Wires the parts together. Every lasting listener is registered before this returns. */
export function start(createTransport: CreateTransport, loadMutual: LoadMutualEngine): void {
  const ready = (): Promise<Session> => loaded;
  const schemes = createSchemes(loadMutual);
  const navigations = createNavigations();
  const transport = createTransport(ready, navigations);
  const stored = createStateStore();
  const policy = createPolicyStore(async (changes) => {
    const [session] = await Promise.all([ready(), settings.followPolicy()]);
    await session.savedChanged(changes);
    await session.settingsChanged();
  });
  const settings = createSettingsStore(policy);
  const saved = createSavedLogins(schemes, policy);
  const inspector = createInspector();
  const toolbar = createToolbar();
  const showPrompt = createPromptWindow(ready);
  const siteData = createSiteData(ready);
  const updateIfIdle = followUpdates(ready);
  const setTimers = createTimers(async () => {
    await Promise.all([(await ready()).timePassed(), siteData.check()]);
  }, saved.vault.status);

  const host: Host = {
    now: () => Date.now(),
    setTimer(milliseconds, run) {
      const timer = setTimeout(run, milliseconds);
      return () => clearTimeout(timer);
    },
    save: stored.save,
    async present(plan) {
      toolbar.paint(await ready());
      setTimers(plan);
      updateIfIdle(plan);
      await Promise.all([showPrompt(plan), siteData.follow(plan)]);
    },
    sameSite,
    wasCleared: siteData.wasCleared,
    schemes,
    settings: settings.of,
    saved,
    navigate: (tabId, url) => ifStillOpen(browser.tabs.update(tabId, { url })),
    // Past the cache, which may hold the page of another user, and past a site's service worker.
    reload: (tabId) => ifStillOpen(browser.tabs.reload(tabId, { bypassCache: true })),
    shownIn: (tabId) => navigations.trails.get(tabId)?.shown,
    trace: inspector.record,
  };

  const loaded = Promise.all([stored.load(), takeKept(), settings.loaded]).then(([state, kept]) =>
    createSession(host, transport, state ?? kept),
  );
  void loaded.then((session) => session.started());
  followTabs(ready, navigations, toolbar, inspector);
  followScreenLock(ready, saved.vault);
  serve(createHandlers({ ready, settings, saved, policy, inspector }));
  welcomeOnInstall();
}
