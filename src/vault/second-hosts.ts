// The hosts for which a login is used automatically, as lists to listen to. A browser tries each pattern of a
// listener on each request, so a long list is replaced by a pattern that takes in more.
import { widestDomain } from '../protocol/origin.ts';
import { type Entry, originsOf } from './entry.ts';
import { type Hosts, parsePattern } from './pattern.ts';

/** The key of the list for all domains. */
export const ANY_DOMAIN = '*';

/** Past this many, hearing every image of the page is cheaper than matching each against the list. */
const MAX_HOSTS = 2000;
/** Another domain gives a page few images, so its hosts are merged much sooner. */
const MAX_PER_OTHER_DOMAIN = 8;

/** As a browser's match patterns write hosts. They know no ranges and no wildcard inside a label. */
const widened = (hosts: Hosts): string =>
  hosts.is === 'one' ? hosts.host : hosts.is === 'range' ? '*' : `*.${hosts.parent}`;

/** A list for each `widestDomain`, and one for ANY_DOMAIN. */
export function automaticHosts(entries: readonly Entry[]): Map<string, string[]> {
  const hosts = entries
    .filter(({ automatic, proxy, ignore }) => automatic && !proxy && !ignore)
    .flatMap(originsOf)
    .flatMap((origin) => parsePattern(origin) ?? [])
    .map(({ hosts }) => widened(hosts));
  const domains = new Map<string, string[]>();
  for (const host of new Set(hosts)) {
    const domain = widestDomain(host);
    domains.get(domain)?.push(host) ?? domains.set(domain, [host]);
  }

  const merged = (limit: number) =>
    new Map([...domains].map(([domain, all]) => [domain, all.length > limit ? [`*.${domain}`] : all]));
  const all = [...merged(MAX_PER_OTHER_DOMAIN).values()].flat();
  return merged(MAX_HOSTS).set(ANY_DOMAIN, all.length > MAX_HOSTS || domains.has('*') ? ['*'] : all);
}
