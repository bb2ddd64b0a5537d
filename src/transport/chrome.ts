import { RecentMap } from '../protocol/recent-map.ts';
import { challengesOf, demandsLogin } from '../protocol/response.ts';
import type { Challenge } from '../protocol/scan.ts';
import { isConnectionBased, isNative } from '../protocol/schemes/registry.ts';
import { browserLost } from '../session/copies.ts';
import type { Request } from '../session/exchange.ts';
import { involved, undecided } from '../session/interests.ts';
import { requestFailed } from '../session/lifecycle.ts';
import { concerns, respond } from '../session/respond.ts';
import { noteOwnHeader } from '../session/sign.ts';
import { DEFAULT_STORE, originOf, plainUrl } from '../session/space.ts';
import { load } from '../session/tabs.ts';
import { isLive } from '../session/turns.ts';
import { toResponse } from './auth-required.ts';
import { evict } from './chrome-eviction.ts';
import { answerChallenge, catchUp } from './chrome-retry.ts';
import { createSigner, type Interceptor } from './chrome-signer.ts';
import { placementOf } from './chrome-tabs.ts';
import { tryOut } from './chrome-trials.ts';
import { headerValue, readFields } from './headers.ts';
import { asNavigation, type Details, isOwnFetch, ownRequest, toRequest } from './requests.ts';
import type { Transport } from './transport.ts';
import { DOCUMENTS, EVERYWHERE, RESOURCES, watcher } from './watch.ts';

const { webRequest } = chrome;

