// Firefox lets an extension block on each request and response. That costs time, so beyond documents and
// fetches it is done only where the plan asks for it.

import browser, { type WebRequest } from 'webextension-polyfill';
import { originOf } from '../../../protocol/origin.ts';
import { RecentMap } from '../../../protocol/recent-map.ts';
import { type Fields, hasAuthFields } from '../../../protocol/response.ts';
import { noteFailure } from '../../failures/index.ts';
import type { Plan, Request, Signing } from '../../session/index.ts';
import { watchCalls } from '../calls.ts';
import {
  type Header,
  headerValue,
  readFields,
  revalidating,
  setsTimeout,
  signedHeaders,
  without,
} from '../headers.ts';
import { probe } from '../probe.ts';
import { asNavigation, type Details, isOwnFetch, storeOf, toRequest } from '../requests.ts';
import { proxyOrigin, toAskingResponse, toResponse } from '../responses.ts';
import { createTracker } from '../tracker.ts';
import type { CreateTransport } from '../transport.ts';
import { DOCUMENTS, EVERYWHERE, hostOnlyIn, RESOURCES, watcher } from '../watch.ts';
import { createAnswers } from './answers.ts';
import { joinBatch } from './batches.ts';
import { REPORTING, TRAITS } from './behaviour.ts';
import { createLending } from './lent.ts';
import { createOvertaken } from './overtaken.ts';
import { visit } from './own-cookies.ts';
import { createPlainSigning } from './plain-signing.ts';
import { tellTypedAddresses } from './typed-or-not.ts';

type FirefoxDetails = Details & {
  timeStamp: number;
  incognito?: boolean;
  cookieStoreId?: string;
  documentUrl?: string;
  frameAncestors?: { url: string }[];
};
type Proxied = { proxyInfo?: { host: string; port: number } | null };
type Sending = WebRequest.OnBeforeSendHeadersDetailsType & Proxied;
type Received = WebRequest.OnHeadersReceivedDetailsType & Proxied & { fromCache?: boolean };
type Answer = WebRequest.BlockingResponse;

const { webRequest } = browser;
/** A prefetch has the type `other`, and only its request header tells it from a download. */
const ALWAYS_SENDING = [...DOCUMENTS, 'other'] as const;
const ALWAYS_HEARD = [...DOCUMENTS, 'xmlhttprequest'] as const;
const IMAGES = ['image', 'imageset'];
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

