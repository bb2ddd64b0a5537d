// What the user does with the saved logins.

import browser from 'webextension-polyfill';
import { noted } from '../../failures/index.ts';
import { originOf, plainUrl } from '../../protocol/origin.ts';
import { storeOf } from '../../transport/requests.ts';
import { readAddresses } from '../../vault/address.ts';
import type { Edit } from '../../vault/contents.ts';
import { accountKey, type Draft, searchFor, searchTextOf } from '../../vault/entry.ts';
import { isOneOrigin } from '../../vault/pattern.ts';
import { VaultProblem } from '../../vault/problem.ts';
import { announce } from '../storage/announce.ts';
import { suffixes } from '../storage/suffixes.ts';
import { accountOf } from './panel.ts';
import type { Parts } from './parts.ts';

const MAX_FOUND = 20;

export function createVaultHandlers({ session, saved, settings, policy, drafts }: Parts) {
  const { vault } = saved;

  /** A page that does not ask is waiting for nothing, so only a new load gets it a login that is sent unasked. */
  async function loadIfCovered(tabId: number): Promise<void> {
    const tab = await browser.tabs.get(tabId).catch(noted('get tab'));
    const url = plainUrl(tab?.url ?? '');
    if (!tab || !originOf(url) || session.view(tabId, storeOf(tab), url).login) return;
    if (await saved.unaskedFor(url)) await browser.tabs.update(tabId, { url });
  }

  return {
    vaultStatus: vault.status,
    entries: vault.list,
    entriesSince: vault.changesSince,
    tombstones: async () => (await vault.contents()).deleted,
    replacedPasswords: async () => (await vault.contents()).replaced ?? [],
    putEntries: async (put: Draft[]) => void (await saved.edit({ put })),
    /** Resolves to the edit that takes this one back. */
    editEntries: async (edit: Edit): Promise<Edit> => (await saved.edit(edit)).undo,

    /** Adds a login from the popup. Resolves to what is wrong with it, if anything. */
    async addEntry(
      address: string,
      login: Pick<Draft, 'kind' | 'username' | 'password' | 'automatic' | 'unasked'>,
      tabId: number,
    ) {
      const place = readAddresses(address, await suffixes());
      if ('problem' in place) return place;
      const { assumed: _, ...addresses } = place;
      const draft = { ...login, ...addresses, proxy: false };
      const key = accountKey(draft);
      if ((await vault.list()).some((entry) => accountKey(entry) === key)) return 'duplicate';
      await saved.edit({ put: [draft] });
      await Promise.all([drafts.drop(), session.savedOpened(tabId)]);
      if (draft.unasked) await loadIfCovered(tabId);
      return undefined;
    },

    async findEntries(query: string) {
      const matches = searchFor(query);
      const found = (await vault.list()).filter((entry) => !entry.ignore && matches(searchTextOf(entry)));
      const accounts = found.slice(0, MAX_FOUND).map((entry) => ({
        ...accountOf(entry),
        url:
          isOneOrigin(entry.origin) && !entry.proxy
            ? entry.origin + (entry.path ?? '').replace(/\?$/, '')
            : undefined,
      }));
      return { accounts, count: found.length };
    },

    savedPassword: async (id: string) => (await vault.list()).find((entry) => entry.id === id)?.password,

    async exported() {
      const { entries, deleted, replaced } = await vault.contents();
      return { entries, deleted, replaced, settings: await settings.read() };
    },

    /** With a tab, its waiting page goes on. */
    async unlock(passphrase: string, tabId?: number): Promise<void> {
      await vault.unlock(passphrase);
      const isWaiting = tabId === undefined || session.wantedBy(tabId);
      await session.savedOpened(tabId);
      if (!isWaiting) await loadIfCovered(tabId);
    },

    lock: async () => void (await Promise.all([drafts.drop(), vault.lock()])),
    setPassphrase: (passphrase: string, present?: string) =>
      vault.setPassphrase(passphrase, present).then(announce),
    setAutoLock: (minutes: number) => vault.setAutoLock(minutes).then(announce),
    setVaultAside: () => vault.setAside().then(() => session.savedOpened()),
    vaultsAside: vault.listAside,

    async bringBack(at: number, passphrase: string): Promise<number> {
      if (!(await policy()).allowSaving) throw new VaultProblem('savingForbidden');
      return vault.bringBack(at, passphrase);
    },
  };
}
