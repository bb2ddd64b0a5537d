import { originOf } from '../../protocol/origin.ts';
import { RecentMap } from '../../protocol/recent-map.ts';
import { demandsLogin, isFor, type ParsedResponse, parseResponse, realmOf } from '../../protocol/response.ts';
import { serializeChallenge } from '../../protocol/serialize.ts';
import type { Response } from '../session/index.ts';
import { type Header, readFields } from './headers.ts';

interface Received {
  requestId: string;
  statusCode: number;
  responseHeaders?: Header[];
}

interface AuthDetails extends Omit<Received, 'statusCode'> {
  scheme: string;
  realm?: string;
  isProxy: boolean;
  challenger: { host: string; port: number };
}

/** A browser reports a challenge twice: as a response, and as its request for a password. It is parsed once. */
const challenged = new RecentMap<string, { text: string; response: ParsedResponse }>(100);

function parse(requestId: string, status: number, fields: ParsedResponse['fields']): ParsedResponse {
  if (!demandsLogin(status)) return parseResponse({ status, fields });
  const text = JSON.stringify([status, fields]);
  const known = challenged.get(requestId);
  const response = known?.text === text ? known.response : parseResponse({ status, fields });
  challenged.set(requestId, { text, response });
  return response;
}

export const toResponse = ({ requestId, statusCode }: Received, fields: ParsedResponse['fields']): Response =>
  parse(requestId, statusCode, fields);

/** Firefox gives port -1 for a default port, and neither browser brackets an IPv6 host reliably. */
export const proxyOrigin = ({ host, port }: { host: string; port: number }): string =>
  originOf(
    `http://${/^[^[].*:/.test(host) || host.startsWith(':') ? `[${host}]` : host}:${port > 0 ? port : 80}`,
  );

/** The response for which the browser asks for a password. */
export function toAskingResponse(details: AuthDetails): Response {
  const named = { scheme: details.scheme.toLowerCase(), realm: details.realm ?? '' };
  let fields = readFields(details.responseHeaders);
  // Firefox does not show the response to a CONNECT.
  if (details.isProxy && !fields['proxy-authenticate']) {
    fields = {
      'proxy-authenticate': [serializeChallenge({ scheme: named.scheme, params: { realm: named.realm } })],
    };
  }
  const response = parse(details.requestId, details.isProxy ? 407 : 401, fields);
  // The browser may have clipped or re-encoded the realm.
  const { challenges } = response;
  const chosen =
    challenges.find((each) => isFor(each, named)) ?? challenges.find(({ scheme }) => scheme === named.scheme);
  const proxy = details.isProxy ? proxyOrigin(details.challenger) : undefined;
  return { ...response, proxy, asks: chosen ? realmOf(chosen) : named };
}
