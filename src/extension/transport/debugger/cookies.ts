// Chrome stores a response's cookies before the debugger sees it. So a rule takes them off, and they
// wait here until the response has been checked.
import { parseSetCookie } from 'set-cookie-parser';
import { plainUrl } from '../../../protocol/origin.ts';
import { RecentMap } from '../../../protocol/recent-map.ts';
import { noted } from '../../failures/index.ts';
import type { Request } from '../../session/index.ts';
import { storeIdOf } from '../cookie-stores.ts';
import { type Header, headerValue } from '../headers.ts';
import type { Rule } from '../rules/rules.ts';
import { watcher } from '../watch.ts';
import { cookieHoldRule } from './rules.ts';

const MAX_HELD = 2000;

const keyOf = (tabId: number, url: string, headers: Header[]) =>
  `${tabId} ${plainUrl(url)} ${headerValue(headers, 'authentication-info')}`;

const SAME_SITE: Record<string, `${chrome.cookies.SameSiteStatus}`> = {
  none: 'no_restriction',
  lax: 'lax',
  strict: 'strict',
};

/** Stores the cookies of a response that has passed. Chrome checks each against the URL, as it does the header. */
export async function storeCookies({ url, store, origin, page }: Request, headers: Header[]): Promise<void> {
  for (const cookie of parseSetCookie(
    headers.map(({ value = '' }) => value),
    { decodeValues: false },
  )) {
    const { name, value, domain, path, secure, httpOnly, maxAge, expires, sameSite, partitioned } = cookie;
    const expiry = Number.isFinite(maxAge) ? Date.now() + (maxAge ?? 0) * 1000 : expires?.getTime();
    await chrome.cookies
      .set({
        name,
        value,
        domain,
        secure,
        httpOnly,
        url,
        storeId: storeIdOf(store),
        // The API would take the default path from the whole of the URL's.
        path: path?.startsWith('/') ? path : new URL(url).pathname.replace(/(.)\/[^/]*$|^(\/)[^/]*$/, '$1$2'),
        sameSite: SAME_SITE[sameSite?.toLowerCase() ?? ''],
        expirationDate: Number.isFinite(expiry) ? Math.max(1, (expiry ?? 0) / 1000) : undefined,
        partitionKey: partitioned ? { topLevelSite: page ? new URL(page.url).origin : origin } : undefined,
      })
      .catch(noted('store cookie'));
  }
}

export function createCookieHold(isAttached: (tabId: number) => boolean) {
  const held = new RecentMap<string, Header[]>(MAX_HELD);
  const watch = watcher(
    chrome.webRequest.onHeadersReceived,
    undefined,
    ['responseHeaders', 'extraHeaders'],
    ({ tabId, url, responseHeaders = [] }: chrome.webRequest.OnHeadersReceivedDetails) => {
      const cookies = responseHeaders.filter(
        ({ name, value }) => value && name.toLowerCase() === 'set-cookie',
      );
      if (cookies.length > 0 && isAttached(tabId)) held.set(keyOf(tabId, url, responseHeaders), cookies);
    },
  );

  return {
    /** Holds the cookies of each tab's origin. Returns the rules that this needs. */
    cover(origins: ReadonlyMap<number, string>): Rule[] {
      if (origins.size === 0) held.clear();
      watch([...origins.values()]);
      return [...origins]
        .filter(([tabId]) => isAttached(tabId))
        .map(([tabId, origin]) => cookieHoldRule(origin, tabId));
    },

    /** Hands over the Set-Cookie headers that a response had. */
    take(tabId: number, url: string, headers: Header[]): Header[] {
      const key = keyOf(tabId, url, headers);
      const cookies = held.get(key) ?? [];
      held.delete(key);
      return cookies;
    },
  };
}
