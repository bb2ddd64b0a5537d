// The session, the schemes and the answers to the UI: all that is loaded on demand.

import browser from 'webextension-polyfill';
import { noted, noteFailure } from '../failures/index.ts';
import type { LoadMutualEngine } from '../protocol/schemes/mutual/client.ts';
import { createSchemes } from '../protocol/schemes/registry.ts';
import { createSession, type Plan, type Platform, type State, type Transport } from '../session/index.ts';
import type { Navigations } from '../transport/navigations.ts';
import type { Inspector } from './display/inspector.ts';
import type { SiteData } from './events/site-data.ts';
import { createHandlers } from './messages/handlers.ts';
import type { FailureLog } from './storage/failure-log.ts';
import type { PolicySource } from './storage/policy.ts';
import type { SavedEntries } from './storage/saved-entries.ts';
import { createSavedLogins } from './storage/saved-logins.ts';
import { createStoredSettings } from './storage/settings.ts';
import { sameSite } from './storage/suffixes.ts';

export interface Parts {
  transport: Transport;
  navigations: Navigations;
  policy: PolicySource;
  savedEntries: SavedEntries;
  inspector: Inspector;
  siteData: SiteData;
  failures: FailureLog;
  loadMutual: LoadMutualEngine;
  save: Platform['save'];
  present(plan: Plan): Promise<void>;
}

export async function createCore(parts: Parts, state?: State) {
  const { transport, navigations, policy, inspector, siteData, failures } = parts;
  const schemes = createSchemes(parts.loadMutual);
  const settings = createStoredSettings(policy);
  const saved = createSavedLogins(schemes, parts.savedEntries, policy);
  await settings.loaded;

  const platform: Platform = {
    now: () => Date.now(),
    setTimer(milliseconds, run) {
      const timer = setTimeout(run, milliseconds);
      return () => clearTimeout(timer);
    },
    save: parts.save,
    present: async (plan) => void (await Promise.all([parts.present(plan), siteData.follow(plan)])),
    sameSite,
    wasCleared: siteData.wasCleared,
    schemes,
    settings: settings.of,
    saved,
    navigate: async (tabId, url) => void (await browser.tabs.update(tabId, { url }).catch(noted('navigate'))),
    // Past the cache, which may hold the page of another user, and past a site's service worker.
    reload: (tabId) => browser.tabs.reload(tabId, { bypassCache: true }).catch(noted('reload')),
    shownIn: (tabId) => navigations.trails.get(tabId)?.shown,
    trace: inspector.record,
    failed: noteFailure,
  };
  const session = createSession(platform, transport, state);
  void session.started();

  return {
    session,
    settings,
    handlers: createHandlers({ session, settings, saved, policy, inspector, failures }),
  };
}

export type Core = Awaited<ReturnType<typeof createCore>>;
