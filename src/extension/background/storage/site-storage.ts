// What the browser keeps of a site: its cookies, its cached pages, and what its scripts have stored.
import browser, { type Cookies } from 'webextension-polyfill';
import {
  hostOf,
  isLoopback,
  isWithin,
  mayBeSameSite,
  originOf,
  widestDomain,
} from '../../../protocol/origin.ts';
import { type Cookie, DEFAULT_STORE, type Place, type Platform } from '../../session/index.ts';
import { storeIdOf } from '../../transport/cookie-stores.ts';
import { NAME as MARKER } from '../events/site-data.ts';

/** The cookies that a site's own pages get, the partitioned ones and its parent domains' among them. */
async function cookiesOf({
  store,
  origin,
}: Place): Promise<(Cookie & Pick<Cookies.Cookie, 'path' | 'secure' | 'hostOnly'>)[]> {
  const host = hostOf(origin).replace(/^\[|\]$/g, '');
  const storeId = storeIdOf(store);
  const everyParty = __BUILD__ === 'firefox' && { firstPartyDomain: null };
  const all = await browser.cookies.getAll({
    domain: widestDomain(hostOf(origin)),
    storeId,
    partitionKey: {},
    ...everyParty,
  });
  return all.flatMap((cookie) => {
    const { name, domain, hostOnly, path, secure, firstPartyDomain, partitionKey } = cookie;
    const owner = domain.replace(/^[.[]|\]$/g, '');
    const isForItsPages = !partitionKey?.topLevelSite || mayBeSameSite(partitionKey.topLevelSite, origin);
    if (name === MARKER || !isForItsPages || !(hostOnly ? owner === host : isWithin(host, owner))) return [];
    // `cookies.remove` would also take a namesake of a wider path or domain. One that has expired replaces only itself.
    const expired = {
      name,
      path,
      secure,
      storeId,
      value: '',
      expirationDate: 1,
      url: (secure && !isLoopback(origin) ? origin.replace(/^http:/, 'https:') : origin) + path,
      ...(!hostOnly && { domain }),
      ...(partitionKey && { partitionKey }),
      ...(everyParty && { firstPartyDomain }),
    };
    return { ...cookie, remove: () => browser.cookies.set(expired) };
  });
}

export async function clearCookies(place: Place): Promise<void> {
  await Promise.all((await cookiesOf(place)).map((cookie) => cookie.remove()));
}

/** Chrome names a site by its origin, and Firefox by its host and port. */
const removeData = (origin: string, types: object) =>
  __BUILD__ === 'firefox'
    ? browser.browsingData.remove({ hostnames: [new URL(origin).host] }, types)
    : chrome.browsingData.remove({ origins: [origin] }, types);

export const siteStorage: Platform['site'] = {
  async cookies(store, url) {
    const [origin, { pathname }] = [originOf(url), new URL(url)];
    const isSent = ({ path }: { path: string }) => `${pathname}/`.startsWith(path.replace(/\/?$/, '/'));
    return (await cookiesOf({ store, origin }))
      .filter(
        (cookie) => isSent(cookie) && (!cookie.secure || origin.startsWith('https:') || isLoopback(origin)),
      )
      .sort((a, b) => Number(a.hostOnly) - Number(b.hostOnly));
  },

  async dropCache({ store, origin }) {
    // Given a host, Firefox leaves what it has cached for that host's own pages.
    if (store !== DEFAULT_STORE) return;
    await (__BUILD__ === 'firefox'
      ? browser.browsingData.removeCache({})
      : removeData(origin, { cache: true }));
  },

  async clear(place) {
    await clearCookies(place);
    const stored = { localStorage: true, indexedDB: true, serviceWorkers: true };
    if (place.store === DEFAULT_STORE)
      await removeData(place.origin, { ...stored, ...(__BUILD__ !== 'firefox' && { cacheStorage: true }) });
  },
};
