// Records which header Chrome's requests leave with, as far as it shows that, and which of them fail.
import { originOf, plainUrl } from '../../../protocol/origin.ts';
import { RecentMap } from '../../../protocol/recent-map.ts';
import type { Plan } from '../../session/index.ts';
import { headerValue } from '../headers.ts';
import { isOwnFetch, userinfoOf } from '../requests.ts';
import { DOCUMENTS, watcher } from '../watch.ts';
import { describe, isSpeculative, type Parts, unblocking } from './parts.ts';

/** Returns a function that adds and removes listeners as the plan asks. */
export function listenToRequests({
  ready,
  navigations,
  tracker,
  rules,
  interceptor,
}: Parts): (plan: Plan) => void {
  // After a redirect the events still list the header of the hop before, although it is not sent.
  const hops = new RecentMap<string, true>(500);
  async function onBeforeSend(details: chrome.webRequest.OnBeforeSendHeadersDetails): Promise<void> {
    const later = hops.has(details.requestId);
    hops.set(details.requestId, true);
    const header = headerValue(details.requestHeaders, 'authorization');
    if (later || isOwnFetch(details) || details.method === 'OPTIONS' || interceptor?.owns(details)) return;
    const hasOwn = rules.loginIn(details.requestHeaders) !== undefined;
    (await ready()).ownHeader(details.tabId, plainUrl(details.url), hasOwn);
    if (!(header || userinfoOf(details.url))) return;
    const [session, request] = await Promise.all([ready(), describe(navigations, details)()]);
    if (request) tracker.pageRequest(session, request, header);
  }

  async function onSend(details: chrome.webRequest.OnSendHeadersDetails): Promise<void> {
    const header = rules.loginIn(details.requestHeaders);
    if (!header || isOwnFetch(details) || isSpeculative(details)) return;
    const request = { id: details.requestId, tabId: details.tabId, url: plainUrl(details.url) };
    tracker.sentByRule(await ready(), request, rules.ruleFor(request, header));
  }

  async function onError({ requestId, url, error }: chrome.webRequest.OnErrorOccurredDetails): Promise<void> {
    tracker.failure(
      await ready(),
      { id: requestId, origin: originOf(url) },
      /ABORTED|BLOCKED|RESPONSE_CODE|INVALID_AUTH/.test(error),
    );
  }

  const { onBeforeSendHeaders, onSendHeaders, onErrorOccurred } = chrome.webRequest;
  const watchOwnHeaders = watcher(
    onBeforeSendHeaders,
    ['xmlhttprequest'],
    ['requestHeaders'],
    unblocking(onBeforeSend),
  );
  const watchSent = watcher(
    onSendHeaders,
    [...DOCUMENTS, 'xmlhttprequest'],
    ['requestHeaders'],
    unblocking(onSend),
  );
  const watchErrors = watcher(onErrorOccurred, undefined, undefined, unblocking(onError));

  return ({ watch, lent }) => {
    watchOwnHeaders([
      ...watch.sites,
      ...lent.flatMap(({ origin, spread }) => (spread ? watch.calls : origin)),
    ]);
    watchSent(watch.sites);
    watchErrors(watch.sites);
  };
}
