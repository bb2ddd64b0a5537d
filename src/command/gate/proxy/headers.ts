// The header fields that cross the gate, in each direction (RFC 9110 §7.6). Lists alternate names and values.
import { encodeText } from '../../../protocol/bytes.ts';
import { cachingHeaders } from '../../../server/caching.ts';
import { nameFor } from '../../../server/decide.ts';
import type { Verdict } from '../judge.ts';
import type { Admitted } from './admitted.ts';

/** §7.6.1. Trailers are dropped, so `Trailer` goes too. */
const HOP_BY_HOP =
  /^(connection|keep-alive|te|trailer|transfer-encoding|upgrade|http2-settings|proxy(-.*)?)$/;

/** What apps and frameworks take for a proxy's word on the user, the visitor's address, or the real URL. */
const PROXYS_WORD = new RegExp(
  `^(${[
    '(x-)?remote-(user|name|email|groups|addr|ip)',
    'x-(webauth|auth-request)-.*',
    '(x-)?(original-)?forwarded(-.*)?',
    '(x-real|(x-|true-|x-cluster-|fastly-)?client|cf-connecting)-ip',
    'x-(original|rewrite)-ur[il]',
    'x-(url-)?scheme|front-end-https',
  ].join('|')})$`,
);

const SET_ANEW = /^(host|content-length|expect|max-forwards)$/;
/** A CDN reads these before Cache-Control. */
const FOR_SHARED_CACHES = /^(.+-cache-control|surrogate-control|x-accel-expires)$/;

const listedIn = (connection: string | string[] = '') =>
  String(connection)
    .toLowerCase()
    .split(',')
    .map((name) => name.trim());

/** §7.6.2. Undefined where the field does not count. */
export function maxForwards({ method, headers }: Admitted['request']): number | undefined {
  const text = (method === 'OPTIONS' || method === 'TRACE') && String(headers['max-forwards']);
  return text && /^\d+$/.test(text) ? Math.min(Number(text), 255) : undefined;
}

export function headersForApp({ request, host, verdict, forwarded }: Admitted): string[] {
  const { rawHeaders, headers } = request;
  const ownHop = listedIn(headers.connection);
  const list = host === undefined ? [] : ['Host', host];
  for (let index = 0; index < rawHeaders.length; index += 2) {
    const [name, value] = [rawHeaders[index] as string, rawHeaders[index + 1] as string];
    const lower = name.toLowerCase();
    // CGI, PHP and WSGI read `Remote_User` and `Remote.User` as `Remote-User`.
    const asRead = lower.replace(/[^a-z\d]/g, '-');
    if (HOP_BY_HOP.test(asRead) || SET_ANEW.test(asRead) || PROXYS_WORD.test(asRead)) continue;
    if (ownHop.includes(lower) || (lower === 'authorization' && !verdict.bypassed)) continue;
    list.push(name, value);
  }
  const forwards = maxForwards(request);
  if (forwards !== undefined) list.push('Max-Forwards', String(forwards - 1));
  if (headers['content-length']) list.push('Content-Length', headers['content-length']);
  if (verdict.user !== undefined) list.push('Remote-User', encodeText(verdict.user));
  if (forwarded.host) list.push('X-Forwarded-Host', forwarded.host);
  list.push('X-Forwarded-For', forwarded.for, 'X-Real-IP', forwarded.for);
  list.push('X-Forwarded-Proto', forwarded.proto, 'Via', `${request.httpVersion} vestibule`);
  return list;
}

/** The app's fields with the gate's own. */
export function headersForVisitor(
  verdict: Verdict,
  status: number,
  fields: Record<string, string | string[] | undefined>,
): string[] {
  const { connection, 'content-length': length, vary = '', 'cache-control': cacheControl = '' } = fields;
  const ownHop = listedIn(connection);
  const isReplaced = (name: string) =>
    name === 'vary' ||
    name === 'cache-control' ||
    (verdict.user !== undefined && (name === 'authentication-info' || FOR_SHARED_CACHES.test(name)));

  const list: string[] = [];
  for (const [name, value] of verdict.headers) list.push(nameFor(status, name), value);
  for (const [name, lines = []] of Object.entries(fields)) {
    if (HOP_BY_HOP.test(name) || ownHop.includes(name) || name === 'content-length') continue;
    if (!verdict.bypassed && isReplaced(name)) continue;
    for (const line of typeof lines === 'string' ? [lines] : lines) list.push(name, line);
  }
  if (!verdict.bypassed)
    for (const header of cachingHeaders(verdict, String(vary), String(cacheControl))) list.push(...header);
  // Last, since Node.js garbles a Content-Disposition that is not ASCII and follows it.
  if (length !== undefined) list.push('content-length', String(length));
  return list;
}
