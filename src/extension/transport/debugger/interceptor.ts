// With the debugger attached, Chrome pauses each request and response of a tab, as Firefox does.

import { decodeText } from '../../../protocol/bytes.ts';
import { originOf, plainUrl } from '../../../protocol/origin.ts';
import { RecentMap } from '../../../protocol/recent-map.ts';
import { parseResponse } from '../../../protocol/response.ts';
import { noted, noteFailure } from '../../failures/index.ts';
import type { PlannedTab, Request, Session } from '../../session/index.ts';
import { headerValue, readFields, signedHeaders } from '../headers.ts';
import type { Navigations } from '../navigations.ts';
import { toRequest } from '../requests.ts';
import type { Interceptor } from '../rules/parts.ts';
import type { Tracker } from '../tracker.ts';
import { type Ready, showBlockedPage } from '../transport.ts';
import { createAttachments, send } from './attachments.ts';
import { createCookieHold, storeCookies } from './cookies.ts';
import { flightId, type Paused, requestHeaders, toDetails } from './paused.ts';
import { cutOffRule } from './rules.ts';

interface Flight {
  request: Request;
  /** The header that Vestibule set, which a later hop still lists. */
  header?: string;
  waiting: boolean;
}

const MAX_FLIGHTS = 2000;

export function createDebuggerInterceptor(
  ready: Ready,
  navigations: Navigations,
  tracker: Tracker,
): Interceptor {
  const attachments = createAttachments((tabId) => void onLost(tabId, 'debuggerLost'));
  let tabs: readonly PlannedTab[] = [];
  const flights = new RecentMap<string, Flight>(MAX_FLIGHTS);
  const cookieHold = createCookieHold((tabId) => attachments.get(tabId) !== undefined);

  function describe(tabId: number, paused: Paused): Request | undefined {
    const attachment = attachments.get(tabId);
    const tab = tabs.find(({ id }) => id === tabId);
    if (!attachment || !tab) return undefined;
    const request = toRequest(
      toDetails(tabId, attachment, paused),
      { store: tab.store, topUrl: tab.url },
      navigations,
    );
    return { ...request, repeatable: request.from === 'origin' };
  }

  /** Chrome also lets go of a tab that closes or leaves for one of its own pages. That ends no login. */
  async function onLost(tabId: number, notice: 'debuggerClosed' | 'debuggerLost'): Promise<void> {
    const [session, tab] = await Promise.all([ready(), chrome.tabs.get(tabId).catch(noted('get tab'))]);
    const planned = tabs.find(({ id }) => id === tabId);
    const stays = tab && originOf(tab.pendingUrl ?? tab.url) === originOf(planned?.url ?? tab.url);
    await (stays ? session.checksLost(tabId, notice) : session.applyAgain());
  }

  async function onRequest(session: Session, tabId: number, paused: Paused): Promise<unknown> {
    const { requestId } = paused;
    const request = describe(tabId, paused);
    if (!request) return send(tabId, 'Fetch.continueRequest', { requestId });
    const headers = requestHeaders(paused);
    const listed = headerValue(headers, 'authorization');
    const stale = listed !== undefined && listed === flights.get(request.id)?.header;
    const signing =
      (await tracker.request(session, request, stale ? undefined : listed)) ?? (stale ? {} : undefined);
    const header = signing?.header && decodeText(signing.header);
    flights.set(request.id, { request, header, waiting: true });
    return send(tabId, 'Fetch.continueRequest', {
      requestId,
      headers: signing && signedHeaders(headers, { ...signing, header }),
    });
  }

  async function onResponse(
    session: Session,
    tabId: number,
    paused: Paused,
    flight: Flight,
  ): Promise<unknown> {
    const { requestId, responseStatusCode: status = 0, responseHeaders = [], responseErrorReason } = paused;
    const { request } = flight;
    flight.waiting = false;
    if (responseErrorReason) {
      tracker.failure(session, request, responseErrorReason === 'Aborted');
      return send(tabId, 'Fetch.continueRequest', { requestId });
    }
    const cookies = cookieHold.take(tabId, request.url, responseHeaders);

    const certificate = async () => attachments.get(tabId)?.certificate;
    const response = parseResponse({ status, fields: readFields(responseHeaders) });
    const verdict = await tracker.response(session, request, { ...response, certificate });
    if (verdict.do === 'block') {
      await send(tabId, 'Fetch.failRequest', { requestId, errorReason: 'BlockedByClient' });
      return request.kind === 'document' && showBlockedPage(tabId, request.origin, verdict.isBusy);
    }
    await storeCookies(request, cookies);
    if (verdict.do === 'repeat') {
      const redirect = [
        { name: 'Location', value: paused.request.url },
        { name: 'Cache-Control', value: 'no-store' },
      ];
      return send(tabId, 'Fetch.fulfillRequest', {
        requestId,
        responseCode: 307,
        responseHeaders: redirect,
        body: '',
      });
    }
    if (status < 300 || status >= 400) flights.delete(request.id);
    return send(tabId, 'Fetch.continueResponse', { requestId });
  }

  /** A request that its page drops is not paused again. */
  async function onDropped(id: string): Promise<void> {
    const flight = flights.get(id);
    if (flight?.waiting && flights.delete(id)) tracker.failure(await ready(), flight.request, true);
  }

  chrome.debugger.onEvent.addListener(async ({ tabId = -1 }, method, params) => {
    if (method === 'Network.loadingFailed') return onDropped((params as { requestId: string }).requestId);
    if (method !== 'Fetch.requestPaused') return attachments.hear(tabId, method, params);
    const paused = params as unknown as Paused;
    const answered = paused.responseStatusCode !== undefined || paused.responseErrorReason !== undefined;
    const fail = () =>
      send(tabId, 'Fetch.failRequest', { requestId: paused.requestId, errorReason: 'Aborted' }).catch(
        noted('fail request'),
      );
    // Without its request, as after a stop of the background, a response cannot be checked.
    const flight = flights.get(flightId(paused));
    if (answered && !flight) return fail();
    const session = await ready();
    if (!attachments.get(tabId)) await session.applyAgain();
    attachments.pause(tabId);
    // What stays paused would go on unchecked when the debugger lets go.
    const work =
      answered && flight ? onResponse(session, tabId, paused, flight) : onRequest(session, tabId, paused);
    await work.catch((error) => noteFailure('paused request', error) ?? fail());
    attachments.unpause(tabId);
  });

  chrome.debugger.onDetach.addListener(({ tabId = -1 }, reason) => {
    attachments.lost(tabId);
    void onLost(tabId, reason === 'canceled_by_user' ? 'debuggerClosed' : 'debuggerLost');
  });

  return {
    owns: ({ tabId, url }) =>
      [...flights.values()].some(
        ({ request, waiting }) => waiting && request.tabId === tabId && request.url === plainUrl(url),
      ),

    async apply(plan) {
      ({ tabs } = plan);
      const needed = ({ store, url, guarded, unchecked }: PlannedTab) =>
        (guarded && !unchecked && originOf(url) !== '') ||
        plan.sign.some(
          ({ header, space }) => !header && space.store === store && space.origin === originOf(url),
        );
      const wanted = new Map(tabs.filter(needed).map(({ id, url }) => [id, originOf(url)]));
      await attachments.keep(wanted, async () => (await ready()).applyAgain());
      for (const [id, { request }] of flights) if (!attachments.get(request.tabId)) flights.delete(id);
      const cutOff = tabs.filter((tab) => tab.unchecked && !attachments.get(tab.id));
      return [...cookieHold.cover(wanted), ...cutOff.map(cutOffRule)];
    },
  };
}
