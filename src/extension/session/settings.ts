import * as v from 'valibot';

/** The two choices of who asks for passwords. */
export const ASKERS = ['vestibule', 'auto'] as const;
const MODES = [...ASKERS, 'browser', 'off'] as const;

const MAX_IDLE_MINUTES = 7 * 24 * 60;

export const siteSettingsSchema = v.object({
  /** Who asks for the password. `auto`: Vestibule where it adds something, else the browser. */
  mode: v.picklist(MODES),
  /** Log out after this many minutes without a request, unless the site sends a timeout. 0 is never. */
  idleMinutes: v.pipe(v.number(), v.minValue(0), v.maxValue(MAX_IDLE_MINUTES)),
  logOutOnLock: v.boolean(),
  /** A switch of account also removes the site's cookies, in which an application keeps the last user's session. */
  clearCookiesOnSwitch: v.optional(v.boolean()),
});

export const settingsSchema = v.object({
  version: v.literal(1),
  defaults: siteSettingsSchema,
  /** By origin or pattern. What a site leaves out comes from the defaults. */
  sites: v.record(v.string(), v.partial(siteSettingsSchema)),
});

export type SiteSettings = v.InferOutput<typeof siteSettingsSchema>;
export type Settings = v.InferOutput<typeof settingsSchema>;

export const defaultSettings = (): Settings => ({
  version: 1,
  defaults: { mode: 'auto', idleMinutes: 0, logOutOnLock: false },
  sites: {},
});
