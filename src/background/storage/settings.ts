import browser from 'webextension-polyfill';
import { defaultSettings, isSettings, type Settings, settingsFor } from '../../session/index.ts';
import type { Policy } from '../../vault/policy.ts';

export function createStoredSettings(policy: () => Promise<Policy>) {
  let current = defaultSettings();
  let managed: Pick<Policy, 'defaults' | 'sites'> = { defaults: {}, sites: {} };
  let unreadable: unknown;

  async function followPolicy(): Promise<void> {
    managed = await policy();
  }

  const loaded = Promise.all([browser.storage.local.get('settings'), followPolicy()]).then(
    ([{ settings }]) => {
      if (isSettings(settings)) current = settings;
      else unreadable = settings;
    },
  );

  return {
    loaded,
    followPolicy,
    /** What a policy sets, no setting of the user's overrides. */
    of: (origin: string) => ({
      ...settingsFor(current, origin),
      ...managed.defaults,
      ...managed.sites[origin],
    }),
    read: () => loaded.then(() => current),

    async write(settings: Settings): Promise<void> {
      await loaded;
      if (!isSettings(settings)) throw new TypeError('Not valid settings');
      const kept = unreadable === undefined ? {} : { [`settings-set-aside-${Date.now()}`]: unreadable };
      await browser.storage.local.set({ settings, ...kept });
      current = settings;
      unreadable = undefined;
    },
  };
}

export type StoredSettings = ReturnType<typeof createStoredSettings>;
