import { isWithin } from '../../origin.ts';
import { domainOf } from '../../suffixes.ts';

/** RFC 8120 §5: whether a server at `url` may name this auth-scope. */
export function isValidScope(authScope: string, url: string): boolean {
  const { origin, hostname } = new URL(url);
  if (!authScope.startsWith('*.')) return authScope === origin || authScope === hostname;
  const domain = authScope.slice(2);
  // A public suffix or an IP address has no registrable domain.
  return domainOf(domain) !== null && isWithin(hostname, domain);
}
