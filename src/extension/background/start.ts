import browser from 'webextension-polyfill';
import { originOf } from '../../protocol/origin.ts';
import { findScheme } from '../../protocol/schemes/registry.ts';
import { noted, noteFailure } from '../failures/index.ts';
import { createSession, type Platform } from '../session/index.ts';
import { createNavigations } from '../transport/navigations.ts';
import { storeOf } from '../transport/requests.ts';
import type { CreateTransport } from '../transport/transport.ts';
import { createVisits } from '../transport/visits.ts';
import { createInspector } from './display/inspector.ts';
import { createPromptWindow } from './display/prompt-window.ts';
import { createToolbar } from './display/toolbar.ts';
import { showVaultWindow } from './display/vault-window.ts';
import { welcomeOnInstall } from './events/first-run.ts';
import { followScreenLock } from './events/screen-lock.ts';
import { createSiteData } from './events/site-data.ts';
import { followSync } from './events/sync.ts';
import { findClosedTabs, findOpenTabs, followTabs } from './events/tabs.ts';
import { createTimers } from './events/timers.ts';
import { followUpdates } from './events/updates.ts';
import { createHandlers } from './messages/handlers.ts';
import { serve } from './messages/serve.ts';
import { createDrafts } from './storage/drafts.ts';
import { createFailureLog } from './storage/failure-log.ts';
import { createPolicySource } from './storage/policy.ts';
import { createSavedEntries } from './storage/saved-entries.ts';
import { createSavedLogins } from './storage/saved-logins.ts';
import { createStoredSettings } from './storage/settings.ts';
import { siteStorage } from './storage/site-storage.ts';
import { createStoredState } from './storage/state.ts';
import { createSurviving } from './storage/surviving.ts';
import { createWaiting } from './storage/waiting.ts';

/** Wires the parts together. Every lasting listener is registered before this returns. */
export function start(createTransport: CreateTransport): void {
  const ready = () => starting;
  const failures = createFailureLog();
  const stored = createStoredState();
  const surviving = createSurviving(async ({ logins, pauses }) => {
    const session = await ready();
    for (const store of new Set([...logins, ...pauses].map(({ space }) => space.store)))
      session.storeClosed(store);
  });
  const policy = createPolicySource(async (changes) => {
    const [session] = await Promise.all([ready(), settings.followPolicy()]);
    await session.savedChanged(changes);
    await session.settingsChanged();
  });
  const settings = createStoredSettings(policy);
  const savedEntries = createSavedEntries(policy, {
    locked: async () => (await ready()).savedLocked(),
    touched: () => sync.soon(),
    dropDeviceKey: surviving.changeKey,
  });
  const waiting = createWaiting(() => showVaultWindow().catch(noted('open vault window')));
  const saved = createSavedLogins(savedEntries, policy, waiting, async (changes) =>
    (await ready()).savedChanged(changes),
  );
  const sync = followSync(saved, policy);
  const siteData = createSiteData(async (place) => (await ready()).siteDataCleared(place));
  const visits = createVisits(browser.storage.session, () => browser.tabs.query({}), saved.mayStartNear);
  const navigations = createNavigations(visits);
  const transport = createTransport(ready, navigations);
  const drafts = createDrafts();
  const inspector = createInspector();
  const toolbar = createToolbar();
  const showPrompt = createPromptWindow(ready);
  const updateIfIdle = followUpdates(ready, surviving.flush);
  const setTimers = createTimers(async () => {
    await Promise.all([(await ready()).timePassed(), siteData.check()]);
  }, saved.vault.status);

  const platform: Platform = {
    schemes: findScheme,
    saved,
    settings: settings.of,
    sitesOff: settings.sitesOff,
    wasCleared: siteData.wasCleared,
    site: siteStorage,
    askersOf: visits.askersOfDocument,
    storeOf: (tabId) => browser.tabs.get(tabId).then(storeOf, noted('get tab')),
    openPages: async () =>
      (await browser.tabs.query({})).flatMap(({ id = -1, url }): [number, string][] =>
        originOf(url) ? [[id, originOf(url)]] : [],
      ),
    trace: inspector.record,
    failed: noteFailure,
    save(state) {
      surviving.keep(state);
      return stored.save(state);
    },
    now: () => Date.now(),
    setTimer(milliseconds, run) {
      const timer = setTimeout(run, milliseconds);
      return () => clearTimeout(timer);
    },
    async present(plan) {
      toolbar.paint(plan);
      setTimers(plan);
      updateIfIdle(plan);
      await Promise.all([showPrompt(plan), siteData.follow(plan)]);
    },
    async navigate(tabId, url) {
      await visits.steered(tabId);
      await browser.tabs.update(tabId, { url }).catch(noted('navigate'));
    },
    // Past the cache, which may hold the page of another user, and past a site's service worker.
    reload: (tabId) => browser.tabs.reload(tabId, { bypassCache: true }).catch(noted('reload')),
    // Chrome cannot replace an entry, but there a rule leads the reload away from the address.
    async dropUserinfo(tabId, url) {
      await visits.steered(tabId);
      if (__BUILD__ !== 'firefox') await platform.reload(tabId);
      else await browser.tabs.update(tabId, { url, loadReplace: true }).catch(noted('navigate'));
    },
    shownIn: (tabId) => navigations.trails.get(tabId)?.shown,
  };

  async function startSession() {
    const [state] = await Promise.all([stored.load().catch(noted('load state')), settings.loaded]);
    const survived = state ? undefined : await surviving.load().catch(noted('load surviving state'));
    const session = createSession(platform, transport, state ?? survived);
    if (survived) await findOpenTabs(session).catch(noted('find open tabs'));
    void session.started();
    findClosedTabs(session, Object.keys(state?.tabs ?? {}).map(Number)).catch(noted('find closed tabs'));
    return session;
  }

  const starting = startSession();
  const handlers = starting.then((session) =>
    createHandlers({ session, settings, saved, policy, inspector, failures, drafts, sync, visits }),
  );

  followTabs(ready, navigations, toolbar, inspector);
  followScreenLock(ready, saved.vault);
  serve(() => handlers);
  welcomeOnInstall();
}
