import { type Header, headerValue } from '../headers.ts';
import type { Details } from '../requests.ts';
import type { Attachment } from './attachments.ts';

/** The debugger's Fetch.requestPaused event. */
export interface Paused {
  requestId: string;
  networkId?: string;
  frameId: string;
  resourceType: string;
  request: { url: string; method: string; headers: Record<string, string> };
  responseStatusCode?: number;
  responseErrorReason?: string;
  responseHeaders?: Header[];
}

const TYPES: Record<string, string> = {
  Manifest: 'web_manifest',
  XHR: 'xmlhttprequest',
  Fetch: 'xmlhttprequest',
};

/** The id that stays the same across redirects. */
export const flightId = ({ networkId, requestId }: Paused): string => networkId ?? requestId;

export const requestHeaders = ({ request }: Paused): Header[] =>
  Object.entries(request.headers).map(([name, value]) => ({ name, value }));

/** The event as webRequest would report it. */
export function toDetails(tabId: number, attachment: Attachment, paused: Paused): Details {
  const { request, frameId, resourceType } = paused;
  const top = frameId === attachment.frameId;
  const isDocument = resourceType === 'Document';
  // The event names no initiator. Frames of other origins may share the tab, so the frame stands in.
  const initiator =
    headerValue(requestHeaders(paused), 'origin') ??
    (top ? attachment.origin : attachment.frameOrigin(frameId, isDocument));
  const documentType = top ? 'main_frame' : 'sub_frame';
  const type = isDocument ? documentType : (TYPES[resourceType] ?? 'other');
  return { requestId: flightId(paused), url: request.url, method: request.method, tabId, type, initiator };
}
