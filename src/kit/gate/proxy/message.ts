// What RFC 9112 has a server refuse, beyond what Node.js's parser does.
import type { IncomingMessage } from 'node:http';

const HOST = /^(\[[\da-f:.]+\]|[\w.~%-]+)(:\d{0,5})?$/i;
/** Node.js keeps the first line of these, and an app may keep the last. */
const SINGLE = /^(host|authorization)$/i;

export const isHost = (text: string): boolean => HOST.test(text);

export const hasBody = ({ headers }: IncomingMessage): boolean =>
  headers['transfer-encoding'] !== undefined || Number(headers['content-length'] ?? 0) > 0;

export const isWebSocket = (request: IncomingMessage): boolean =>
  request.method === 'GET' &&
  request.httpVersion === '1.1' &&
  request.headers.upgrade?.toLowerCase() === 'websocket' &&
  !hasBody(request);

function repeatsField({ rawHeaders }: IncomingMessage): boolean {
  const names = rawHeaders.filter((name, index) => index % 2 === 0 && SINGLE.test(name));
  return new Set(names.map((name) => name.toLowerCase())).size < names.length;
}

/** The target in origin form with its host, or why the request is refused. */
export function readMessage(
  request: IncomingMessage,
): { target: string; host?: string } | { status: number; reason: string } {
  const { url = '', headers, httpVersion } = request;
  const bad = (reason: string) => ({ status: 400, reason });
  const coding = headers['transfer-encoding'];
  // §6.1
  if (coding !== undefined && httpVersion !== '1.1') return bad('Transfer-Encoding needs HTTP/1.1');
  if (coding !== undefined && coding.toLowerCase() !== 'chunked')
    return { status: 501, reason: 'The only transfer coding is chunked' };
  if (repeatsField(request)) return bad('Host or Authorization is given twice');
  // §3.2.2: a whole URL takes the place of Host.
  const [, host = headers.host, rest = url] = /^https?:\/\/([^/?]*)(.*)$/is.exec(url) ?? [];
  if (host === undefined ? httpVersion === '1.1' : !isHost(host))
    return bad('The host is missing or malformed');
  const target = rest === url || rest.startsWith('/') ? rest : `/${rest}`;
  return target.includes('#') ? bad('The address is not a plain path') : { target, host };
}
