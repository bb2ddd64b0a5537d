import browser from 'webextension-polyfill';
import { noteFailure } from '../../failures/index.ts';
import { hostOf, originOf } from '../../protocol/origin.ts';
import type { Listed } from '../../vault/entry.ts';
import { fitsScheme, type Match, ranked, unaskedScheme } from '../../vault/matching/lookup.ts';
import { ANY_DOMAIN, isAutomaticBeside } from '../../vault/matching/second-hosts.ts';
import type { VaultPlatform } from '../../vault/storage/platform.ts';
import { createVault } from '../../vault/vault.ts';
import { announce } from './announce.ts';
import { deviceKey } from './device-key.ts';
import type { PolicySource } from './policy.ts';

export const LOCK_ALARM = 'lock';

/** The vault, and what it and the policy hold for an address. */
export function createSavedEntries(
  policy: PolicySource,
  hooks: Pick<VaultPlatform, 'locked' | 'touched' | 'dropDeviceKey'>,
) {
  const vault = createVault({
    lasting: browser.storage.local,
    session: browser.storage.session,
    deviceKey,
    now: () => Date.now(),
    wakeAt: (when) => void browser.alarms.create(LOCK_ALARM, { when }),
    ...hooks,
    changed: announce,
    failed: noteFailure,
  });

  /** While the vault is `locked`, or cannot be read, the matches are the policy's alone. */
  async function at(origin: string) {
    const managed: Match<Listed>[] = (await policy()).at(origin);
    const own = await vault.at(origin);
    return { matches: [...managed, ...(own ?? [])], locked: own === undefined };
  }

  async function covers(url: string): Promise<boolean> {
    const [first] = ranked((await at(originOf(url))).matches, url, false);
    return first !== undefined && !first.ignore;
  }

  const automaticHosts = async (domain = ANY_DOMAIN) => [
    ...((await policy()).hosts.get(domain) ?? []),
    ...(await vault.automaticHosts(domain)),
  ];

  const hasUnasked = async (origin: string) =>
    (await at(origin)).matches.some(({ entry }) => unaskedScheme(entry));

  /** The entry has to be the one that would answer a challenge there, or another would go in its place. */
  async function unaskedFor(url: string) {
    const found = ranked((await at(originOf(url))).matches, url, false);
    const entry = found[0]?.ignore ? undefined : found.find(unaskedScheme);
    const scheme = entry && unaskedScheme(entry);
    const first =
      scheme &&
      found.find(
        (each) =>
          each.automatic &&
          fitsScheme(each, scheme) &&
          (each.realm ?? entry.realm ?? '') === (entry.realm ?? ''),
      );
    return scheme && first === entry ? { scheme, realm: entry.realm ?? '' } : undefined;
  }

  const automaticBeside = async (origin: string) =>
    (await at(`*://${hostOf(origin)}:*`)).matches.some(({ entry }) => isAutomaticBeside(entry, origin));

  return { vault, at, covers, automaticHosts, automaticBeside, hasUnasked, unaskedFor };
}

export type SavedEntries = ReturnType<typeof createSavedEntries>;
