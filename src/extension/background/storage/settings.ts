import browser from 'webextension-polyfill';
import { defaultSettings, type Settings, settingsSchema } from '../../session/index.ts';
import { settingsByPattern } from '../../vault/matching/site-settings.ts';
import type { Policy } from '../../vault/policy.ts';
import { parsed } from '../../vault/schemas.ts';
import { announce } from './announce.ts';

export function createStoredSettings(policy: () => Promise<Policy>) {
  let current = defaultSettings();
  let managed: Pick<Policy, 'defaults' | 'sites'> = { defaults: {}, sites: {} };
  let [ownAt, managedAt] = [settingsByPattern(current.sites), settingsByPattern(managed.sites)];
  let unreadable: unknown;

  async function followPolicy(): Promise<void> {
    managed = await policy();
    managedAt = settingsByPattern(managed.sites);
  }

  function use(settings: Settings): void {
    current = settings;
    ownAt = settingsByPattern(settings.sites);
  }

  const loaded = Promise.all([browser.storage.local.get('settings'), followPolicy()]).then(
    ([{ settings }]) => {
      const valid = parsed(settingsSchema, settings);
      if (valid) use(valid);
      else unreadable = settings;
    },
  );

  return {
    loaded,
    followPolicy,
    /** What a policy sets, no setting of the user's overrides. */
    of: (origin: string) => ({
      ...current.defaults,
      ...ownAt(origin),
      ...managed.defaults,
      ...managedAt(origin),
    }),
    /** The addresses at which Vestibule is turned off, by the user or by policy. */
    sitesOff: () =>
      [current, managed].flatMap(({ sites }) =>
        Object.keys(sites).filter((each) => sites[each]?.mode === 'off'),
      ),
    /** What is stored cannot be read, so the defaults hold. It is kept under another name at the next change. */
    isDamaged: () => loaded.then(() => unreadable !== undefined),
    read: () => loaded.then(() => current),

    async write(settings: Settings): Promise<void> {
      await loaded;
      const kept = unreadable === undefined ? {} : { [`settings-set-aside-${Date.now()}`]: unreadable };
      await browser.storage.local.set({ settings, ...kept });
      use(settings);
      unreadable = undefined;
      announce();
    },
  };
}

export type StoredSettings = ReturnType<typeof createStoredSettings>;
