export const MODES = ['auto', 'vestibule', 'browser', 'off'] as const;

export interface SiteSettings {
  /** Who asks for the password. `auto`: Vestibule where it adds something, else the browser. */
  mode: (typeof MODES)[number];
  /** Log out after this many minutes without a request, unless the site sends a timeout. 0 is never. */
  idleMinutes: number;
  logOutOnLock: boolean;
  /** A switch of account also removes the site's cookies, in which an application keeps the last user's session. */
  clearCookiesOnSwitch?: boolean;
}

export interface Settings {
  version: 1;
  defaults: SiteSettings;
  /** By origin or pattern. What a site leaves out comes from the defaults. */
  sites: Record<string, Partial<SiteSettings>>;
}

const MAX_IDLE_MINUTES = 7 * 24 * 60;

export const defaultSettings = (): Settings => ({
  version: 1,
  defaults: { mode: 'auto', idleMinutes: 0, logOutOnLock: false },
  sites: {},
});

function isSiteSettings(value: unknown): boolean {
  const { mode, idleMinutes, logOutOnLock, clearCookiesOnSwitch = false } = value as SiteSettings;
  return (
    MODES.includes(mode) &&
    idleMinutes >= 0 &&
    idleMinutes <= MAX_IDLE_MINUTES &&
    [logOutOnLock, clearCookiesOnSwitch].every((flag) => typeof flag === 'boolean')
  );
}

export function isSettings(value: unknown): value is Settings {
  const { version, defaults, sites } = (value ?? {}) as Partial<Settings>;
  if (version !== 1 || !defaults || !sites) return false;
  return [{}, ...Object.values(sites)].every((site) => isSiteSettings({ ...defaults, ...site }));
}
