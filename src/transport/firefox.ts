// Firefox lets an extension block on each request and response, so Vestibule writes the header itself.

import browser, { type WebRequest } from 'webextension-polyfill';
import type { Request } from '../session/exchange.ts';
import { fragile, involved, undecided } from '../session/interests.ts';
import { isProxyWithheld } from '../session/leftovers.ts';
import { requestFailed } from '../session/lifecycle.ts';
import { concerns, respond } from '../session/respond.ts';
import { sign } from '../session/sign.ts';
import { originOf } from '../session/space.ts';
import { load, reloadAfter } from '../session/tabs.ts';
import { endTurn } from '../session/turns.ts';
import { answerBrowser, proxyOrigin, toResponse } from './auth-required.ts';
import { shouldLeaveBatch, willAskFor, wouldEvict } from './firefox-401.ts';
import { joinBatch } from './firefox-batches.ts';
import { headerValue, readFields, signedHeaders, without } from './headers.ts';
import { asNavigation, type Details, isOwnFetch, storeOf, toRequest } from './requests.ts';
import { blockedPage, type Transport } from './transport.ts';
import { DOCUMENTS, EVERYWHERE, RESOURCES, watcher } from './watch.ts';

type FirefoxDetails = Details & {
  incognito?: boolean;
  cookieStoreId?: string;
  documentUrl?: string;
  frameAncestors?: { url: string }[];
};
type Sending = WebRequest.OnBeforeSendHeadersDetailsType & {
  proxyInfo?: { host: string; port: number } | null;
};
type Answer = Promise<WebRequest.BlockingResponse>;

const { webRequest } = browser;
const OTHER_TYPES = [
  ...RESOURCES,
  'imageset',
  'beacon',
  'web_manifest',
  'xslt',
  'xml_dtd',
  'speculative',
  'json',
];

async function certificateOf(requestId: string): Promise<Uint8Array | undefined> {
  const der = (await webRequest.getSecurityInfo(requestId, { rawDER: true }))?.certificates[0]?.rawDER;
  return der && Uint8Array.from(der);
}

