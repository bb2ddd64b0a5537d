// Puts a lent login on a page's fetches to another origin.
import browser, { type WebRequest } from 'webextension-polyfill';
import { originOf, plainUrl } from '../../../protocol/origin.ts';
import { type Lent, type Plan, reach } from '../../session/index.ts';
import { headerValue, signedHeaders } from '../headers.ts';
import type { Ready } from '../transport.ts';
import { watcher } from '../watch.ts';

export function createLending(ready: Ready): (plan: Plan) => void {
  let lent: readonly Lent[] = [];

  async function onSending(
    details: WebRequest.OnBeforeSendHeadersDetailsType,
  ): Promise<WebRequest.BlockingResponse> {
    const { tabId, frameId, method, requestHeaders } = details;
    const [url, origin, page] = [plainUrl(details.url), originOf(details.url), originOf(details.originUrl)];
    // After another origin has redirected a fetch, its Origin header no longer names the page.
    const isPages = tabId >= 0 && frameId === 0 && headerValue(requestHeaders, 'origin') === page;
    if (!isPages || origin === page || method === 'OPTIONS') return {};
    const here = () =>
      lent.filter((each) => each.tabId === tabId && each.page === page && each.origin === origin);
    if (here().length === 0) await (await ready()).calling(tabId, page, origin);
    const loan = here().find((each) => reach(each, url) > 0);
    if (!loan || headerValue(requestHeaders, (loan.field ?? 'authorization').toLowerCase())) return {};
    return { requestHeaders: signedHeaders(requestHeaders, loan) };
  }

  const watch = watcher(
    browser.webRequest.onBeforeSendHeaders,
    ['xmlhttprequest'],
    ['blocking', 'requestHeaders'],
    onSending,
  );
  return (plan) => {
    ({ lent } = plan);
    watch(plan.watch.calls);
  };
}
