// An administrator's policy. public/policy-schema.json describes it, but only Chrome checks that, and only in part.

import { readSuffixes, type Suffixes } from '../protocol/suffixes.ts';
import { defaultSettings, isSettings, type Settings } from '../session/index.ts';
import { type AddressProblem, readAddresses, readSite } from './address.ts';
import { accountKey, type Entry, isDraft } from './entry.ts';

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

type Fields = Record<string, unknown>;

export const MANAGED_ID = 'managed ';

const SETTINGS = {
  mode: 'string',
  idleMinutes: 'number',
  logOutOnLock: 'boolean',
  clearCookiesOnSwitch: 'boolean',
};
const LOGIN = {
  address: 'string',
  username: 'string',
  password: 'string',
  realm: 'string',
  proxy: 'boolean',
  automatic: 'boolean',
};

const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
/** Windows' registry has no booleans, and Firefox passes its 0 and 1 on as they are. */
const asBoolean = (value: unknown) => (value === 0 || value === 1 ? value === 1 : value);
const isAllowed = (settings: Fields) => isSettings({ ...defaultSettings(), sites: { any: settings } });

/** Takes what is sound and names the rest. `suffixes` is only asked for when a pattern needs it. */
export async function readPolicy(stored: Fields, suffixes: () => Promise<Suffixes>): Promise<Policy> {
  const policy: Policy = {
    entries: [],
    defaults: {},
    sites: {},
    allowSaving: true,
    allowSync: true,
    faults: [],
  };
  const fault = (where: string, problem: PolicyFault['problem'], at: string) =>
    void policy.faults.push({ where, problem, at });

  /** A misspelt key may have been meant to narrow an entry, so the whole entry is left out. */
  function fieldsOf(
    given: unknown,
    where: string,
    types: Record<string, string>,
    required: string[] = [],
  ): Fields | undefined {
    if (!isFields(given)) return fault(where, 'policyValue', where);
    const value = Object.fromEntries(
      Object.entries(given).map(([key, each]) => [key, types[key] === 'boolean' ? asBoolean(each) : each]),
    );
    const unknown = Object.keys(value).find((key) => !Object.hasOwn(types, key));
    const wrong = [...required, ...Object.keys(value)].find(
      (key) => typeof value[key] !== types[key] || (key in SETTINGS && !isAllowed({ [key]: value[key] })),
    );
    if (unknown !== undefined) return fault(where, 'policyKey', unknown);
    return wrong === undefined ? value : fault(where, 'policyValue', wrong);
  }

  const itemsOf = (name: string): [string, unknown][] => {
    const list = stored[name] ?? [];
    return Array.isArray(list)
      ? list.map((item, index) => [`${name}[${index}]`, item])
      : (fault(name, 'policyValue', name) ?? []);
  };
  const suffixesFor = async (address: string) =>
    /\*[\w*-]*\./.test(address) ? suffixes() : readSuffixes('');
  const shown = (address: string) => address.replace(/[^/]*@/, '');

  for (const key of Object.keys(stored))
    if (!['logins', 'defaults', 'sites', 'allowSaving', 'allowSync'].includes(key))
      fault(key, 'policyKey', key);
  // An administrator who wrote anything but `true` here did not mean to allow it.
  for (const name of ['allowSaving', 'allowSync'] as const) {
    const value = asBoolean(stored[name] ?? true);
    policy[name] = value === true;
    if (typeof value !== 'boolean') fault(name, 'policyValue', name);
  }
  // Sync saves what other browsers have.
  policy.allowSync &&= policy.allowSaving;
  policy.defaults = fieldsOf(stored.defaults ?? {}, 'defaults', SETTINGS) ?? {};

  for (const [where, item] of itemsOf('sites')) {
    const { address, ...settings } =
      fieldsOf(item, where, { address: 'string', ...SETTINGS }, ['address']) ?? {};
    if (typeof address !== 'string') continue;
    const place = readSite(address, await suffixesFor(address));
    if (typeof place === 'string') fault(where, place, shown(address));
    else policy.sites[place.origin] = settings;
  }

  for (const [where, item] of itemsOf('logins')) {
    const { address, ...login } = fieldsOf(item, where, LOGIN, ['address', 'username', 'password']) ?? {};
    if (typeof address !== 'string') continue;
    const place = readAddresses(address, await suffixesFor(address), { proxy: login.proxy === true });
    if ('problem' in place) {
      fault(where, place.problem, shown(place.at));
      continue;
    }
    const { assumed: _, ...addresses } = place;
    const draft = { proxy: false, automatic: true, ...login, ...addresses };
    if (isDraft(draft)) policy.entries.push({ ...draft, id: MANAGED_ID + accountKey(draft) });
  }
  return policy;
}
