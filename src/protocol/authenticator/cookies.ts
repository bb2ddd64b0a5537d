// Some devices set a cookie with their challenge, and take the answer only together with it. A load balancer may do
// the same. Such cookies belong to the login: they go with its signed requests, and end when it does.
import { parseAuthenticationInfo, parseCredentials } from '../parse.ts';
import { RecentMap } from '../recent-map.ts';
import { challengesOf } from '../response.ts';
import type { Received } from './messages.ts';

interface Cookie {
  name: string;
  value: string;
  path: string;
  isSecure: boolean;
  expires: number;
}

/** Cookies by name. */
type Jar = Map<string, Cookie>;

/** The least that RFC 6265 §6.1 asks a client to hold. */
const MAX_COOKIES = 50;
const MAX_LINE_LENGTH = 4096;
const MAX_NONCES = 256;

function splitPair(text: string): [name: string, value: string] {
  const [name = '', ...rest] = text.split('=');
  return [name.trim(), rest.join('=').trim()];
}

/** RFC 6265 §5.2. A login has one origin, so `Domain` is ignored. A cookie with no `Path` goes wherever the login does. */
function parseCookie(line: string): Cookie | undefined {
  const [pair = '', ...rest] = line.split(';');
  const [name, value] = splitPair(pair);
  if (!name || !pair.includes('=') || line.length > MAX_LINE_LENGTH) return undefined;
  const attributes = new Map(rest.map(splitPair).map(([key, text]) => [key.toLowerCase(), text]));
  const [path = '', maxAge = '', date = ''] = ['path', 'max-age', 'expires'].map((key) =>
    attributes.get(key),
  );
  const expires = /^-?\d+$/.test(maxAge) ? Date.now() + Number(maxAge) * 1000 : Date.parse(date);
  return {
    name,
    value,
    path: path.startsWith('/') ? path : '/',
    isSecure: attributes.has('secure'),
    expires: Number.isNaN(expires) ? Infinity : expires,
  };
}

/** RFC 6265 §5.4 */
const goesTo = ({ path, isSecure, expires }: Cookie, { pathname, protocol }: URL) =>
  expires > Date.now() &&
  (!isSecure || protocol === 'https:') &&
  (pathname === path || pathname.startsWith(path.endsWith('/') ? path : `${path}/`));

export function createCookies() {
  let latest: Jar = new Map();
  /** Parallel requests may each get a Digest nonce and a cookie that count only as a pair. */
  const byNonce = new RecentMap<string, Jar>(MAX_NONCES);

  return {
    /** Adds cookies to a request that is signed already. Of two with one name, the caller's own is sent. */
    addTo(headers: Headers, url: string): Jar {
      if (latest.size === 0) return latest;
      const nonce = parseCredentials(headers.get('authorization') ?? '')?.params.get('nonce');
      const jar = (nonce && byNonce.get(nonce)) || latest;
      const own = headers.get('cookie')?.split(/;\s*/) ?? [];
      const ownNames = own.map((pair) => splitPair(pair)[0]);
      const added = [...jar.values()]
        .filter((cookie) => goesTo(cookie, new URL(url)) && !ownNames.includes(cookie.name))
        .map(({ name, value }) => `${name}=${value}`);
      if (added.length > 0) headers.set('cookie', [...own, ...added].join('; '));
      return jar;
    },

    /** Takes a response's cookies on top of those that were `sent`. Only a challenge adds new names. */
    takeFrom({ response: { status, headers }, fields }: Received, sent: Jar = latest): void {
      const challenges = challengesOf({ status, fields });
      // A challenge starts a jar of its own, since requests under the earlier nonce still need theirs.
      const jar = challenges.length > 0 ? new Map(sent) : sent;
      // The `fetch` that the caller named may have an older kind of `Headers`.
      for (const cookie of (headers.getSetCookie?.() ?? []).flatMap((line) => parseCookie(line) ?? []))
        if (challenges.length > 0 || jar.has(cookie.name)) jar.set(cookie.name, cookie);
      for (const oldest of [...jar.keys()].slice(0, -MAX_COOKIES)) jar.delete(oldest);
      if (jar.size === 0) return;
      if (challenges.length > 0) latest = jar;
      const nonces = [
        ...challenges.map(({ params }) => params.get('nonce')),
        parseAuthenticationInfo(fields['authentication-info'] ?? []).get('nextnonce'),
      ];
      for (const nonce of nonces) if (nonce) byNonce.set(nonce, jar);
    },
  };
}

export type Cookies = ReturnType<typeof createCookies>;
