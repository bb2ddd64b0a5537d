// Chrome lets an extension watch requests and answer the browser's request for a password. Rules do the rest.
import { noteFailure } from '../../failures/index.ts';
import { originOf, plainUrl } from '../../../protocol/origin.ts';
import { RecentMap } from '../../../protocol/recent-map.ts';
import { hasAuthFields } from '../../../protocol/response.ts';
import { isConnectionBased, isNative } from '../../../protocol/schemes/native.ts';
import { chromeAuthCache, DEFAULT_STORE, type Plan, type Request } from '../../session/index.ts';
import { watchCalls } from '../calls.ts';
import { headerValue, readFields, setsTimeout } from '../headers.ts';
import { probe } from '../probe.ts';
import { asNavigation, type Details, isOwnFetch, toRequest, userinfoOf } from '../requests.ts';
import { toAskingResponse, toResponse } from '../responses.ts';
import type { CreateTransport } from '../transport.ts';
import { DOCUMENTS, EVERYWHERE, heardOnlyFor, RESOURCES, watcher } from '../watch.ts';
import { createRules } from './apply.ts';
import { copies } from './copies.ts';
import { createRelatives } from './relatives.ts';
import { EMBEDDED, type Rule } from './rules.ts';
import { placementOf } from './tabs.ts';

/** Takes over the requests of the tabs that need a fresh header on each. */
export interface Interceptor {
  /** Whether it has this request in hand. */
  owns(details: Details): boolean;
  /** Attaches and detaches. Returns the rules that it needs. */
  apply(plan: Plan): Promise<Rule[]>;
}

type Event = Details & { documentId?: string; documentLifecycle?: string };

/** Only the events after onHeadersReceived say where a response came from. */
type Received = chrome.webRequest.OnHeadersReceivedDetails & { fromCache?: boolean };

/** If Chrome asks for a password, it has done so by this long after the 401. */
const ASKING_TIME = 250;

const { webRequest, webNavigation } = chrome;

/** A navigation has no document yet. A prefetch looks like one, but names the page that asked for it. */
const isSpeculative = ({ type, documentId, documentLifecycle }: Event): boolean =>
  documentLifecycle === 'prerender' || (type === 'main_frame' && documentId !== undefined);

