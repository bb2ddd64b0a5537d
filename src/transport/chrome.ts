// Chrome shows an extension the responses but lets it change nothing, except by answering a 401 and by
// rules. Where neither serves a request, the page is loaded again once a rule or the debugger is in place.
import { randomHex } from '../protocol/bytes.ts';
import { challengesOf, demandsLogin } from '../protocol/response.ts';
import type { Challenge } from '../protocol/scan.ts';
import { isConnectionBased } from '../protocol/schemes/registry.ts';
import { RecentMap } from '../protocol/recent-map.ts';
import { readOffers } from '../session/offers.ts';
import { browserLost, noteAttempt } from '../session/copies.ts';
import type { Request } from '../session/exchange.ts';
import { requestFailed } from '../session/lifecycle.ts';
import { concerns, respond } from '../session/respond.ts';
import { exchangeKey, type Session } from '../session/session.ts';
import { noteOwnHeader } from '../session/sign.ts';
import { closest, DEFAULT_STORE, originOf, plainUrl } from '../session/space.ts';
import type { Login } from '../session/state.ts';
import { load, mayReload, reloadAfter, trackTab } from '../session/tabs.ts';
import { endTurn } from '../session/turns.ts';
import { answerBrowser, speaks, toResponse } from './auth-required.ts';
import { evict } from './chrome-eviction.ts';
import { createSigner, type Interceptor } from './chrome-signer.ts';
import { placementOf } from './chrome-tabs.ts';
import { headerValue, readFields } from './headers.ts';
import { asNavigation, type Details, isOwnFetch, toRequest } from './requests.ts';
import type { Transport } from './transport.ts';
import { DOCUMENTS, EVERYWHERE, involved, RESOURCES, undecided, watcher } from './watch.ts';



const { webRequest } = chrome;


