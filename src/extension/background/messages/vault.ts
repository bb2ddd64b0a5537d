// What the user does with the saved logins.
import browser from 'webextension-polyfill';
import { originOf } from '../../../protocol/origin.ts';
import { DEFAULT_STORE } from '../../session/index.ts';
import {
  type Draft,
  type Entry,
  isForOneOrigin,
  repeats,
  searchFor,
  searchTextOf,
  siteUrlOf,
} from '../../vault/entry.ts';
import { type AllSettings, selectionOf, wholeOf } from '../../vault/export.ts';
import { readAddresses } from '../../vault/matching/address.ts';
import { fitsScheme } from '../../vault/matching/lookup.ts';
import type { Edit } from '../../vault/schemas.ts';
import { announce } from '../storage/announce.ts';
import { isIgnored } from './calls.ts';
import { goOnAfterSaving, pageOf } from './go-on.ts';
import { accountOf, offerIn } from './panel.ts';
import type { Parts } from './parts.ts';

const MAX_FOUND = 20;

export function createVaultHandlers(parts: Parts) {
  const { session, saved, settings, drafts } = parts;
  const { vault } = saved;

  const allSettings = async (): Promise<AllSettings> => ({
    ...(await settings.read()),
    autoLockMinutes: (await vault.status()).autoLockMinutes,
  });

  return {
    vaultStatus: vault.status,
    entriesSince: vault.changesSince,
    tombstones: async () => (await vault.contents()).deleted,
    conflicts: async () => (await vault.history()).conflicts,
    deletedEntries: async () => (await vault.history()).deleted,
    earlierOf: async (id: string) => (await vault.history()).earlierOf(id),
    dropDamaged: () => vault.dropDamaged().then(announce),

    /** Resolves to the steps that Undo takes back. `isWhole` is false if an Undo had to leave something. */
    async editEntries(edit: Edit) {
      const { steps, isWhole } = await saved.edit(edit);
      return { steps, isWhole };
    },

    /** Adds a login from the popup. Resolves to what is wrong with it, if anything. */
    async addEntry(
      address: string,
      login: Pick<Draft, 'kind' | 'username' | 'password' | 'automatic' | 'unasked'>,
      tabId: number,
    ) {
      const place = readAddresses(address);
      if ('problem' in place) return place;
      const { assumed: _, ...addresses } = place;
      const draft = { ...login, ...addresses, proxy: false };
      if ((await vault.list()).some((entry) => repeats(draft, entry))) return 'duplicate';
      if (isForOneOrigin(draft) && (await isIgnored(parts, draft.origin + (draft.path ?? '/'))))
        return 'ignored';
      const id = await saved.add({ draft, tabId });
      await drafts.drop();
      // Nothing asks which one to send, so a new token has to take the place of an older one.
      if (id && draft.unasked && isForOneOrigin(draft))
        await saved.putFirst({ store: (await pageOf(parts, tabId)).store, origin: draft.origin }, id);
      return id ? void (await goOnAfterSaving(parts, { draft, tabId }, id)) : 'waiting';
    },

    /** With a tab's offer, it finds only the logins that could answer that. */
    async findEntries(query: string, wanted?: { tabId: number; key: string }) {
      const matches = searchFor(query);
      const offer = wanted && offerIn(parts, wanted.tabId, wanted.key);
      const fits = (entry: Entry) => !wanted || (offer && fitsScheme(entry, offer.space.scheme));
      const found = (await vault.list()).filter(
        (entry) => !entry.ignore && fits(entry) && matches(searchTextOf(entry)),
      );
      const accounts = found.slice(0, MAX_FOUND).map((entry) => ({
        ...accountOf(entry),
        opens: siteUrlOf(entry) !== undefined,
        stronger: offer !== undefined && saved.strongerAmong([entry], offer.strength).length > 0,
      }));
      return { accounts, count: found.length };
    },

    /** Opens an entry's site in a new tab, where that entry comes first among the site's accounts. */
    async openSite(id: string): Promise<void> {
      const entry = (await vault.list()).find((each) => each.id === id);
      const url = entry && siteUrlOf(entry);
      if (!url) return;
      await saved.putFirst({ store: DEFAULT_STORE, origin: originOf(url) }, id);
      await browser.tabs.create({ url });
    },

    savedPassword: async (id: string) => (await vault.list()).find((entry) => entry.id === id)?.password,

    /** What an export holds: these entries, or everything. */
    async exported(ids?: string[]) {
      const contents = await vault.contents();
      return ids ? selectionOf(contents, ids) : wholeOf(contents, await allSettings());
    },

    /** Resolves to the settings that were replaced. */
    async replaceSettings({ autoLockMinutes, ...rest }: AllSettings): Promise<AllSettings> {
      const before = await allSettings();
      if (autoLockMinutes !== undefined) await vault.setAutoLock(autoLockMinutes);
      await settings.write(rest);
      await session.settingsChanged();
      return before;
    },
  };
}
