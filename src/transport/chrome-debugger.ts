// With the debugger attached, Chrome pauses each request and response of a tab, as Firefox does.

import { decodeText } from '../protocol/bytes.ts';
import { RecentMap } from '../protocol/recent-map.ts';
import type { Request } from '../session/exchange.ts';
import { requestFailed } from '../session/lifecycle.ts';
import { isFixed } from '../session/logins.ts';
import { endLogins } from '../session/logout.ts';
import { respond } from '../session/respond.ts';
import type { Session } from '../session/session.ts';
import { sign } from '../session/sign.ts';
import { originOf, plainUrl } from '../session/space.ts';
import type { Login } from '../session/state.ts';
import { shows, trackedTabs } from '../session/tabs.ts';
import { endTurn } from '../session/turns.ts';
import { createAttachments, send } from './chrome-attachments.ts';
import { createCookieHold } from './chrome-cookies.ts';
import type { Paused } from './chrome-paused.ts';
import { flightId, requestHeaders, toDetails } from './chrome-paused.ts';
import type { Interceptor } from './chrome-signer.ts';
import { type Header, headerValue, readFields, signedHeaders } from './headers.ts';
import type { Navigations } from './navigations.ts';
import { toRequest } from './requests.ts';
import { blockedPage } from './transport.ts';

interface Flight {
  request: Request;
  /** The header that Vestibule set, which a later hop still lists. */
  header?: string;
  waiting: boolean;
}

const MAX_FLIGHTS = 2000;
const MAX_BUFFERED_BODY = 20 * 1000 * 1000;

const isUnbounded = (headers: Header[]) =>
  Number(headerValue(headers, 'content-length')) > MAX_BUFFERED_BODY ||
  /event-stream|x-mixed-replace/i.test(headerValue(headers, 'content-type') ?? '');

const carries = (session: Session, login: Login): boolean =>
  Boolean(login.identity && login.unasked) && !login.space.proxy && !isFixed(session, login);

export function createDebuggerInterceptor(
  ready: () => Promise<Session>,
  navigations: Navigations,
): Interceptor {
  const attachments = createAttachments();
  const flights = new RecentMap<string, Flight>(MAX_FLIGHTS);
  const cookieHold = createCookieHold((tabId) => attachments.get(tabId) !== undefined);

  function describe(session: Session, tabId: number, paused: Paused): Request | undefined {
    const attachment = attachments.get(tabId);
    const tab = session.state.tabs[tabId];
    if (!attachment || !tab) return undefined;
    return toRequest(
      toDetails(tabId, attachment, paused),
      { store: tab.store, topUrl: tab.url },
      navigations,
    );
  }

  async function onRequest(session: Session, tabId: number, paused: Paused): Promise<unknown> {
    const { requestId } = paused;
    const request = describe(session, tabId, paused);
    if (!request) return send(tabId, 'Fetch.continueRequest', { requestId });
    const headers = requestHeaders(paused);
    const listed = headerValue(headers, 'authorization');
    const stale = listed !== undefined && listed === flights.get(request.id)?.header;
    const signing = (await sign(session, request, stale ? undefined : listed)) ?? (stale ? {} : undefined);
    const header = signing?.header && decodeText(signing.header);
    flights.set(request.id, { request, header, waiting: true });
    return send(tabId, 'Fetch.continueRequest', {
      requestId,
      headers: signing && signedHeaders(headers, { ...signing, header }),
    });
  }

  async function onResponse(session: Session, tabId: number, paused: Paused): Promise<unknown> {
    const { requestId, responseStatusCode: status = 0, responseHeaders = [], responseErrorReason } = paused;
    const flight = flights.get(flightId(paused));
    // Without its request, as after a stop of the background, a response cannot be checked.
    if (!flight) return send(tabId, 'Fetch.failRequest', { requestId, errorReason: 'Aborted' });
    const { request } = flight;
    flight.waiting = false;
    if (responseErrorReason) {
      requestFailed(session, request, responseErrorReason === 'Aborted');
      return send(tabId, 'Fetch.continueRequest', { requestId });
    }
    const cookies = cookieHold.take(tabId, request.url, responseHeaders);

    const certificate = async () => attachments.get(tabId)?.certificate;
    const verdict = await respond(session, request, {
      status,
      fields: readFields(responseHeaders),
      certificate,
    });
    if (verdict.do === 'block') {
      await send(tabId, 'Fetch.failRequest', { requestId, errorReason: 'BlockedByClient' });
      return request.kind === 'document' && session.host.navigate(tabId, blockedPage(request.origin));
    }
    if (verdict.do === 'retry' && request.firstParty) {
      const redirect = [
        { name: 'Location', value: paused.request.url },
        { name: 'Cache-Control', value: 'no-store' },
        ...cookies,
      ];
      return send(tabId, 'Fetch.fulfillRequest', {
        requestId,
        responseCode: 307,
        responseHeaders: redirect,
        body: '',
      });
    }
    if (verdict.do === 'retry') endTurn(session, verdict.login, request.id);
    if (status < 300 || status >= 400) flights.delete(request.id);
    if (cookies.length === 0 || isUnbounded(responseHeaders))
      return send(tabId, 'Fetch.continueResponse', { requestId });
    // Chrome stores the cookies of a response only if the debugger hands over its body too.
    const { body } = await send<{ body: string }>(tabId, 'Fetch.getResponseBody', { requestId }).catch(
      () => ({ body: '' }),
    );
    const restored = [...responseHeaders, ...cookies];
    return send(tabId, 'Fetch.fulfillRequest', {
      requestId,
      responseCode: status,
      responseHeaders: restored,
      body,
    });
  }

  chrome.debugger.onEvent.addListener(async ({ tabId = -1 }, method, params) => {
    if (method !== 'Fetch.requestPaused') return attachments.hear(tabId, method, params);
    const paused = params as unknown as Paused;
    const session = await ready();
    if (!attachments.get(tabId)) await session.commit();
    const answered = paused.responseStatusCode !== undefined || paused.responseErrorReason !== undefined;
    attachments.pause(tabId);
    // A request that the page has dropped can no longer be continued.
    await (answered ? onResponse : onRequest)(session, tabId, paused).catch(() => {});
    attachments.unpause(tabId);
  });

  chrome.debugger.onDetach.addListener(async ({ tabId = -1 }, reason) => {
    attachments.lost(tabId);
    const session = await ready();
    if (reason !== 'canceled_by_user') return;
    await endLogins(
      session,
      session.state.logins.filter((login) => carries(session, login)),
      'debuggerClosed',
    );
  });

  return {
    carries,

    owns: ({ tabId, url }) =>
      [...flights.values()].some(
        ({ request, waiting }) => waiting && request.tabId === tabId && request.url === plainUrl(url),
      ),

    async sync(session) {
      const carried = session.state.logins.filter((login) => carries(session, login));
      const wanted = new Map<number, string>();
      for (const [tabId, tab] of trackedTabs(session)) {
        if (carried.some(({ space }) => shows(tab, space))) wanted.set(tabId, originOf(tab.url));
      }
      await attachments.keep(wanted, () => void session.commit());
      for (const [id, { request }] of flights) if (!attachments.get(request.tabId)) flights.delete(id);
      return cookieHold.cover(wanted);
    },
  };
}
