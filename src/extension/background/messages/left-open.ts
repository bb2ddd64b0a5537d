// Logging out of a site that has no active login, but whose session cookie may still let the user in.
import browser from 'webextension-polyfill';
import { originOf, plainUrl } from '../../../protocol/origin.ts';
import { noted } from '../../failures/index.ts';
import { type Place, samePlace } from '../../session/index.ts';
import { storeOf } from '../../transport/requests.ts';
import { ranked } from '../../vault/matching/lookup.ts';
import { siteStorage } from '../storage/site-storage.ts';
import type { Parts } from './parts.ts';

/** Whether the user has a login for a page, saved or lately ended, and the page has cookies. The site is asked nothing. */
export async function mayBeLeftOpen({ session, saved }: Parts, store: string, url: string): Promise<boolean> {
  const site = { store, origin: originOf(url), proxy: false };
  const hadLogin = session.sitesLeftOpen().some((each) => samePlace(each, site));
  const [entry] = ranked((await saved.at(site.origin)).matches, url, false);
  if (!hadLogin && (!entry || entry.ignore || session.isLoggedOut(site))) return false;
  return Boolean((await siteStorage.cookies(store, url).catch(noted('read cookies')))?.length);
}

/** Resolves to whether a cookie was letting the user in. */
export async function logOutByCookie({ session }: Parts, place: Place, firstTab?: number): Promise<boolean> {
  const tabs = (await browser.tabs.query({}))
    .filter((tab) => storeOf(tab) === place.store && originOf(tab.url) === place.origin)
    .map(({ id = -1, url = '' }) => ({ id, url: plainUrl(url) }))
    .sort((a, b) => Number(b.id === firstTab) - Number(a.id === firstTab));
  return session.logOutByCookie(place, tabs);
}