export const chromeTransport =
  (createInterceptor?: (...args: Parameters<Transport>) => Interceptor): Transport =>
  (ready, navigations) => {
    const interceptor = createInterceptor?.(ready, navigations);
    const signer = createSigner(navigations, interceptor);
    const asked = new RecentMap<string, true>(500);

    async function describe(details: Details): Promise<Request | undefined> {
      const placement = await placementOf(details);
      return (
        placement &&
        toRequest({ ...details, requestId: signer.idOf(details.requestId) }, placement, navigations)
      );
    }

    /** The rules name tabs, so they follow a navigation from its start, and again after each redirect. */
    async function onFrameRequested(tabId: number, url: string, top: boolean): Promise<void> {
      const trail = navigations.trails.get(tabId);
      const stays = top && originOf(trail?.heading ?? trail?.shown) === originOf(url);
      navigations.requested(tabId, url, top);
      if (stays) return;
      signer.shutOut(tabId, url);
      const session = await ready();
      if (signer.dependsOn(session, url)) await session.commit();
    }

    async function onHeaders(event: chrome.webRequest.OnHeadersReceivedDetails): Promise<void> {
      if (isOwnFetch(event)) return;
      const details = asNavigation(event, navigations);
      const { tabId, type, statusCode: status } = details;
      const url = plainUrl(details.url);
      const committed = navigations.nextCommit(tabId);
      if (type === 'main_frame') navigations.answered(tabId, url, details.method);
      if (type.endsWith('_frame')) void onFrameRequested(tabId, url, type === 'main_frame');
      if (interceptor?.owns(details)) return;

      const session = await ready();
      const response = { status, fields: readFields(details.responseHeaders) };
      if (!concerns(session, { tabId, url, origin: originOf(url) }, response.fields)) return;
      const asksNext = (challenge: Challenge) => isNative(challenge) || isConnectionBased(challenge.scheme);
      if (status === 407 || (demandsLogin(status) && challengesOf(response).some(asksNext))) return;
      const request = await describe(details);
      const verdict = request && (await respond(session, request, response));
      if (request && verdict?.do === 'retry')
        await catchUp(session, signer, request, verdict.login, committed);
    }

    /** Chrome does not fire onHeadersReceived again for the retry that follows its request for a password. */
    async function onRetried(details: chrome.webRequest.OnHeadersReceivedDetails): Promise<void> {
      if (asked.delete(details.requestId) && !demandsLogin(details.statusCode)) await onHeaders(details);
    }

    async function onAuthRequired(
      event: chrome.webRequest.OnAuthRequiredDetails,
    ): Promise<chrome.webRequest.BlockingResponse> {
      const details = asNavigation(event, navigations);
      const response = toResponse(details);
      const session = await ready();
      const url = plainUrl(details.url);
      if (isOwnFetch(details)) {
        const site = {
          store: DEFAULT_STORE,
          origin: response.proxy ?? originOf(url),
          proxy: details.isProxy,
        };
        browserLost(session, { ...site, ...response.browserAsks }, url);
        return { cancel: true };
      }
      asked.set(details.requestId, true);
      const connectionBased = isConnectionBased(response.browserAsks.scheme);
      // The interceptor gets the 401 once the browser lets go of it.
      if (!details.isProxy && !connectionBased && interceptor?.owns(details)) return { cancel: true };
      const request = await describe(details);
      return request ? answerChallenge(session, signer, navigations, request, response) : {};
    }

    // After a redirect the events still list the header of the hop before, although it is not sent.
    const hops = new RecentMap<string, true>(500);
    async function onBeforeSend({
      requestId,
      requestHeaders,
      tabId,
      url,
      ...details
    }: chrome.webRequest.OnBeforeSendHeadersDetails) {
      const later = hops.has(requestId);
      hops.set(requestId, true);
      if (later || !headerValue(requestHeaders, 'authorization')) return;
      const all = { requestId, tabId, url, ...details };
      if (!isOwnFetch(all) && !interceptor?.owns(all))
        noteOwnHeader(await ready(), { id: requestId, tabId, origin: originOf(url) });
    }

    async function onSend(details: chrome.webRequest.OnSendHeadersDetails): Promise<void> {
      const header = headerValue(details.requestHeaders, 'authorization');
      if (header && !isOwnFetch(details)) signer.sent(await ready(), details, header);
    }

    async function onError({
      requestId,
      url,
      error,
    }: chrome.webRequest.OnErrorOccurredDetails): Promise<void> {
      const aborted = /ABORTED|BLOCKED|RESPONSE_CODE|INVALID_AUTH/.test(error);
      // The page of a 401 is aborted when it is loaded again under the same exchange.
      if (!aborted || !signer.awaits(requestId))
        requestFailed(await ready(), { id: signer.idOf(requestId), origin: originOf(url) }, aborted);
    }

    webRequest.onHeadersReceived.addListener(
      (details) => void onHeaders(details),
      { urls: EVERYWHERE, types: [...DOCUMENTS] },
      ['responseHeaders'],
    );
    chrome.webNavigation.onBeforeNavigate.addListener(({ tabId, url, frameId }) =>
      onFrameRequested(tabId, url, frameId === 0),
    );
    webRequest.onAuthRequired.addListener(
      (details, answer) =>
        void onAuthRequired(details)
          .catch(() => ({}))
          .then(answer),
      { urls: EVERYWHERE },
      ['asyncBlocking', 'responseHeaders'],
    );

    const quietly =
      <T>(handle: (details: T) => Promise<void>) =>
      (details: T) =>
        void handle(details);
    const siteWatchers = [
      watcher(webRequest.onBeforeSendHeaders, ['xmlhttprequest'], ['requestHeaders'], quietly(onBeforeSend)),
      watcher(
        webRequest.onSendHeaders,
        [...DOCUMENTS, 'xmlhttprequest'],
        ['requestHeaders'],
        quietly(onSend),
      ),
      watcher(webRequest.onHeadersReceived, ['xmlhttprequest'], ['responseHeaders'], quietly(onHeaders)),
      watcher(webRequest.onErrorOccurred, undefined, undefined, quietly(onError)),
    ];
    const undecidedWatchers = [
      watcher(webRequest.onHeadersReceived, RESOURCES, ['responseHeaders'], quietly(onHeaders)),
      watcher(webRequest.onResponseStarted, undefined, ['responseHeaders'], quietly(onRetried)),
      watcher(webRequest.onBeforeRedirect, undefined, ['responseHeaders'], quietly(onRetried)),
    ];

    return {
      checksResponses: interceptor !== undefined,
      seesCopies: false,
      evict: async (leftover) => evict(await ready(), leftover),

      async sync() {
        const session = await ready();
        const [sites, deciding] = [involved(session.state), undecided(session.state)];
        for (const watch of siteWatchers) watch(sites);
        for (const watch of undecidedWatchers) watch(deciding);
        await signer.sync(session);
      },

      async start(login, url) {
        const session = await ready();
        await tryOut(session, signer, ownRequest(login.tabId, login.space.store, url), login);
        if (isLive(session, login)) await load(session, login.tabId, url);
      },
    };
  };
