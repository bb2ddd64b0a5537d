import { getDomain } from 'tldts';

/** RFC 8120 §5: whether a server at `url` may name this auth-scope. */
export function isValidScope(authScope: string, url: string): boolean {
  const { origin, hostname } = new URL(url);
  if (!authScope.startsWith('*.')) return authScope === origin || authScope === hostname;
  const domain = authScope.slice(2);
  // A public suffix or an IP address has no registrable domain.
  const owned = getDomain(domain, { allowPrivateDomains: true }) !== null;
  return owned && (hostname === domain || hostname.endsWith(`.${domain}`));
}
