// The header fields that cross the gate, in each direction (RFC 9110 §7.6). Lists alternate names and values.
import { encodeText } from '../../../protocol/bytes.ts';
import { RecentMap } from '../../../protocol/recent-map.ts';
import { cachingHeaders } from '../../server/caching.ts';
import { nameFor } from '../../server/decide.ts';
import type { Verdict } from '../verdict.ts';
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

/** The further fields that a `Connection` header keeps to its own hop. */
function listedIn(connection: string | string[] = 'keep-alive'): string[] {
  if (connection === 'keep-alive') return [];
  return String(connection)
    .toLowerCase()
    .split(',')
    .map((name) => name.trim());
}

/** CGI, PHP and WSGI read `Remote_User` and `Remote.User` as `Remote-User`. */
const asRead = (name: string) => name.toLowerCase().replace(/[^a-z\d]/g, '-');

/** Whether the gate or HTTP itself has a use for a field, so that it cannot carry the user. */
export const isReserved = (name: string): boolean =>
  [
    HOP_BY_HOP,
    SET_ANEW,
    /^(authorization|cookie|origin|via|x-real-ip|x-forwarded-(for|host|proto|port|prefix))$/,
  ].some((names) => names.test(asRead(name)));

/** §7.6.2. Undefined where the field does not count. */
export function maxForwards({ method, headers }: Admitted['request']): number | undefined {
  const text = (method === 'OPTIONS' || method === 'TRACE') && String(headers['max-forwards']);
  return text && /^\d+$/.test(text) ? Math.min(Number(text), 255) : undefined;
}

/** `ownHost` is sent in the place of the visitor's Host. */
export function createHeadersForApp(
  userHeader = 'Remote-User',
  ownHost?: string,
): (admitted: Admitted) => string[] {
  // Every request has much the same names.
  const known = new RecentMap<string, boolean>(200);
  function passes(name: string): boolean {
    let result = known.get(name);
    if (result === undefined) {
      const read = asRead(name);
      result =
        read !== asRead(userHeader) && ![HOP_BY_HOP, SET_ANEW, PROXYS_WORD].some((names) => names.test(read));
      known.set(name, result);
    }
    return result;
  }

  return ({ request, host: visitorsHost, verdict, asked }) => {
    const { rawHeaders, headers } = request;
    const ownHop = listedIn(headers.connection);
    const host = ownHost ?? visitorsHost;
    const list = host === undefined ? [] : ['Host', host];
    for (let index = 0; index < rawHeaders.length; index += 2) {
      const name = rawHeaders[index] as string;
      if (!passes(name)) continue;
      const lower = name.toLowerCase();
      if (ownHop.includes(lower) || (lower === 'authorization' && !verdict.bypassed)) continue;
      list.push(name, rawHeaders[index + 1] as string);
    }
    const forwards = maxForwards(request);
    if (forwards !== undefined) list.push('Max-Forwards', String(forwards - 1));
    if (headers['content-length']) list.push('Content-Length', headers['content-length']);
    if (verdict.user) list.push(userHeader, encodeText(verdict.user.name));
    if (asked.host) list.push('X-Forwarded-Host', asked.host);
    if (asked.port) list.push('X-Forwarded-Port', asked.port);
    if (asked.prefix) list.push('X-Forwarded-Prefix', asked.prefix);
    const address = asked.address();
    list.push('X-Forwarded-For', address, 'X-Real-IP', address);
    list.push(
      'X-Forwarded-Proto',
      asked.secure ? 'https' : 'http',
      'Via',
      `${request.httpVersion} vestibule`,
    );
    return list;
  };
}

/** Chromium's cache ignores `Vary: Authorization`, and would show a page from before a login. */
const neverFresh = (cacheControl: string) =>
  cacheControl
    .split(/\s*,\s*/)
    .filter((each) => !/^(max-age|immutable|stale-while-revalidate)\b/i.test(each))
    .concat('max-age=0')
    .join(', ');

/** The app's fields with the gate's own. `isPage`: a browser asked for them to show a page. */
export function headersForVisitor(
  verdict: Verdict,
  status: number,
  fields: Record<string, string | string[] | undefined>,
  isPage = false,
): string[] {
  const { connection, 'content-length': length, vary = '' } = fields;
  const ownHop = listedIn(connection);
  const isReplaced = (name: string) =>
    name === 'vary' ||
    name === 'cache-control' ||
    (verdict.user !== undefined && (name === 'authentication-info' || FOR_SHARED_CACHES.test(name)));

  const list: string[] = [];
  for (const [name, value] of verdict.headers) list.push(nameFor(status, name), value);
  for (const name in fields) {
    if (HOP_BY_HOP.test(name) || ownHop.includes(name) || name === 'content-length') continue;
    if (!verdict.bypassed && isReplaced(name)) continue;
    const lines = fields[name];
    if (typeof lines === 'string') list.push(name, lines);
    else for (const line of lines ?? []) list.push(name, line);
  }
  if (!verdict.bypassed) {
    let cacheControl = String(fields['cache-control'] ?? '');
    const dependsOnLogin = verdict.user !== undefined || verdict.headers.length > 0;
    // Back shows any page that may be stored, with no request, also after a logout.
    if (isPage && verdict.user !== undefined) cacheControl = 'no-store';
    if (isPage && dependsOnLogin && cacheControl && !cacheControl.includes('no-store'))
      cacheControl = neverFresh(cacheControl);
    for (const [name, value] of cachingHeaders(verdict, String(vary), cacheControl)) list.push(name, value);
  }
  // Last, since Node.js garbles a Content-Disposition that is not ASCII and follows it.
  if (length !== undefined) list.push('content-length', String(length));
  return list;
}
