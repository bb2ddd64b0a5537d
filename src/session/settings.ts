export const MODES = ['auto', 'vestibule', 'browser', 'off'] as const;

export interface SiteSettings {
  /** Who asks for the password. `auto`: Vestibule where it adds something, else the browser. */
  mode: (typeof MODES)[number];
  /** Log out after this many minutes without a request, unless the site sends a timeout. 0 is never. */
  idleMinutes: number;
  logOutOnLock: boolean;
}

export interface Settings {
  version: 1;
  defaults: SiteSettings;
  /** By origin. What a site leaves out comes from the defaults. */
  sites: Record<string, Partial<SiteSettings>>;
}

const MAX_IDLE_MINUTES = 7 * 24 * 60;

export const defaultSettings = (): Settings => ({
  version: 1,
  defaults: { mode: 'auto', idleMinutes: 0, logOutOnLock: false },
  sites: {},
});

export const settingsFor = ({ defaults, sites }: Settings, origin: string): SiteSettings =>
  sites[origin] ? { ...defaults, ...sites[origin] } : defaults;

function isSiteSettings(value: unknown): boolean {
  const { mode, idleMinutes, logOutOnLock } = value as SiteSettings;
  return (
    MODES.includes(mode) &&
    idleMinutes >= 0 &&
    idleMinutes <= MAX_IDLE_MINUTES &&
    typeof logOutOnLock === 'boolean'
  );
}

export function isSettings(value: unknown): value is Settings {
  const { version, defaults, sites } = (value ?? {}) as Partial<Settings>;
  if (version !== 1 || !defaults || !sites) return false;
  return [{}, ...Object.values(sites)].every((site) => isSiteSettings({ ...defaults, ...site }));
}