export const chromeTransport =
  (createInterceptor?: (...args: Parameters<Transport>) => Interceptor): Transport =>
  (ready, navigations) => {
    const interceptor = createInterceptor?.(ready, navigations);
    const signer = createSigner(navigations, interceptor);
    const asked = new RecentMap<string, true>(500);

    async function describe(details: Details): Promise<Request | undefined> {
      const placement = await placementOf(details);
      return placement && toRequest({ ...details, requestId: signer.idOf(details.requestId) }, placement, navigations);
    }

    /** Carries out a retry that the browser cannot. Only a document can be had again. */
    async function catchUp(session: Session, request: Request, login: Login, committed: () => Promise<void>) {
      login.unasked = true;
      const again = mayReload(session, request);
      if (again) await committed();
      const reload = again && session.state.tabs[request.tabId]?.url === request.url;
      if (reload) await signer.prepare(session, request, login);
      else endTurn(session, login, request.id);
      await session.commit();
      if (reload) await load(session, request.tabId, request.url);
    }

    /** The rules name tabs, so they follow a navigation from its start, and again after each redirect. */
    async function onFrameRequested(tabId: number, url: string, top: boolean): Promise<void> {
      navigations.requested(tabId, url, top);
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
      const asksNext = (challenge: Challenge) => speaks(challenge) || isConnectionBased(challenge.scheme);
      if (status === 407 || (demandsLogin(status) && challengesOf(response).some(asksNext))) return;
      const request = await describe(details);
      const verdict = request && (await respond(session, request, response));
      if (request && verdict?.do === 'retry') await catchUp(session, request, verdict.login, committed);
    }

    /** Chrome does not fire onHeadersReceived again for the retry that follows its request for a password. */
    async function onRetried(details: chrome.webRequest.OnHeadersReceivedDetails): Promise<void> {
      if (asked.delete(details.requestId) && !demandsLogin(details.statusCode)) await onHeaders(details);
    }

    async function onAuthRequired(event: chrome.webRequest.OnAuthRequiredDetails): Promise<chrome.webRequest.BlockingResponse> {
      const details = asNavigation(event, navigations);
      const response = toResponse(details);
      const session = await ready();
      const url = plainUrl(details.url);
      if (isOwnFetch(details)) {
        const site = { store: DEFAULT_STORE, origin: response.proxy ?? originOf(url), proxy: details.isProxy };
        browserLost(session, { ...site, ...response.browserAsks }, url);
        return { cancel: true };
      }
      asked.set(details.requestId, true);
      const connectionBased = isConnectionBased(response.browserAsks.scheme);
      // The interceptor gets the 401 once the browser lets go of it.
      if (!details.isProxy && !connectionBased && interceptor?.owns(details)) return { cancel: true };
      const request = await describe(details);
      if (!request) return {};

      // A header that a rule set stays on the browser's retry, whatever the answer.
      const owner = closest([...session.state.logins.filter(({ accepted }) => accepted), ...session.state.leftovers], request);
      const withheld = !details.isProxy && owner !== undefined && !('accepted' in owner);
      const ruled = withheld || Boolean(session.exchanges.get(exchangeKey(request.id, details.isProxy))?.sent?.signature);
      const answer = await answerBrowser(session, request, response, !ruled);
      if (!('do' in answer)) return { authCredentials: answer };
      const tab = request.kind === 'document' ? trackTab(session, request) : undefined;
      if (answer.do === 'pass' && !ruled) {
        if (tab) tab.hadDialog = true;
        session.touch();
        return {};
      }
      // Once a tab has shown Chrome's dialog, it shows it for a cancelled document too. The user may log in there.
      if (tab?.hadDialog && answer.do === 'show') {
        noteAttempt(session, await readOffers(session, request, response, challengesOf(response)), request, response);
        await session.commit();
      }

      const committed = navigations.nextCommit(request.tabId);
      if (answer.do === 'retry' && !withheld) void catchUp(session, request, answer.login, committed);
      else if (withheld || answer.do === 'pass') {
        // This 401 answered a rule's header. The page is loaded again, now that the rule is gone.
        if (answer.do === 'retry') endTurn(session, answer.login, request.id);
        void reloadAfter(session, request, Promise.all([committed(), session.commit()]), answer.do === 'show');
      }
      return { cancel: true };
    }

    // After a redirect the events still list the header of the hop before, although it is not sent.
    const hops = new RecentMap<string, true>(500);
    async function onBeforeSend({ requestId, requestHeaders, tabId, url, ...details }: chrome.webRequest.OnBeforeSendHeadersDetails) {
      const later = hops.has(requestId);
      hops.set(requestId, true);
      if (later || !headerValue(requestHeaders, 'authorization')) return;
      const all = { requestId, tabId, url, ...details };
      if (!isOwnFetch(all) && !interceptor?.owns(all)) noteOwnHeader(await ready(), { id: requestId, tabId, origin: originOf(url) });
    }

    async function onSend(details: chrome.webRequest.OnSendHeadersDetails): Promise<void> {
      const header = headerValue(details.requestHeaders, 'authorization');
      if (header && !isOwnFetch(details)) signer.sent(await ready(), details, header);
    }

    async function onError({ requestId, url, error }: chrome.webRequest.OnErrorOccurredDetails): Promise<void> {
      const aborted = /ABORTED|BLOCKED|RESPONSE_CODE|INVALID_AUTH/.test(error);
      // The page of a 401 is aborted when it is loaded again under the same exchange.
      if (!aborted || !signer.awaits(requestId)) requestFailed(await ready(), { id: signer.idOf(requestId), origin: originOf(url) }, aborted);
    }

    webRequest.onHeadersReceived.addListener((details) => void onHeaders(details), { urls: EVERYWHERE, types: [...DOCUMENTS] }, ['responseHeaders']);
    chrome.webNavigation.onBeforeNavigate.addListener(({ tabId, url, frameId }) => onFrameRequested(tabId, url, frameId === 0));
    webRequest.onAuthRequired.addListener(
      (details, answer) => void onAuthRequired(details).catch(() => ({})).then(answer),
      { urls: EVERYWHERE },
      ['asyncBlocking', 'responseHeaders'],
    );

    const quietly = <T>(handle: (details: T) => Promise<void>) => (details: T) => void handle(details);
    const siteWatchers = [
      watcher(webRequest.onBeforeSendHeaders, ['xmlhttprequest'], ['requestHeaders'], quietly(onBeforeSend)),
      watcher(webRequest.onSendHeaders, [...DOCUMENTS, 'xmlhttprequest'], ['requestHeaders'], quietly(onSend)),
      watcher(webRequest.onHeadersReceived, ['xmlhttprequest'], ['responseHeaders'], quietly(onHeaders)),
      watcher(webRequest.onErrorOccurred, undefined, undefined, quietly(onError)),
    ];
    const undecidedWatchers = [
      watcher(webRequest.onHeadersReceived, RESOURCES, ['responseHeaders'], quietly(onHeaders)),
      watcher(webRequest.onResponseStarted, undefined, ['responseHeaders'], quietly(onRetried)),
      watcher(webRequest.onBeforeRedirect, undefined, ['responseHeaders'], quietly(onRetried)),
    ];

    return {
      speaks,
      checksResponses: interceptor !== undefined,
      seesCopies: false,
      evict: async (leftover) => evict(await ready(), leftover),

      async sync() {
        const session = await ready();
        for (const watch of siteWatchers) watch(involved(session.state));
        for (const watch of undecidedWatchers) watch(undecided(session.state));
        await signer.sync(session);
      },

      async start(login, url) {
        const session = await ready();
        const { tabId, space } = login;
        const request: Request = { id: randomHex(8), url, origin: space.origin, method: 'GET', tabId, store: space.store, kind: 'document', firstParty: true };
        if (await signer.tryOut(session, request, login)) await load(session, tabId, url);
      },
    };
  };
