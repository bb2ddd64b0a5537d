// The Fetch standard's "HTTP-redirect fetch". The client follows redirects itself, since each hop may ask for a login.

import type { Outgoing } from '../../protocol/authenticator/messages.ts';
import { decodeText } from '../../protocol/bytes.ts';
import { webLocation } from '../../protocol/response.ts';

const MAX_REDIRECTS = 20;
const REDIRECTS = [301, 302, 303, 307, 308];
const OF_THE_BODY = ['encoding', 'language', 'location', 'type', 'length'].map((name) => `content-${name}`);
const OF_THE_ORIGIN = ['authorization', 'proxy-authorization', 'cookie', 'host'];
const REFERRER_POLICY =
  /^(no-referrer(-when-downgrade)?|same-origin|(strict-)?origin(-when-cross-origin)?|unsafe-url)$/;

export const networkError = (cause: string): TypeError =>
  new TypeError('fetch failed', { cause: new Error(cause) });

export const withoutFragment = (url: string): string => url.replace(/#.*/s, '');

/** A later hop gets no more of the referrer than this one did. */
function referrerSent({ referrer = '', referrerPolicy: policy = '', url }: Outgoing): string {
  if (!/^https?:/.test(referrer)) return referrer;
  const { origin } = new URL(referrer);
  const isHome = origin === new URL(url).origin;
  const isDowngrade = referrer.startsWith('https:') && url.startsWith('http:');
  if (policy === 'no-referrer' || (policy === 'same-origin' && !isHome)) return '';
  if (isDowngrade && /^$|strict|downgrade/.test(policy)) return '';
  const isWhole = /unsafe|downgrade/.test(policy) || (isHome && !/^(strict-)?origin$/.test(policy));
  return isWhole ? referrer : `${origin}/`;
}

/**
 * The request that follows a response, if one does. It throws where `fetch` would.
 * `count` redirects came before, and `first` is the caller's request.
 */
export function redirected(
  first: Request,
  request: Outgoing,
  { status, headers: answered }: Response,
  count: number,
): Outgoing | undefined {
  if (first.redirect === 'manual' || !REDIRECTS.includes(status)) return undefined;
  if (first.redirect === 'error') throw networkError('unexpected redirect');
  const location = answered.get('location');
  if (location === null) return undefined;
  // An empty location names the same address.
  const next = webLocation(decodeText(location) || request.url, request.url);
  if (!next) throw networkError('bad redirect');
  const url = new URL(next);
  if (count === MAX_REDIRECTS) throw networkError('redirect count exceeded');
  if (status !== 303 && request.body?.isStream) throw networkError('a stream cannot be sent again');
  if (first.mode === 'same-origin' && url.origin !== new URL(first.url).origin)
    throw networkError('request mode cannot be "same-origin"');

  const { method } = request;
  const toGet = status === 303 ? method !== 'GET' && method !== 'HEAD' : status < 303 && method === 'POST';
  const leaves = url.origin !== new URL(request.url).origin;
  const headers = new Headers(request.headers);
  for (const name of [...(toGet ? OF_THE_BODY : []), ...(leaves ? OF_THE_ORIGIN : [])]) headers.delete(name);
  const policy = answered
    .get('referrer-policy')
    ?.split(/\s*,\s*/)
    .findLast((each) => REFERRER_POLICY.test(each));
  return {
    ...request,
    url: withoutFragment(url.href),
    headers,
    referrer: referrerSent(request),
    ...(toGet && { method: 'GET', body: undefined }),
    ...(policy && { referrerPolicy: policy as ReferrerPolicy }),
  };
}
