import browser from 'webextension-polyfill';
import { hostOf, isLoopback, mayBeSameSite, originOf, widestDomain } from '../../../protocol/origin.ts';
import { noteFailure } from '../../failures/index.ts';
import { type Listed, originsOf } from '../../vault/entry.ts';
import { fitsScheme, lentScheme, type Match, ranked, unaskedScheme } from '../../vault/matching/lookup.ts';
import { isOneOrigin } from '../../vault/matching/pattern.ts';
import {
  hostsAmong,
  hostsForPages,
  isAutomaticBeside,
  isForPages,
} from '../../vault/matching/second-hosts.ts';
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

  async function mayStartNear(origin: string): Promise<boolean> {
    const { matches, locked } = await at(origin);
    return locked || matches.length > 0 || (await automaticHosts(widestDomain(hostOf(origin)))).length > 0;
  }

  const automaticHosts = async (domain: string) => [
    ...((await policy()).hosts.get(domain) ?? []),
    ...(await vault.automaticHosts(domain)),
  ];

  const naming = async (page: string): Promise<Listed[]> =>
    [...(await policy()).naming(page), ...(await vault.naming(page))]
      .map(({ entry }) => entry)
      .filter(isForPages);

  /** All the entries that have a say in what a page is lent. */
  const bearingOn = async (page: string) => [
    ...(await naming(page)).filter(lentScheme),
    ...(await vault.ignored()),
  ];

  async function namedBy(page: string) {
    const entries = await naming(page);
    return {
      hosts: hostsAmong(entries),
      origins: entries.filter(lentScheme).flatMap(originsOf).filter(isOneOrigin),
    };
  }

  const apisNear = async (page: string) =>
    (await vault.tokenHosts()).filter((host) => isLoopback(page) || mayBeSameSite(`*://${host}`, page));

  const allNamedHosts = async () => [
    ...hostsForPages((await policy()).entries),
    ...(await vault.hostsForPages()),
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

  return {
    vault,
    at,
    mayStartNear,
    namedBy,
    bearingOn,
    apisNear,
    allNamedHosts,
    automaticHosts,
    automaticBeside,
    hasUnasked,
    unaskedFor,
  };
}

export type SavedEntries = ReturnType<typeof createSavedEntries>;
