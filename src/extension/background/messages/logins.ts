// What the user does about a tab's login.

import browser from 'webextension-polyfill';
import { decodeText } from '../../../protocol/bytes.ts';
import { curlLine, curlWaitsFor401 } from '../../../protocol/curl.ts';
import { originOf } from '../../../protocol/origin.ts';
import type { Identity } from '../../../protocol/schemes/scheme.ts';
import { noted } from '../../failures/index.ts';
import { PRIVATE_STORE, type Provenance, type Remember, spaceKey } from '../../session/index.ts';
import { probe } from '../../transport/probe.ts';
import { storeOf } from '../../transport/requests.ts';
import { boundsOf, fitsScheme } from '../../vault/matching/lookup.ts';
import { dismiss } from '../storage/dismissed.ts';
import { clearCookies } from '../storage/site-storage.ts';
import { withPages } from './calls.ts';
import { goOnAfterSaving, pageOf } from './go-on.ts';
import { logOutByCookie } from './left-open.ts';
import { missesFor, offerIn, passwordOf } from './panel.ts';
import type { Parts } from './parts.ts';

const GUEST_TIMEOUT = 2000;

export function createLoginHandlers(parts: Parts) {
  const { session, saved, settings, drafts, visits } = parts;

  /** On a page that has a login of this space, that is a switch of account. */
  async function logIn(tabId: number, key: string, identity: Identity, from: Provenance) {
    const [{ login }] = await Promise.all([pageOf(parts, tabId), drafts.drop(), visits.claim(tabId)]);
    if (login?.key !== key) return session.logIn(tabId, key, identity, from);
    return session.switchTo(tabId, key, identity, from, async () => {
      if (settings.of(login.origin).clearCookiesOnSwitch)
        await clearCookies(login).catch(noted('clear cookies'));
    });
  }

  /** With `allows`, the pages that led here may use the login from now on. */
  async function logInSaved(tabId: number, key: string, savedId: string, allows = false) {
    const offer = offerIn(parts, tabId, key);
    const found = offer && (await saved.lookUp(offer));
    const entry = found?.entries.find(({ id }) => id === savedId);
    if (!offer || !found || !entry) return 'offerGone';
    const { username, password } = entry;
    if (allows) await saved.edit({ change: [{ seen: entry, to: withPages(entry, offer.strangers ?? []) }] });
    const problem = await logIn(tabId, key, { username, password }, { savedId, ...found.termsOf(entry) });
    if (!problem) saved.notePick(offer, savedId).catch(noted('note last account'));
    return problem;
  }

  return {
    logIn: (tabId: number, key: string, identity: Identity, remember: Remember | false) =>
      logIn(tabId, key, identity, { remember: remember || undefined }),
    logInSaved,

    /** Logs in with a login that is saved for another address. With `widens`, it then covers this host and its like. */
    async logInBorrowed(tabId: number, key: string, entryId: string, widens: boolean) {
      const offer = offerIn(parts, tabId, key);
      const entry = (await saved.vault.list()).find(({ id, ignore }) => id === entryId && !ignore);
      if (!offer || !entry || !fitsScheme(entry, offer.space.scheme)) return 'offerGone';
      const { username, password } = entry;
      const bounds = widens
        ? boundsOf(entry, (await saved.at(offer.space.origin)).matches, offer.space)
        : undefined;
      return logIn(tabId, key, { username, password }, { is: 'borrowed', entryId, bounds, widens });
    },

    handBack: async (tabId: number, key: string) => session.handBack(tabId, key),
    async cancelPrompt(id: string): Promise<void> {
      session.cancelPrompt(id);
      await drafts.drop();
    },
    dismissMiss: dismiss,
    keepDraft: drafts.keep,
    dropDraft: drafts.drop,

    /** Makes a saved login of the host fit what the tab waits for, and logs in with it. */
    async mend(tabId: number, id: string) {
      const offer = session.wantedBy(tabId);
      const miss = offer && (await missesFor(parts, offer)).find(({ entry }) => entry.id === id);
      if (!offer || !miss || offer.space.store === PRIVATE_STORE) return 'offerGone';
      const [mended] = (await saved.edit(miss.mend)).ids;
      if (mended && session.offersOf(tabId).length > 0)
        return logInSaved(tabId, spaceKey(offer.space), mended);
      return void (await session.savedOpened(tabId));
    },

    /**
     * Saves a login that is active, or that the browser's dialog asks for. A password that is `typed` for it now is
     * checked with the server, and is not automatic where that cannot be done.
     */
    async saveFor(key: string, typed: Identity | false, automatic: boolean, tabId: number) {
      const offer = session.offerOf(key);
      const identity = typed || session.identityOf(key);
      if (!offer || !identity || offer.space.store === PRIVATE_STORE) return 'offerGone';
      const { is, realm } = typed
        ? await session.checkPassword(offer, typed)
        : ({ is: 'right', realm: offer.space.realm } as const);
      if (is !== 'right' && is !== 'unknown') return is;
      const wish = { automatic: automatic && is === 'right' };
      const place = { realm: decodeText(realm) || undefined };
      const id = await saved.remember(offer, identity, wish, { place, tabId });
      if (!id) return 'waiting';
      // The page may be waiting behind the browser's dialog.
      await goOnAfterSaving(parts, { key, tabId }, id);
      return automatic && is === 'unknown' ? 'unchecked' : undefined;
    },

    /** The text for the clipboard: a tab's password, or its request as a command. */
    async toCopy(tabId: number, what: 'password' | 'curl'): Promise<string | undefined> {
      const { url, login } = await pageOf(parts, tabId);
      const identity = login && (await passwordOf(parts, login));
      if (!login || !identity || what === 'password') return identity?.password;
      // The login may have begun on a page that demands it, while this one serves guests too.
      const guest = curlWaitsFor401(login.scheme) ? await probe(url, 'HEAD', GUEST_TIMEOUT) : undefined;
      return guest && guest.status < 400 ? undefined : curlLine(url, login.scheme, identity);
    },

    logOut: async (key: string, ...more: string[]) => session.logOut(key, ...more),
    async logOutOfEverything(): Promise<void> {
      const sites = session.sitesLeftOpen();
      await Promise.all([session.logOut(), ...sites.map((site) => logOutByCookie(parts, site))]);
    },
    async logOutByCookie(tabId: number): Promise<boolean> {
      const tab = await browser.tabs.get(tabId);
      const origin = originOf(tab.url);
      return origin !== '' && logOutByCookie(parts, { store: storeOf(tab), origin }, tabId);
    },
    clearSite: async (tabId: number) => session.clearSite(tabId),
    clearCopy: async (key: string) => session.clearCopy(key),

    async closePrivateWindows(): Promise<void> {
      const open = (await browser.windows.getAll()).filter(({ incognito }) => incognito);
      await Promise.all(open.map(({ id = -1 }) => browser.windows.remove(id)));
    },
  };
}
