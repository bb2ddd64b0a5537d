// A browser adds a member's login to every request for the site, whichever page makes it, and HTTP authentication
// has nothing like SameSite. So the headers that no page can set tell the site's own requests from the others.
import type { Incoming } from './identify.ts';
import { headerOf } from './request-headers.ts';

const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS'];
/** The schemes that browsers send by themselves. A token is added by a script that knows it. */
const AMBIENT = /^(basic|digest|mutual|negotiate|ntlm)$/i;
/** No web page has such an origin. */
const EXTENSION = /^(chrome|moz|safari-web)-extension:\/\//;

/** Returns the origins in the form of the `Origin` header. It throws for anything that is no origin. */
export const readOrigins = (origins: readonly string[] = []): string[] =>
  origins.map((text) => {
    const url = URL.canParse(text) && !text.includes('*') ? new URL(text) : undefined;
    if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url.origin;
    throw new TypeError(
      'createAuth: trustedOrigins must list origins with no path and no wildcard, such as https://app.example.com',
    );
  });

/** A proxy that asks the gate may keep `Upgrade` to itself, and passes the rest of the handshake on. */
export const asksForUpgrade = ({ request }: Pick<Incoming, 'request'>): boolean =>
  /websocket/i.test(headerOf(request, 'upgrade') ?? '') ||
  headerOf(request, 'sec-websocket-key') !== undefined;

/** Whether a URL is on the host that the request was made to. Where https is known to be in use, http is not. */
export function isOwnUrl(url: string, { host = '', secure }: Pick<Incoming, 'host' | 'secure'>): boolean {
  const [, scheme, authority] = /^(https?):\/\/([^/?#]+)/.exec(url) ?? [];
  if (!authority || (secure && scheme === 'http')) return false;
  const own = host.toLowerCase();
  return own === authority || own === `${authority}:${scheme === 'http' ? 80 : 443}`;
}

/**
 * Whether another origin's page made the request, or undefined where nothing says. Browsers send `Sec-Fetch-Site`
 * only to https and loopback addresses, and not with every WebSocket.
 */
function isCrossOrigin(incoming: Incoming): boolean | undefined {
  const site = headerOf(incoming.request, 'sec-fetch-site');
  if (site) return site !== 'same-origin' && site !== 'none';
  const origin = headerOf(incoming.request, 'origin');
  return origin ? !isOwnUrl(origin, incoming) && !EXTENSION.test(origin) : undefined;
}

/** The same for a link, which has no `Origin`. A page can withhold `Referer`, but cannot forge it. */
export function isLedFromElsewhere(incoming: Incoming): boolean | undefined {
  const referer = headerOf(incoming.request, 'referer');
  return isCrossOrigin(incoming) ?? (referer ? !isOwnUrl(referer, incoming) : undefined);
}

/** Whether another origin's page could be behind the request. Every browser calls itself Mozilla. */
export const mayBeForeign = (incoming: Incoming): boolean =>
  isLedFromElsewhere(incoming) ?? headerOf(incoming.request, 'user-agent')?.startsWith('Mozilla/') ?? false;

/** Whether the request would let another origin's page act as the member who is logged in with `scheme`. */
export function isForged(
  incoming: Incoming,
  scheme: string,
  trustedOrigins: readonly string[] = [],
): boolean {
  if (SAFE_METHODS.includes(incoming.method) && !asksForUpgrade(incoming)) return false;
  if (!AMBIENT.test(scheme) || !isCrossOrigin(incoming)) return false;
  return !trustedOrigins.includes(headerOf(incoming.request, 'origin') ?? '');
}
