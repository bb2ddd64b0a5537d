// Reports how other origins answer a page's fetches, on the hosts that the plan names, and which loan each had.
import browser, { type WebRequest } from 'webextension-polyfill';
import { originOf, plainUrl } from '../../protocol/origin.ts';
import { parseChallenges } from '../../protocol/parse.ts';
import { RecentMap } from '../../protocol/recent-map.ts';
import { type Lent, type Plan, reach } from '../session/index.ts';
import { headerValue, readFields } from './headers.ts';
import type { Ready } from './transport.ts';
import { watcher } from './watch.ts';

/** Chrome shows a response that lacks the CORS headers only with the extra ones, and many a refusal does. */
const EXTRA = __BUILD__ === 'firefox' ? [] : ['extraHeaders'];
const MAX_UNDER_WAY = 1000;

export function watchCalls(ready: Ready): (plan: Plan) => void {
  let lent: readonly Lent[] = [];
  /** The saved login of each request that left with one. The plan cannot tell, since a request may beat its rule. */
  const carrying = new RecentMap<string, string>(MAX_UNDER_WAY);

  function onSent({ requestId, tabId, url, requestHeaders }: WebRequest.OnSendHeadersDetailsType): void {
    const loan = lent.find(
      (each) =>
        each.tabId === tabId &&
        each.origin === originOf(url) &&
        reach(each, plainUrl(url)) > 0 &&
        each.header === headerValue(requestHeaders, each.field?.toLowerCase() ?? 'authorization'),
    );
    if (loan) carrying.set(requestId, loan.savedId);
    else carrying.delete(requestId);
  }

  async function onAnswer(details: WebRequest.OnHeadersReceivedDetailsType): Promise<void> {
    const { requestId, tabId, method, url, statusCode: status } = details;
    const carried = carrying.get(requestId);
    carrying.delete(requestId);
    if (method === 'OPTIONS' || (status >= 300 && status < 400)) return;
    const challenges = readFields(details.responseHeaders)['www-authenticate'] ?? [];
    await (await ready()).callAnswered({
      tabId,
      status,
      carried,
      url: plainUrl(url).replace(/\?.*/, ''),
      initiator: originOf(details.initiator ?? details.originUrl),
      asksForBasic: parseChallenges(challenges).some(({ scheme }) => scheme === 'basic'),
    });
  }

  const { onSendHeaders, onHeadersReceived } = browser.webRequest;
  const watchers = [
    watcher(onSendHeaders, ['xmlhttprequest'], ['requestHeaders', ...EXTRA], onSent),
    watcher(
      onHeadersReceived,
      ['xmlhttprequest'],
      ['responseHeaders', ...EXTRA],
      (details: WebRequest.OnHeadersReceivedDetailsType) => void onAnswer(details),
    ),
  ];
  return (plan) => {
    ({ lent } = plan);
    for (const watch of watchers) watch(plan.watch.calls);
  };
}
