// Reports how other origins answer a page's fetches, on the hosts that the plan names.
import browser, { type WebRequest } from 'webextension-polyfill';
import { originOf, plainUrl } from '../../protocol/origin.ts';
import { parseChallenges } from '../../protocol/parse.ts';
import { readFields } from './headers.ts';
import type { Ready } from './transport.ts';
import { watcher } from './watch.ts';

/** Chrome shows a response that lacks the CORS headers only with the extra ones, and many a refusal does. */
const EXTRA = __BUILD__ === 'firefox' ? ['responseHeaders'] : ['responseHeaders', 'extraHeaders'];

export function watchCalls(ready: Ready) {
  async function onAnswer(details: WebRequest.OnHeadersReceivedDetailsType): Promise<void> {
    const { tabId, method, url, statusCode: status } = details;
    if (method === 'OPTIONS' || (status >= 300 && status < 400)) return;
    const challenges = readFields(details.responseHeaders)['www-authenticate'] ?? [];
    await (await ready()).callAnswered({
      tabId,
      status,
      url: plainUrl(url).replace(/\?.*/, ''),
      initiator: originOf(details.initiator ?? details.originUrl),
      asksForBasic: parseChallenges(challenges).some(({ scheme }) => scheme === 'basic'),
    });
  }
  return watcher(
    browser.webRequest.onHeadersReceived,
    ['xmlhttprequest'],
    EXTRA,
    (details: WebRequest.OnHeadersReceivedDetailsType) => void onAnswer(details),
  );
}
