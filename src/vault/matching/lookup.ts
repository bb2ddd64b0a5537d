// Finds the saved logins for a URL, in a time that does not grow with their number.

import { decodeText } from '../../protocol/bytes.ts';
import { exactPath, longestPrefix } from '../../protocol/paths.ts';
import type { Extent, Space } from '../../session/index.ts';
import { type Draft, originsOf, takesPassword } from '../entry.ts';
import {
  covers,
  type Hosts,
  hostsOf,
  ipv4Of,
  networkOf,
  parsePattern,
  specificity,
  targetOf,
} from './pattern.ts';

/** How much of a label's fixed start its key holds. */
const START = 8;
const RANGE_BITS = [8, 16, 24, 32];

/** Each pattern is filed under one key. */
function keyOf(hosts: Hosts): string {
  if (hosts.is === 'one') return hosts.host;
  if (hosts.is === 'below') return `*.${hosts.parent}`;
  if (hosts.is === 'label') return `${hosts.parts[0]?.slice(0, START)}*.${hosts.parent}`;
  const bits = hosts.bits - (hosts.bits % 8);
  return `${networkOf(hosts.network, bits)}/${bits}`;
}

/** The keys of all the patterns that could cover a host. */
function keysFor(host: string): string[] {
  const address = ipv4Of(host);
  if (address !== undefined)
    return [host, ...RANGE_BITS.map((bits) => `${networkOf(address, bits)}/${bits}`)];
  const keys = [host];
  const dot = host.indexOf('.');
  for (let length = 1; length <= Math.min(dot, START); length++)
    keys.push(`${host.slice(0, length)}*${host.slice(dot)}`);
  for (let at = dot; at >= 0; at = host.indexOf('.', at + 1)) keys.push(`*${host.slice(at)}`);
  return keys;
}

/** An entry, with how closely it fits an origin. */
export interface Match<Each> {
  entry: Each;
  closeness: number;
}

/** Each entry under the key of each of its patterns. */
function fileEntries<Each extends Draft>(entries: readonly Each[]) {
  const filed = new Map<string, { entry: Each; address: string }[]>();
  for (const entry of entries) {
    for (const address of originsOf(entry)) {
      const hosts = hostsOf(address);
      const key = hosts && keyOf(hosts);
      if (key) filed.get(key)?.push({ entry, address }) ?? filed.set(key, [{ entry, address }]);
    }
  }
  return filed;
}

/** Returns a function that gives the entries for an origin. */
export function indexEntries<Each extends Draft>(
  entries: readonly Each[],
): (origin: string) => Match<Each>[] {
  const filed = fileEntries(entries);
  return (origin) => {
    const target = targetOf(origin);
    const found = new Map<Each, number>();
    for (const key of keysFor(target.host)) {
      for (const { entry, address } of filed.get(key) ?? []) {
        const pattern = parsePattern(address);
        if (pattern && covers(pattern, target))
          found.set(entry, Math.max(found.get(entry) ?? 0, specificity(pattern)));
      }
    }
    return [...found].map(([entry, closeness]) => ({ entry, closeness }));
  };
}

/** An entry's path as the prefixes that an extent is made of. `/team` holds `/team/a`, but not `/teams`. */
const prefixesOf = (path = '/'): string[] => (/[/?]$/.test(path) ? [path] : [`${path}?`, `${path}/`]);

export const holds = (path: string | undefined, url: string): boolean =>
  !path || longestPrefix(prefixesOf(path), exactPath(url)) > 0;

/** The part of a space to which an entry's password may go: its path, less what is ignored. Undefined for all of it. */
export function boundsOf(entry: Draft, matches: readonly Match<Draft>[], space: Space): Extent | undefined {
  if (space.proxy) return undefined;
  const realm = decodeText(space.realm);
  const foreign = matches
    .filter(({ entry: each }) => each.ignore && !each.proxy && (each.realm ?? realm) === realm)
    .flatMap(({ entry: each }) => prefixesOf(each.path));
  return entry.path || foreign.length > 0 ? { paths: prefixesOf(entry.path), foreign } : undefined;
}

/** Of an origin's entries, those for a URL, whatever its realm. An ignored host comes first, then the most specific. */
export const ranked = <Each extends Draft>(
  matches: readonly Match<Each>[],
  url: string,
  proxy: boolean,
): Each[] =>
  matches
    .filter(({ entry }) => entry.proxy === proxy && (proxy || holds(entry.path, url)))
    .sort(
      ({ entry: a, closeness: first }, { entry: b, closeness: second }) =>
        Number(b.ignore ?? false) - Number(a.ignore ?? false) ||
        second - first ||
        (b.path?.length ?? 0) - (a.path?.length ?? 0) ||
        Number(b.realm !== undefined) - Number(a.realm !== undefined) ||
        (a.priority ?? 1) - (b.priority ?? 1),
    )
    .map(({ entry }) => entry);

export const fitsScheme = ({ kind, tokenScheme = 'bearer' }: Draft, wanted: string): boolean =>
  kind === 'token' ? tokenScheme === wanted : takesPassword(wanted);

/** Of an origin's entries, those that may answer a challenge. The most specific comes first. */
export function entriesFor<Each extends Draft>(
  matches: readonly Match<Each>[],
  { space, url }: { space: Space; url: string },
): Each[] {
  const realm = decodeText(space.realm);
  // NTLM has no realms.
  const found = ranked(matches, url, space.proxy).filter(
    (entry) => (entry.realm ?? realm) === realm || space.scheme === 'ntlm',
  );
  return found[0]?.ignore ? [] : found.filter((entry) => fitsScheme(entry, space.scheme));
}

/** The scheme in which an entry is sent without being asked, if it is. */
export function unaskedScheme({
  unasked,
  automatic,
  kind,
  scheme,
  tokenScheme,
  proxy,
  ignore,
}: Draft): string | undefined {
  if (!unasked || !automatic || proxy || ignore) return undefined;
  return kind === 'token' ? (tokenScheme ?? 'bearer') : (scheme ?? 'basic') === 'basic' ? 'basic' : undefined;
}
