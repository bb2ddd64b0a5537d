// Firefox reports a sandboxed page's navigation as it does a typed address. `Sec-Fetch-Site` tells them apart, but is not
// sent over plain http. A `SameSite=Strict` cookie is, and only with the typed address. So where a saved login may
// depend on that, the request starts afresh with such a cookie in place, before anything is sent.
import browser, { type WebRequest } from 'webextension-polyfill';
import { noted } from '../../failures/index.ts';
import { randomHex } from '../../protocol/bytes.ts';
import { isLoopback, originOf } from '../../protocol/origin.ts';
import { RecentMap } from '../../protocol/recent-map.ts';
import { type Header, headerValue, without } from '../headers.ts';
import { userinfoOf } from '../requests.ts';
import type { Ready } from '../transport.ts';
import type { Visits } from '../visits.ts';

const NAME = 'vestibule-typed';
const LIFETIME_SECONDS = 30;

/** Returns the function that hears a document's request leave. It gives the headers without that cookie, if they have it. */
export function tellTypedAddresses(ready: Ready, visits: Visits) {
  /** The cookie's value, by request. */
  const planted = new RecentMap<string, string>(100);

  async function plant(details: WebRequest.OnBeforeRequestDetailsType): Promise<WebRequest.BlockingResponse> {
    const { requestId, tabId, url, cookieStoreId: storeId } = details;
    await visits.heard(details);
    if (!(await visits.isInDoubt(tabId)) || !(await (await ready()).mayStartNear(originOf(url)))) return {};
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
    return (await browser.cookies.set(cookie).catch(noted('set cookie'))) ? { redirectUrl: url } : {};
  }

  browser.webRequest.onBeforeRequest.addListener(
    (details) => {
      const { requestId, tabId, originUrl, method, url } = details;
      const mayBeTyped = !originUrl && method === 'GET' && tabId >= 0;
      return mayBeTyped && !planted.has(requestId) && !isLoopback(originOf(url)) && !userinfoOf(url)
        ? plant(details)
        : {};
    },
    { urls: ['http://*/*'], types: ['main_frame'] },
    ['blocking'],
  );

  return (details: WebRequest.OnBeforeSendHeadersDetailsType): Header[] | undefined => {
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
  };
}
