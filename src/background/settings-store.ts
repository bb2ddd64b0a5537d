import browser from 'webextension-polyfill';
import { defaultSettings, isSettings, type Settings, settingsFor } from '../session/index.ts';

export function createSettingsStore() {
  let current = defaultSettings();
  let unreadable: unknown;

  const loaded = browser.storage.local.get('settings').then(({ settings }) => {
    if (isSettings(settings)) current = settings;
    else unreadable = settings;
  });

  return {
    loaded,
    of: (origin: string) => settingsFor(current, origin),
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

export type SettingsStore = ReturnType<typeof createSettingsStore>;
