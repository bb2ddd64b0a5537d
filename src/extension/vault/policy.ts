// An administrator's policy. public/policy-schema.json describes it, but only Chrome checks that, and only in part.
import * as v from 'valibot';
import { type Settings, siteSettingsSchema } from '../session/index.ts';
import { accountKey, type Entry } from './entry.ts';
import { type AddressProblem, readAddresses, readPages, readSite } from './matching/address.ts';

type SiteSettings = Partial<Settings['defaults']>;

export interface PolicyFault {
  /** Such as `logins[2]`. */
  where: string;
  problem: AddressProblem | 'policyValue' | 'policyKey';
  /** The address or the name at fault, and never a value. */
  at: string;
}

export interface Policy {
  entries: Entry[];
  defaults: SiteSettings;
  sites: Record<string, SiteSettings>;
  allowSaving: boolean;
  allowSync: boolean;
  faults: PolicyFault[];
}

const MANAGED_ID = 'managed ';
export const isManaged = (id: string): boolean => id.startsWith(MANAGED_ID);

/** Windows' registry has no booleans, and Firefox passes its 0 and 1 on as they are. */
const flag = v.pipe(
  v.union([v.boolean(), v.picklist([0, 1])]),
  v.transform((value) => Boolean(value)),
);
const list = v.array(v.unknown());
const settings = {
  ...v.partial(siteSettingsSchema).entries,
  logOutOnLock: v.optional(flag),
  clearCookiesOnSwitch: v.optional(flag),
};

// A misspelt key may have been meant to narrow an item, so the whole item is left out.
const defaultsSchema = v.strictObject(settings);
const siteSchema = v.strictObject({ address: v.string(), ...settings });
const loginSchema = v.strictObject({
  address: v.string(),
  username: v.string(),
  password: v.string(),
  realm: v.optional(v.string()),
  pages: v.optional(v.string()),
  proxy: v.optional(flag, false),
  automatic: v.optional(flag, true),
});

const KEYS = ['logins', 'defaults', 'sites', 'allowSaving', 'allowSync'];

/** Takes what is valid and names the rest. */
export function readPolicy(stored: Record<string, unknown>): Policy {
  const faults: PolicyFault[] = [];
  const fault = (where: string, problem: PolicyFault['problem'], at: string) =>
    void faults.push({ where, problem, at });

  function read<Output>(
    schema: v.GenericSchema<unknown, Output>,
    value: unknown,
    where: string,
  ): Output | undefined {
    // Valibot takes a list for an object with no keys.
    const result = v.safeParse(schema, Array.isArray(value) && schema.type !== 'array' ? null : value);
    if (result.success) return result.output;
    const unknown = result.issues.find(({ expected }) => expected === 'never');
    const key = (unknown ?? result.issues[0]).path?.[0].key;
    return fault(where, unknown ? 'policyKey' : 'policyValue', String(key ?? where));
  }

  function* itemsOf<Item>(name: string, schema: v.GenericSchema<unknown, Item>): Generator<[string, Item]> {
    for (const [index, value] of (read(list, stored[name] ?? [], name) ?? []).entries()) {
      const item = read(schema, value, `${name}[${index}]`);
      if (item) yield [`${name}[${index}]`, item];
    }
  }
  const shown = (address: string) => address.replace(/[^/]*@/, '');

  for (const key of Object.keys(stored)) if (!KEYS.includes(key)) fault(key, 'policyKey', key);
  // An administrator who wrote anything but `true` here did not mean to allow it.
  const allows = (name: string) => read(flag, stored[name] ?? true, name) ?? false;
  const allowSaving = allows('allowSaving');
  // Sync saves what other browsers have.
  const allowSync = allows('allowSync') && allowSaving;
  const defaults = read(defaultsSchema, stored.defaults ?? {}, 'defaults') ?? {};

  const sites: Policy['sites'] = {};
  for (const [where, { address, ...values }] of itemsOf('sites', siteSchema)) {
    const place = readSite(address);
    if (typeof place === 'string') fault(where, place, shown(address));
    else sites[place.origin] = values;
  }

  const entries: Entry[] = [];
  for (const [where, { address, pages: named, ...login }] of itemsOf('logins', loginSchema)) {
    const place = readAddresses(address, { proxy: login.proxy });
    if ('problem' in place) {
      fault(where, place.problem, shown(place.at));
      continue;
    }
    const pages = named ? readPages(named) : undefined;
    if (pages && 'problem' in pages) {
      fault(where, pages.problem, shown(pages.at));
      continue;
    }
    const { assumed: _, ...addresses } = place;
    const draft = { ...login, ...addresses, ...(pages && { pages }) };
    entries.push({ ...draft, id: MANAGED_ID + accountKey(draft), revision: { counts: {}, at: 0 } });
  }
  return { entries, defaults, sites, allowSaving, allowSync, faults };
}