export const webRequestTransport: CreateTransport = (ready, navigations) => {
  const prefetches = new RecentMap<string, true>(200);
  const tracker = createTracker(REPORTING);
  const answers = createAnswers(ready);
  const plain = createPlainSigning();
  const followPrompts = createOvertaken();
  const typed = tellTypedAddresses(ready, navigations.visits);
  const [lend, hearCalls] = [createLending(ready), watchCalls(ready, navigations)];
  let uncached: Plan['uncached'] = [];
  let withheld: Plan['withhold'] = [];
  let managed: string[] = [];
  let forTimeouts = (_url: string) => false;

  /** Firefox lets a request go on when its listener fails. Where Vestibule signs, checks or withholds, it must not. */
  const failingClosed =
    <Event extends { url: string }>(listener: (details: Event) => Answer | Promise<Answer>) =>
    (details: Event): Answer | Promise<Answer> => {
      const cancel = managed.includes(originOf(details.url));
      const fail = (error: unknown) => noteFailure('listener', error) ?? (cancel ? { cancel } : {});
      try {
        const answer = listener(details);
        return answer instanceof Promise ? answer.catch(fail) : answer;
      } catch (error) {
        return fail(error);
      }
    };
  const onSending = failingClosed(sendingAnswer);
  const onHeaders = failingClosed(headersAnswer);

  /** `commitsNext` is false where no document will come of this event. */
  function describe(details: FirefoxDetails, commitsNext = true): Request {
    const topUrl = details.frameAncestors?.at(-1)?.url ?? details.documentUrl;
    const seen = prefetches.has(details.requestId)
      ? { ...details, type: 'speculative' }
      : asNavigation(details, navigations);
    const request = toRequest(seen, { store: storeOf(details), topUrl }, navigations, details.timeStamp);
    // A redirect to the same URL repeats a request. It cannot tell whether another origin's request may carry
    // credentials, and a WebSocket and a service worker's fetch of a navigation follow none.
    const byWorker = details.tabId < 0 && request.kind === 'document';
    const arrives = request.kind === 'document' && (byWorker || !commitsNext);
    return {
      ...request,
      repeatable: request.from === 'origin' && details.type !== 'websocket' && !byWorker,
      unaskable: IMAGES.includes(details.type) && request.from !== 'origin',
      holdsUp: joinBatch(request),
      shown: arrives ? navigations.arrival(request.tabId, request.url, commitsNext) : undefined,
      // To show a response, Firefox may move the tab to another process.
      left: () => navigations.departure(request.tabId, request.isLeft),
    };
  }

  function sendingAnswer(details: Sending): Answer | Promise<Answer> {
    if (isOwnFetch(details)) return {};
    const { requestId } = details;
    let requestHeaders: readonly Header[] | undefined = details.requestHeaders;
    if (headerValue(requestHeaders, 'sec-purpose')?.includes('prefetch')) prefetches.set(requestId, true);
    const request = describe(details);
    const present = headerValue(requestHeaders, 'authorization');
    answers.leaving(request, present !== undefined);
    if (details.type === 'main_frame') requestHeaders = typed.hear(details) ?? requestHeaders;
    function answer(signing?: Signing): Answer {
      const isUncached =
        request.kind === 'document' &&
        uncached.some(({ store, origin }) => store === request.store && origin === request.origin);
      if (isUncached) requestHeaders = revalidating(requestHeaders);
      if (signing) requestHeaders = signedHeaders(requestHeaders, signing);
      return requestHeaders === details.requestHeaders
        ? {}
        : { requestHeaders: requestHeaders as WebRequest.HttpHeaders };
    }
    // A redirect that a listener made ends a hop with no response.
    plain.take(requestId);
    const planned = present === undefined && plain.signingFor(request);
    if (planned) return answer(planned);
    return ready().then(async (session) =>
      details.type === 'main_frame' && (await typed.plant(details))
        ? { redirectUrl: details.url }
        : answer(await tracker.request(session, request, present)),
    );
  }

  function headersAnswer(details: Received): Answer | Promise<Answer> {
    if (isOwnFetch(details) || details.statusCode === 407) return {};
    const fields = readFields(details.responseHeaders);
    const isPart = !(ALWAYS_HEARD as readonly string[]).includes(details.type);
    if (isPart && forTimeouts(details.url) && !setsTimeout(fields)) {
      joinBatch({ id: details.requestId, origin: originOf(details.url), tabId: details.tabId });
      return {};
    }
    const signed = plain.take(details.requestId);
    if (!signed || details.statusCode === 401 || hasAuthFields(fields))
      return report(details, describe(details), fields, signed?.key);
    joinBatch(signed.request);
    return {};
  }

  /** `key` names the login with which the request was signed from the plan. */
  async function report(details: Received, request: Request, fields: Fields, key?: string): Promise<Answer> {
    if (request.kind === 'document') {
      navigations.answered(request.tabId, request.url, request.method);
      void navigations.visits.heard({ ...details, tabId: request.tabId });
    }
    const stays = request.kind === 'document' && !(details.statusCode === 401 && fields['www-authenticate']);
    const session = await ready();
    if (key) tracker.sentByRule(session, request, { is: 'login', key });
    if (stays) await session.documentComing(request);
    if (!session.concerns(request, fields)) return {};
    const response = {
      ...toResponse(details, fields),
      cached: details.fromCache,
      via: details.proxyInfo ? proxyOrigin(details.proxyInfo) : undefined,
      certificate: () => certificateOf(details.requestId),
    };
    return answers.to(details, request, response, await tracker.response(session, request, response));
  }

  async function onAuthRequired(details: WebRequest.OnAuthRequiredDetailsType): Promise<Answer> {
    if (isOwnFetch(details)) return { cancel: true };
    // Cancelling aborts a navigation, so no document comes of it.
    const request = describe(details, false);
    const verdict = await tracker.response(await ready(), request, toAskingResponse(details));
    if (verdict.do === 'answer') return { authCredentials: verdict.identity };
    return verdict.do === 'pass' ? {} : { cancel: true };
  }

  function onSendingToProxy(details: Sending): Answer {
    const proxy = details.proxyInfo && proxyOrigin(details.proxyInfo);
    const ended = withheld.some(
      ({ space }) => space.proxy && space.origin === proxy && space.store === storeOf(details),
    );
    return ended ? { requestHeaders: without(details.requestHeaders, 'proxy-authorization') } : {};
  }

  async function onError({ requestId, url, error }: WebRequest.OnErrorOccurredDetailsType): Promise<void> {
    tracker.failure(
      await ready(),
      { id: requestId, origin: originOf(url) },
      /ABORT|REDIRECT|CANCEL/.test(error),
    );
  }

  const sending = ['blocking', 'requestHeaders'] as const;
  const receiving = ['blocking', 'responseHeaders'] as const;
  webRequest.onBeforeSendHeaders.addListener(onSending, { urls: EVERYWHERE, types: [...ALWAYS_SENDING] }, [
    ...sending,
  ]);
  webRequest.onHeadersReceived.addListener(onHeaders, { urls: EVERYWHERE, types: [...DOCUMENTS] }, [
    ...receiving,
  ]);
  browser.webNavigation.onBeforeNavigate.addListener(
    ({ tabId, url, frameId }) => frameId === 0 && navigations.requested(tabId, url, true),
  );
  webRequest.onAuthRequired.addListener(onAuthRequired, { urls: EVERYWHERE }, [...receiving]);

  const { onBeforeSendHeaders, onHeadersReceived, onErrorOccurred } = webRequest;
  const watchFetches = watcher(onBeforeSendHeaders, ['xmlhttprequest'], [...sending], onSending);
  const watchFetched = watcher(onHeadersReceived, ['xmlhttprequest'], [...receiving], onHeaders);
  const watchRequests = watcher(
    onBeforeSendHeaders,
    OTHER_TYPES.filter((type) => type !== 'other'),
    [...sending],
    onSending,
  );
  const watchResponses = watcher(
    onHeadersReceived,
    OTHER_TYPES.filter((type) => !IMAGES.includes(type)),
    [...receiving],
    onHeaders,
  );
  const watchImageResponses = watcher(onHeadersReceived, IMAGES, [...receiving], onHeaders);
  // While this listener exists, Firefox does extra work for the requests of every site.
  const watchErrors = watcher(onErrorOccurred, undefined, undefined, onError);
  const watchProxied = watcher(onBeforeSendHeaders, undefined, [...sending], onSendingToProxy);

  return {
    ...TRAITS,
    probe,
    visit,

    async apply(plan) {
      const { watch, withhold } = plan;
      plain.follow(plan);
      followPrompts(plan);
      lend(plan);
      hearCalls(plan);
      withheld = withhold;
      ({ uncached } = plan);
      managed = watch.requests.map(originOf);
      forTimeouts = hostOnlyIn(watch.timeouts, [...watch.responses, ...watch.secondHosts]);
      watchFetches(watch.sites);
      watchFetched(watch.sites);
      watchRequests(watch.requests);
      watchResponses([...watch.responses, ...watch.timeouts]);
      watchImageResponses([...watch.responses, ...watch.timeouts, ...watch.secondHosts]);
      watchErrors(watch.failures);
      watchProxied(withhold.some(({ space }) => space.proxy) ? 'all' : []);
    },
  };
};
