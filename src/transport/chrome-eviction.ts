import { dropLeftover } from '../session/leftovers.ts';
import type { Session } from '../session/session.ts';
import { DEFAULT_STORE } from '../session/space.ts';
import type { Leftover } from '../session/state.ts';
import { MEANINGLESS } from './chrome-rules.ts';

const EVICTION_TIMEOUT = 3000;

/** A rule cannot reach a CONNECT, so a proxy is asked over plain http, and for no page in particular. */
export const evictionUrl = ({ space, url }: Leftover): string =>
  space.proxy && url.startsWith('https:') ? `http://${new URL(url).host}/` : url;

/** Clearing the cookies of an origin that cannot exist deletes nothing, but closes open connections. */
const closeTunnels = () =>
  chrome.browsingData.remove({ origins: ['http://logout.invalid'] }, { cookies: true });

/**
 * Sends a request that the server must refuse. Chrome then drops its copy and asks for a password,
 * which removes the leftover. The background's requests do not reach a private window's cache.
 */
export async function evict(session: Session, leftover: Leftover): Promise<void> {
  const { proxy, store } = leftover.space;
  if (store === DEFAULT_STORE) {
    await fetch(evictionUrl(leftover), {
      method: 'HEAD',
      headers: proxy ? {} : { authorization: MEANINGLESS },
      credentials: 'include',
      cache: 'no-store',
      redirect: 'manual',
      signal: AbortSignal.timeout(EVICTION_TIMEOUT),
    }).catch(() => {});
    if (proxy) await closeTunnels();
  }
  leftover.stuck = true;
  await session.commit();
}

/** Evicts without the server, at the price of the site's cookies. */
export async function evictWithCookies(session: Session, { space }: Leftover): Promise<void> {
  if (space.store !== DEFAULT_STORE) return;
  await chrome.browsingData.remove({ origins: [space.origin] }, { cookies: true });
  dropLeftover(session, space);
  await session.commit();
}
