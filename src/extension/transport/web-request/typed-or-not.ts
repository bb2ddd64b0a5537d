// Firefox reports a sandboxed page's navigation as it does a typed address. `Sec-Fetch-Site` tells them apart, but is not
// sent over plain http. A `SameSite=Strict` cookie is, and only with the typed address. So where a saved login may
// depend on that, the request starts afresh with such a cookie in place, before anything is sent.
import browser, { type WebRequest } from 'webextension-polyfill';
import { randomHex } from '../../../protocol/bytes.ts';
import { originOf } from '../../../protocol/origin.ts';
import { RecentMap } from '../../../protocol/recent-map.ts';
import { noted } from '../../failures/index.ts';
import { type Header, headerValue, without } from '../headers.ts';
import { userinfoOf } from '../requests.ts';
import type { Ready } from '../transport.ts';
import type { Visits } from '../visits.ts';

const NAME = 'vestibule-typed';
const LIFETIME_SECONDS = 30;

type Sending = WebRequest.OnBeforeSendHeadersDetailsType;

export function tellTypedAddresses(ready: Ready, visits: Visits) {
  /** The cookie's value, by request. */
  const planted = new RecentMap<string, string>(100);

  return {
    /** Hears a document's request leave. Gives its headers without that cookie, if they have it. */
    hear(details: Sending): Header[] | undefined {
      const { requestId, tabId, url, cookieStoreId: storeId, requestHeaders } = details;
      const cookies = headerValue(requestHeaders, 'cookie')?.split('; ') ?? [];
      const value = planted.get(requestId);
      void visits.heard(details);
      if (
        headerValue(requestHeaders, 'sec-fetch-site') === 'none' ||
        (value && cookies.includes(`${NAME}=${value}`))
      )
        void visits.wasTyped(tabId, requestId);
      if (value) browser.cookies.remove({ name: NAME, url, storeId }).catch(noted('remove cookie'));

      const others = cookies.filter((each) => !each.startsWith(`${NAME}=`));
      if (others.length === cookies.length) return undefined;
      return [
        ...without(requestHeaders, 'cookie'),
        ...(others.length > 0 ? [{ name: 'Cookie', value: others.join('; ') }] : []),
      ];
    },

    /** Resolves to whether the cookie has been set, and the request has to start afresh. */
    async plant({
      requestId,
      tabId,
      url,
      method,
      originUrl,
      requestHeaders,
      cookieStoreId: storeId,
    }: Sending): Promise<boolean> {
      const isUntold = !originUrl && method === 'GET' && !headerValue(requestHeaders, 'sec-fetch-site');
      if (!isUntold || planted.has(requestId) || userinfoOf(url)) return false;
      if (!(await visits.isInDoubt(tabId)) || !(await (await ready()).mayStartNear(originOf(url))))
        return false;
      const value = randomHex(8);
      planted.set(requestId, value);
      const expirationDate = Date.now() / 1000 + LIFETIME_SECONDS;
      const cookie = {
        name: NAME,
        value,
        url,
        storeId,
        expirationDate,
        httpOnly: true,
        sameSite: 'strict',
      } as const;
      return Boolean(await browser.cookies.set(cookie).catch(noted('set cookie')));
    },
  };
}