export const firefoxTransport: Transport = (ready, navigations) => {
  function describe(details: FirefoxDetails): Request {
    const batch = joinBatch(details);
    const topUrl = details.frameAncestors?.at(-1)?.url ?? details.documentUrl;
    const request = toRequest(
      asNavigation(details, navigations),
      { store: storeOf(details), topUrl },
      navigations,
    );
    return { ...request, holdsUp: (id) => batch.has(id) };
  }

  async function onSending(details: Sending): Answer {
    if (isOwnFetch(details)) return {};
    const request = describe(details);
    const signing = await sign(await ready(), request, headerValue(details.requestHeaders, 'authorization'));
    return signing ? { requestHeaders: signedHeaders(details.requestHeaders, signing) } : {};
  }

  async function onHeaders(details: WebRequest.OnHeadersReceivedDetailsType): Answer {
    if (isOwnFetch(details) || details.statusCode === 407) return {};
    const request = describe(details);
    const batch = joinBatch(details);
    if (request.kind === 'document') navigations.answered(request.tabId, request.url, request.method);
    const session = await ready();
    const fields = readFields(details.responseHeaders);
    if (!concerns(session, request, fields)) return {};
    const response = {
      status: details.statusCode,
      fields,
      certificate: () => certificateOf(details.requestId),
    };
    if (wouldEvict(session, request, response)) return {};
    if (details.tabId >= 0 && shouldLeaveBatch(session, request, response, batch)) {
      return { redirectUrl: details.url };
    }

    const signed = session.exchanges.get(request.id)?.sent?.signature !== undefined;
    const verdict = await respond(session, request, response);
    const shown = { responseHeaders: without(details.responseHeaders, 'www-authenticate') };
    if (verdict.do === 'pass') return {};
    if (verdict.do === 'show') return shown;
    if (verdict.do === 'block') {
      if (request.kind === 'document') void session.host.navigate(request.tabId, blockedPage(request.origin));
      return { cancel: true };
    }

    // A redirect to the same URL repeats any request, but it hangs a fetch that forbids redirects, and
    // it cannot tell whether another origin's request may carry credentials. Firefox's own retry can,
    // but Firefox does not retry a fetch that an extension signed.
    const redirectable = request.firstParty && details.type !== 'websocket';
    const preferBrowser = !redirectable || (details.type === 'xmlhttprequest' && !signed);
    if (preferBrowser && willAskFor(verdict.login, response)) return {};
    if (details.tabId < 0 && request.kind === 'document') {
      // A service worker fetches a navigation with redirects forbidden. A reload goes around it.
      endTurn(session, verdict.login, request.id);
      void reloadAfter(session, request, navigations.nextCommit(request.tabId)());
      return shown;
    }
    if (redirectable) return { redirectUrl: details.url };
    endTurn(session, verdict.login, request.id);
    return shown;
  }

  async function onAuthRequired(details: WebRequest.OnAuthRequiredDetailsType): Answer {
    if (isOwnFetch(details)) return { cancel: true };
    const request = describe(details);
    const session = await ready();
    const answer = await answerBrowser(session, request, toResponse(details));
    if (!('do' in answer)) return { authCredentials: answer };
    if (answer.do === 'pass') return {};
    // Cancelling aborts a navigation, so the 401's body has to be fetched again.
    // The next 401 is dealt with in onHeaders, so this does not repeat. A tab that is hopping goes on.
    if (!details.isProxy && session.state.tabs[request.tabId]?.hops.length === 0) {
      void reloadAfter(session, request, new Promise((resolve) => setTimeout(resolve)), true);
    }
    return { cancel: true };
  }

  async function onSendingToProxy(details: Sending): Answer {
    const { proxyInfo, requestHeaders } = details;
    if (!proxyInfo || !isProxyWithheld(await ready(), storeOf(details), proxyOrigin(proxyInfo))) return {};
    return { requestHeaders: without(requestHeaders, 'proxy-authorization') };
  }

  async function onError({ requestId, url, error }: WebRequest.OnErrorOccurredDetailsType): Promise<void> {
    requestFailed(
      await ready(),
      { id: requestId, origin: originOf(url) },
      /ABORT|REDIRECT|CANCEL/.test(error),
    );
  }

  const documents = { urls: EVERYWHERE, types: [...DOCUMENTS] };
  const sending = ['blocking', 'requestHeaders'] as const;
  const receiving = ['blocking', 'responseHeaders'] as const;
  webRequest.onBeforeSendHeaders.addListener(onSending, documents, [...sending]);
  webRequest.onHeadersReceived.addListener(onHeaders, documents, [...receiving]);
  browser.webNavigation.onBeforeNavigate.addListener(
    ({ tabId, url, frameId }) => frameId === 0 && navigations.requested(tabId, url, true),
  );
  webRequest.onAuthRequired.addListener(onAuthRequired, { urls: EVERYWHERE }, [...receiving]);

  const watchers = (types: string[]) =>
    [
      watcher(webRequest.onBeforeSendHeaders, types, [...sending], onSending),
      watcher(webRequest.onHeadersReceived, types, [...receiving], onHeaders),
    ] as const;
  const fetchWatchers = watchers(['xmlhttprequest']);
  // While this listener exists, Firefox does extra work for the requests of every site.
  const watchErrors = watcher(webRequest.onErrorOccurred, undefined, undefined, onError);
  const [watchResourceRequests, watchResourceResponses] = watchers(OTHER_TYPES);
  const watchProxied = watcher(webRequest.onBeforeSendHeaders, undefined, [...sending], onSendingToProxy);

  return {
    checksResponses: true,
    seesCopies: true,

    async sync() {
      const session = await ready();
      const { state } = session;
      watchErrors(fragile(session));
      const signed = [...state.logins.filter(({ identity }) => identity), ...state.leftovers].filter(
        ({ space }) => !space.proxy,
      );
      const [sites, deciding] = [involved(state), undecided(state)];
      for (const watch of fetchWatchers) watch(sites);
      const origins = (spaces: typeof signed) => [...deciding, ...spaces.map(({ space }) => space.origin)];
      watchResourceRequests(origins(signed));
      // A refusal of Basic reaches onAuthRequired, so the answers to its images need no second listener.
      watchResourceResponses(
        origins(
          signed.filter((each) => each.space.scheme !== 'basic' || ('unasked' in each && each.unasked)),
        ),
      );
      watchProxied(state.leftovers.some(({ space }) => space.proxy) ? 'all' : []);
    },

    start: async ({ tabId }, url) => load(await ready(), tabId, url),

    // Firefox keeps its cache per site and container, out of reach of the background's own requests.
    // The header is taken off each request instead, until a 401 evicts the copy.
    evict: async () => {},
  };
};
