// The hosts for which a login is used automatically, as lists to listen to. A browser tries each pattern of a
// listener on each request, so a long list is replaced by a pattern that takes in more.
import { widestDomain } from '../../../protocol/origin.ts';
import { type Entry, originsOf, patternsOf } from '../entry.ts';
import { covers, type Hosts, hostsOf, type Pattern, targetOf } from './pattern.ts';

/** Past this many, hearing every image of the page is cheaper than matching each against the list. */
const MAX_HOSTS = 2000;

/** As a browser's match patterns write hosts. They know no ranges and no wildcard inside a label. */
const widened = (hosts: Hosts): string =>
  hosts.is === 'one' ? hosts.host : hosts.is === 'range' ? '*' : `*.${hosts.parent}`;

const isAutomatic = ({ automatic, proxy, ignore }: Entry) => automatic && !proxy && !ignore;
/** The hosts of these entries. */
export function hostsAmong(entries: readonly Entry[]): string[] {
  const hosts = new Set<string>();
  for (const entry of entries) {
    for (const address of originsOf(entry)) {
      const covered = hostsOf(address);
      if (covered) hosts.add(widened(covered));
    }
  }
  return [...hosts];
}

/** A list for each `widestDomain`. */
export function automaticHosts(entries: readonly Entry[]): Map<string, string[]> {
  const domains = new Map<string, string[]>();
  for (const host of hostsAmong(entries.filter(isAutomatic))) {
    const domain = widestDomain(host);
    domains.get(domain)?.push(host) ?? domains.set(domain, [host]);
  }
  return new Map(
    [...domains].map(([domain, all]) => [domain, all.length > MAX_HOSTS ? [`*.${domain}`] : all]),
  );
}

/** The hosts that have a token. */
export function tokenHosts(entries: readonly Entry[]): string[] {
  const hosts = hostsAmong(
    entries.filter(({ kind, proxy, ignore }) => kind === 'token' && !proxy && !ignore),
  );
  return hosts.length > MAX_HOSTS ? ['*'] : hosts;
}

/** Whether an entry names a page which may use it. */
export const isForPages = ({ pages, proxy, ignore }: Entry): boolean =>
  Boolean(pages?.length) && !proxy && !ignore;

export const hostsForPages = (entries: readonly Entry[]): string[] => hostsAmong(entries.filter(isForPages));

/** Whether an entry is automatic on another port or scheme of an origin's host. */
export function isAutomaticBeside(entry: Entry, origin: string): boolean {
  const own = targetOf(origin);
  const reachesFurther = (pattern: Pattern) =>
    // An https page loads nothing over http.
    pattern.port === '*' || !covers(pattern, own) || (pattern.scheme === '*' && own.scheme === 'http');
  return (
    isAutomatic(entry) &&
    patternsOf(entry).some(
      (pattern) => covers(pattern, { ...own, scheme: '*', port: '*' }) && reachesFurther(pattern),
    )
  );
}
