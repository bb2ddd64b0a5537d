// Reports how other origins answer a page's fetches, on the hosts that the plan names, and what each fetch carried.
import browser, { type WebRequest } from 'webextension-polyfill';
import { hostOf, isWithin, originOf, plainUrl } from '../../protocol/origin.ts';
import { parseChallenges } from '../../protocol/parse.ts';
import { RecentMap } from '../../protocol/recent-map.ts';
import { type Lent, type Plan, reach } from '../session/index.ts';
import { headerValue, readFields } from './headers.ts';
import type { Navigations } from './navigations.ts';
import type { Ready } from './transport.ts';
import { watcher } from './watch.ts';

type Received = Omit<WebRequest.OnResponseStartedDetailsType, 'fromCache'> & { initiator?: string };

/** Chrome shows a response that lacks the CORS headers only with the extra ones, and many a refusal does. */
const EXTRA = __BUILD__ === 'firefox' ? [] : ['extraHeaders'];
const MAX_UNDER_WAY = 1000;

export function watchCalls(ready: Ready, navigations: Navigations): (plan: Plan) => void {
  let lent: readonly Lent[] = [];
  /** The login with which a request left. The plan cannot tell, since a request may beat its rule. */
  const sent = new RecentMap<string, { carried?: string; hasOwnLogin?: true }>(MAX_UNDER_WAY);
  /** The reports of the 401s that the browser has not got past by itself. */
  const challenged = new RecentMap<string, Promise<void>>(MAX_UNDER_WAY);

  function onSent({ requestId, tabId, url, requestHeaders }: WebRequest.OnSendHeadersDetailsType): void {
    const loginFor = ({ field = 'authorization' }: Lent) => headerValue(requestHeaders, field.toLowerCase());
    const inReach = lent.filter((each) => each.tabId === tabId && reach(each, plainUrl(url)) > 0);
    const here = inReach.filter(({ origin }) => origin === originOf(url));
    const around = inReach.filter(
      ({ spread }) => spread && (!spread.domain || isWithin(hostOf(originOf(url)), spread.domain)),
    );
    const loan = [...here, ...around].find((each) => each.header === loginFor(each));
    if (loan) sent.set(requestId, { carried: loan.savedId });
    else if (here.some(loginFor)) sent.set(requestId, { hasOwnLogin: true });
    else sent.delete(requestId);
  }

  async function report(details: Received): Promise<void> {
    const { requestId, tabId, method, url, statusCode: status } = details;
    const login = sent.get(requestId);
    sent.delete(requestId);
    if (method === 'OPTIONS' || (status >= 300 && status < 400)) return;
    const challenges = readFields(details.responseHeaders)['www-authenticate'] ?? [];
    const isUntouched = navigations.mayReloadFor(tabId, details.timeStamp);
    await (await ready()).callAnswered({
      ...login,
      tabId,
      status,
      mayReload: () => isUntouched() && (status !== 401 || challenged.has(requestId)),
      url: plainUrl(url).replace(/\?.*/, ''),
      initiator: originOf(details.initiator ?? details.originUrl),
      asksForBasic: parseChallenges(challenges).some(({ scheme }) => scheme === 'basic'),
    });
  }

  function onAnswer(details: Received): void {
    const reported = report(details);
    if (details.statusCode === 401) challenged.set(details.requestId, reported);
  }

  /** Chrome has no other event for the answer to a retry of its own. */
  function onLastAnswer(details: Received): void {
    if (details.statusCode === 401) return;
    void challenged.get(details.requestId)?.then(() => report(details));
    challenged.delete(details.requestId);
  }

  const { onSendHeaders, onHeadersReceived, onResponseStarted } = browser.webRequest;
  const watchers = [
    watcher(onSendHeaders, ['xmlhttprequest'], ['requestHeaders', ...EXTRA], onSent),
    watcher(onHeadersReceived, ['xmlhttprequest'], ['responseHeaders', ...EXTRA], onAnswer),
    watcher(onResponseStarted, ['xmlhttprequest'], ['responseHeaders'], onLastAnswer),
  ];
  return (plan) => {
    ({ lent } = plan);
    for (const watch of watchers) watch(plan.watch.calls);
  };
}
