import browser from 'webextension-polyfill';
import type { LoadMutualEngine } from '../protocol/schemes/mutual/client.ts';
import { createSchemes } from '../protocol/schemes/registry.ts';
import { resume } from '../session/lifecycle.ts';
import { createSession, type Host, type Session } from '../session/session.ts';
import { createNavigations } from '../transport/navigations.ts';
import type { Transport } from '../transport/transport.ts';
import { createHandlers } from './handlers.ts';
import { createInspector } from './inspector.ts';
import { serve } from './messages.ts';
import { createPromptWindows } from './prompt-windows.ts';
import { createSavedLogins } from './saved-logins.ts';
import { createSettingsStore } from './settings-store.ts';
import { createStateStore } from './state-store.ts';
import { followSystem } from './system-events.ts';
import { followTabs } from './tab-events.ts';
import { createTimers } from './timers.ts';
import { createToolbar } from './toolbar.ts';

/** A tab may be gone by the time it is told to move. */
const ifStillOpen = (work: Promise<unknown>) =>
  work.then(
    () => {},
    () => {},
  );

/** Wires the parts together. Every lasting listener is registered before this returns. */
export function start(transport: Transport, loadMutual: LoadMutualEngine): void {
  const ready = (): Promise<Session> => loaded;
  const schemes = createSchemes(loadMutual);
  const navigations = createNavigations();
  const carrier = transport(ready, navigations);
  const stored = createStateStore();
  const settings = createSettingsStore();
  const saved = createSavedLogins(schemes);
  const inspector = createInspector();
  const toolbar = createToolbar();
  const showPrompts = createPromptWindows(ready);
  const setTimers = createTimers(ready, saved.vault);

  const host: Host = {
    now: () => Date.now(),
    setTimer(milliseconds, run) {
      const timer = setTimeout(run, milliseconds);
      return () => clearTimeout(timer);
    },
    save: stored.save,
    async present() {
      const session = await ready();
      toolbar.paint(session);
      setTimers(session);
      await showPrompts(session);
    },
    schemes,
    settings: settings.of,
    saved,
    navigate: (tabId, url) =>
      ifStillOpen(
        browser.tabs.update(tabId, { url: url.startsWith('/') ? browser.runtime.getURL(url) : url }),
      ),
    // Past the cache, which may hold the page of another user, and past a site's service worker.
    reload: (tabId) => ifStillOpen(browser.tabs.reload(tabId, { bypassCache: true })),
    shownIn: (tabId) => navigations.trails.get(tabId)?.shown,
    trace: inspector.record,
  };

  const loaded = Promise.all([stored.load(), settings.loaded]).then(([state]) =>
    createSession(host, carrier, state),
  );
  void loaded.then(resume);
  followTabs(ready, navigations, toolbar, inspector);
  followSystem(ready, saved.vault);
  serve(createHandlers({ ready, settings, saved, inspector }));
}