export const rulesTransport =
  (createInterceptor?: (...args: Parameters<CreateTransport>) => Interceptor): CreateTransport =>
  (ready, navigations) => {
    const interceptor = createInterceptor?.(ready, navigations);
    const relatives = createRelatives();
    const rules = createRules(navigations, relatives);
    /** The requests for which Chrome has asked: true until their next response. */
    const asked = new RecentMap<string, boolean>(500);

    /** Tells the tab's visit of a document's event. */
    function asDocument<Each extends Details>(event: Each): Each {
      const details = asNavigation(event, navigations);
      if (details.type === 'main_frame' && details.tabId >= 0) void navigations.visits.heard(details);
      return details;
    }

    /** Call it as the event comes. Its result looks up the tab. */
    function describe(details: Details): () => Promise<Request | undefined> {
      const at = Date.now();
      const shown =
        details.type === 'main_frame' ? navigations.arrival(details.tabId, details.url) : undefined;
      return async () => {
        const placement = await placementOf(details);
        return placement && { ...toRequest(details, placement, navigations, at), shown };
      };
    }

    /** The rules name tabs, so they follow a navigation from its start, and again after each redirect. */
    async function onFrameRequested(tabId: number, url: string, top: boolean): Promise<void> {
      const trail = navigations.trails.get(tabId);
      const stays = top && originOf(trail?.heading ?? trail?.shown) === originOf(url);
      navigations.requested(tabId, url, top);
      if (!stays) rules.shutOut(tabId, url);
      const session = await ready();
      // A private tab is told apart once a login is called for. Asking the browser now would take too long.
      if (top) void session.documentComing({ tabId, store: DEFAULT_STORE, url: plainUrl(url) });
      if (stays) return;
      if (rules.dependOn(url)) await session.applyAgain();
    }

    async function onHeaders(event: Received): Promise<void> {
      if (isOwnFetch(event) || isSpeculative(event)) return;
      const details = asDocument(event);
      const { tabId, type, statusCode: status } = details;
      const url = plainUrl(details.url);
      const described = describe(details);
      if (type === 'main_frame') navigations.answered(tabId, url, details.method);
      if (type.endsWith('_frame')) void onFrameRequested(tabId, url, type === 'main_frame');
      if (status === 407 || interceptor?.owns(details)) return;

      const fields = readFields(details.responseHeaders);
      const telling = hasAuthFields(fields) || userinfoOf(details.url) !== undefined;
      const session = await ready();
      const concerned = () =>
        telling || session.concerns({ id: details.requestId, tabId, origin: originOf(url) }, fields);
      // A saved login that is sent unasked makes a page matter that says nothing.
      if (!concerned() && type === 'main_frame')
        await session.documentComing({ tabId, store: DEFAULT_STORE, url });
      if (!concerned()) return;
      const response = toResponse(details, fields);
      // Chrome goes on to ask for a password, unless the page has put one in the URL.
      const asksNext =
        status === 401 &&
        response.challenges.some((each) => isNative(each) || isConnectionBased(each.scheme));
      if (asksNext && (!userinfoOf(details.url) || !['xmlhttprequest', 'main_frame'].includes(type))) return;
      const request = await described();
      if (!request) return;
      if (!asksNext || type !== 'main_frame')
        return void (await session.response(request, { ...response, cached: details.fromCache }));
      // Where a listener wants the extra headers, Chrome reports this 401 and not the answer to the address's password.
      const isServed = (await request.shown?.()) && !asked.has(details.requestId);
      if (isServed) await session.response(request, toResponse({ ...details, statusCode: 200 }, {}));
    }

    /** Chrome may not ask for the password of another site's sub-resource, and no event says that it will not. */
    async function onSecondHost(details: Received): Promise<void> {
      if (details.statusCode !== 401 || isSpeculative(details)) return;
      const described = describe(details);
      await new Promise((resolve) => setTimeout(resolve, ASKING_TIME));
      const request = asked.has(details.requestId) ? undefined : await described();
      if (request?.from !== 'elsewhere') return;
      await (await ready()).response(
        { ...request, unaskable: true },
        toResponse(details, readFields(details.responseHeaders)),
      );
    }

    /** Chrome does not fire onHeadersReceived again for the retry that follows its request for a password. */
    async function onRetried(details: chrome.webRequest.OnHeadersReceivedDetails): Promise<void> {
      if (!asked.get(details.requestId)) return;
      asked.set(details.requestId, false);
      await onHeaders(details);
    }

    async function onAuthRequired(
      event: chrome.webRequest.OnAuthRequiredDetails,
    ): Promise<chrome.webRequest.BlockingResponse> {
      if (isOwnFetch(event) || isSpeculative(event)) return { cancel: true };
      const details = asDocument(event);
      const described = describe(details);
      asked.set(details.requestId, true);
      // The interceptor gets the 401 once the browser lets go of it.
      if (!details.isProxy && !isConnectionBased(details.scheme.toLowerCase()) && interceptor?.owns(details))
        return { cancel: true };
      const [session, request] = await Promise.all([ready(), described()]);
      const verdict = request && (await session.response(request, toAskingResponse(details)));
      if (verdict?.do === 'answer') return { authCredentials: verdict.identity };
      return !verdict || verdict.do === 'pass' ? {} : { cancel: true };
    }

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
      const [session, request] = await Promise.all([ready(), describe(details)()]);
      if (request) session.pageRequest(request, header);
    }

    async function onSend(details: chrome.webRequest.OnSendHeadersDetails): Promise<void> {
      const header = rules.loginIn(details.requestHeaders);
      if (header && !isOwnFetch(details) && !isSpeculative(details))
        rules.report(await ready(), details, header);
    }

    async function onError({
      requestId,
      url,
      error,
    }: chrome.webRequest.OnErrorOccurredDetails): Promise<void> {
      (await ready()).failure(
        { id: requestId, origin: originOf(url) },
        /ABORTED|BLOCKED|RESPONSE_CODE|INVALID_AUTH/.test(error),
      );
    }

    const quietly =
      <T>(handle: (details: T) => Promise<void>) =>
      (details: T) =>
        void handle(details);
    webRequest.onHeadersReceived.addListener(
      quietly(onHeaders),
      { urls: EVERYWHERE, types: [...DOCUMENTS] },
      ['responseHeaders'],
    );
    webRequest.onAuthRequired.addListener(
      (details, answer) =>
        void onAuthRequired(details)
          .catch((error) => noteFailure('answer challenge', error) ?? {})
          .then(answer),
      { urls: EVERYWHERE },
      ['asyncBlocking', 'responseHeaders'],
    );
    // Of several extensions' answers, Chrome takes that of the one installed last.
    webRequest.onActionIgnored.addListener(async ({ requestId, action }) => {
      if (action === 'auth_credentials') (await ready()).overruled(requestId);
    });
    webNavigation.onBeforeNavigate.addListener(({ tabId, url, frameId }) =>
      onFrameRequested(tabId, url, frameId === 0),
    );
    chrome.tabs.onCreated.addListener(({ id = -1, pendingUrl }) => {
      navigations.created(id);
      // Where Chrome itself opens a tab at an address, it reports the navigation only with its commit.
      if (!pendingUrl) return;
      void navigations.visits.started(id, pendingUrl);
      void onFrameRequested(id, pendingUrl, true);
    });
    webNavigation.onCreatedNavigationTarget.addListener(async ({ tabId, sourceTabId, url }) => {
      navigations.opened(tabId, sourceTabId);
      relatives.join(tabId, sourceTabId);
      if (rules.dependOn(url)) await (await ready()).applyAgain();
    });
    chrome.tabs.onRemoved.addListener(async (tabId) => {
      if (await relatives.leave(tabId)) await (await ready()).applyAgain();
    });
    webNavigation.onErrorOccurred.addListener(async ({ tabId, frameId, url, error }) => {
      if (frameId !== 0 || error !== 'net::ERR_ABORTED' || !navigations.aborted(tabId, url)) return;
      if (rules.dependOn(url)) await (await ready()).applyAgain();
    });

    const hearCalls = watchCalls(ready);
    const watchOwnHeaders = watcher(
      webRequest.onBeforeSendHeaders,
      ['xmlhttprequest'],
      ['requestHeaders'],
      quietly(onBeforeSend),
    );
    const siteWatchers = [
      watcher(
        webRequest.onSendHeaders,
        [...DOCUMENTS, 'xmlhttprequest'],
        ['requestHeaders'],
        quietly(onSend),
      ),
      watcher(webRequest.onHeadersReceived, ['xmlhttprequest'], ['responseHeaders'], quietly(onHeaders)),
      watcher(webRequest.onErrorOccurred, undefined, undefined, quietly(onError)),
    ];
    let forTimeouts = (_url: string) => false;
    const watchResources = watcher(
      webRequest.onHeadersReceived,
      RESOURCES,
      ['responseHeaders'],
      (details: Received) => {
        if (!forTimeouts(details.url) || setsTimeout(readFields(details.responseHeaders)))
          void onHeaders(details);
      },
    );
    const undecidedWatchers = [
      watcher(webRequest.onResponseStarted, undefined, ['responseHeaders'], quietly(onRetried)),
      watcher(webRequest.onBeforeRedirect, undefined, ['responseHeaders'], quietly(onRetried)),
    ];

    const watchSecondHosts = watcher(
      webRequest.onHeadersReceived,
      EMBEDDED,
      ['responseHeaders'],
      quietly(onSecondHost),
    );
    let unconfirmed: readonly string[] = [];
    const watchUnconfirmed = watcher(
      webRequest.onResponseStarted,
      ['main_frame'],
      ['responseHeaders'],
      (details: Received) => {
        if (details.statusCode < 300 && unconfirmed.includes(plainUrl(details.url))) void onHeaders(details);
      },
    );

    return {
      checksResponses: interceptor !== undefined,
      authCache: chromeAuthCache(copies),
      visit: rules.visit,
      probe,

      async apply(plan) {
        ({ unconfirmed } = plan.watch);
        watchUnconfirmed(unconfirmed);
        watchSecondHosts(plan.watch.secondHosts);
        hearCalls(plan.watch.calls);
        watchOwnHeaders([...plan.watch.sites, ...plan.lent.map(({ origin }) => origin)]);
        for (const watch of siteWatchers) watch(plan.watch.sites);
        forTimeouts = heardOnlyFor(plan.watch.timeouts, plan.watch.undecided);
        watchResources([...plan.watch.undecided, ...plan.watch.timeouts]);
        for (const watch of undecidedWatchers) watch(plan.watch.undecided);
        await rules.apply(await ready(), plan, (await interceptor?.apply(plan)) ?? []);
      },
    };
  };
