// Reports Chrome's responses, and its requests for a password, to the session.
import { originOf, plainUrl } from '../../../protocol/origin.ts';
import { RecentMap } from '../../../protocol/recent-map.ts';
import { hasAuthFields } from '../../../protocol/response.ts';
import { isConnectionBased, isNative } from '../../../protocol/schemes/native.ts';
import { noteFailure } from '../../failures/index.ts';
import { DEFAULT_STORE, type Plan } from '../../session/index.ts';
import { readFields, setsTimeout } from '../headers.ts';
import { asNavigation, type Details, isOwnFetch, userinfoOf } from '../requests.ts';
import { toAskingResponse, toResponse } from '../responses.ts';
import { DOCUMENTS, EVERYWHERE, hostOnlyIn, RESOURCES, watcher } from '../watch.ts';
import { onFrameRequested } from './listen-tabs.ts';
import { describe, isSpeculative, type Parts, unblocking } from './parts.ts';
import { EMBEDDED } from './rules.ts';

/** Only the events after onHeadersReceived say where a response came from. */
type Received = chrome.webRequest.OnHeadersReceivedDetails & { fromCache?: boolean };

/** If Chrome asks for a password, it has done so by this long after the 401. */
const ASKING_TIME = 250;

/** Returns a function that adds and removes listeners as the plan asks. */
export function listenToResponses(parts: Parts): (plan: Plan) => void {
  const { ready, navigations, tracker, interceptor } = parts;
  const { webRequest } = chrome;
  /** The requests for which Chrome has asked: true until their next response. */
  const asked = new RecentMap<string, boolean>(500);

  /** Also reports a document's event to its tab's visit. */
  function asDocument<Each extends Details>(event: Each): Each {
    const details = asNavigation(event, navigations);
    if (details.type === 'main_frame' && details.tabId >= 0) void navigations.visits.heard(details);
    return details;
  }

  async function onHeaders(event: Received): Promise<void> {
    if (isOwnFetch(event) || isSpeculative(event)) return;
    const details = asDocument(event);
    const { tabId, type, statusCode: status } = details;
    const url = plainUrl(details.url);
    const described = describe(navigations, details);
    if (type === 'main_frame') navigations.answered(tabId, url, details.method);
    if (type.endsWith('_frame')) void onFrameRequested(parts, tabId, url, type === 'main_frame');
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
      status === 401 && response.challenges.some((each) => isNative(each) || isConnectionBased(each.scheme));
    if (asksNext && (!userinfoOf(details.url) || !['xmlhttprequest', 'main_frame'].includes(type))) return;
    const request = await described();
    if (!request) return;
    if (!asksNext || type !== 'main_frame')
      return void (await tracker.response(session, request, { ...response, cached: details.fromCache }));
    // Where a listener wants the extra headers, Chrome reports this 401 and not the answer to the address's password.
    const isServed = (await request.shown?.()) && !asked.has(details.requestId);
    if (isServed) await tracker.response(session, request, toResponse({ ...details, statusCode: 200 }, {}));
  }

  /** Chrome may not ask for the password of another site's sub-resource, and no event says that it will not. */
  async function onSecondHost(details: Received): Promise<void> {
    if (details.statusCode !== 401 || isSpeculative(details)) return;
    const described = describe(navigations, details);
    await new Promise((resolve) => setTimeout(resolve, ASKING_TIME));
    const request = asked.has(details.requestId) ? undefined : await described();
    if (request?.from !== 'elsewhere') return;
    await tracker.response(
      await ready(),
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
    const described = describe(navigations, details);
    asked.set(details.requestId, true);
    // The interceptor gets the 401 once the browser lets go of it.
    if (!details.isProxy && !isConnectionBased(details.scheme.toLowerCase()) && interceptor?.owns(details))
      return { cancel: true };
    const [session, request] = await Promise.all([ready(), described()]);
    const verdict = request && (await tracker.response(session, request, toAskingResponse(details)));
    if (verdict?.do === 'answer') return { authCredentials: verdict.identity };
    return !verdict || verdict.do === 'pass' ? {} : { cancel: true };
  }

  webRequest.onHeadersReceived.addListener(
    unblocking(onHeaders),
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
    if (action === 'auth_credentials') tracker.overruled(await ready(), requestId);
  });

  const watchFetches = watcher(
    webRequest.onHeadersReceived,
    ['xmlhttprequest'],
    ['responseHeaders'],
    unblocking(onHeaders),
  );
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
    watcher(webRequest.onResponseStarted, undefined, ['responseHeaders'], unblocking(onRetried)),
    watcher(webRequest.onBeforeRedirect, undefined, ['responseHeaders'], unblocking(onRetried)),
  ];

  const watchSecondHosts = watcher(
    webRequest.onHeadersReceived,
    EMBEDDED,
    ['responseHeaders'],
    unblocking(onSecondHost),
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

  return ({ watch }) => {
    ({ unconfirmed } = watch);
    watchUnconfirmed(unconfirmed);
    watchSecondHosts(watch.secondHosts);
    watchFetches(watch.sites);
    forTimeouts = hostOnlyIn(watch.timeouts, watch.undecided);
    watchResources([...watch.undecided, ...watch.timeouts]);
    for (const each of undecidedWatchers) each(watch.undecided);
  };
}
