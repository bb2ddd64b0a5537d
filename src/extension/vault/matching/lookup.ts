// Finds the saved logins for a URL, in a time that does not grow with their number.

import { decodeText } from '../../../protocol/bytes.ts';
import { exactPath, longestPrefix } from '../../../protocol/paths.ts';
import { HEADER_SCHEME } from '../../../protocol/schemes/header-token.ts';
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
function fileEntries<Each extends Draft>(
  entries: readonly Each[],
  addressesOf: (entry: Draft) => readonly string[],
) {
  const filed = new Map<string, { entry: Each; address: string }[]>();
  for (const entry of entries) {
    for (const address of addressesOf(entry)) {
      const hosts = hostsOf(address);
      const key = hosts && keyOf(hosts);
      if (key) filed.get(key)?.push({ entry, address }) ?? filed.set(key, [{ entry, address }]);
    }
  }
  return filed;
}

/** Returns a function that gives the entries whose addresses, or other list of patterns, cover an origin. */
export function indexEntries<Each extends Draft>(
  entries: readonly Each[],
  addressesOf: (entry: Draft) => readonly string[] = originsOf,
): (origin: string) => Match<Each>[] {
  const filed = fileEntries(entries, addressesOf);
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
export function boundsOf(
  entry: Draft,
  matches: readonly Match<Draft>[],
  space: Pick<Space, 'proxy' | 'realm'>,
): Extent | undefined {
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

const tokenSchemeOf = ({ header, tokenScheme = 'bearer' }: Draft): string =>
  header ? HEADER_SCHEME + header : tokenScheme;

export const fitsScheme = (entry: Draft, wanted: string): boolean =>
  entry.kind === 'token'
    ? tokenSchemeOf(entry).toLowerCase() === wanted.toLowerCase()
    : takesPassword(wanted);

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

/** The scheme in which an entry is sent without being asked, if it is. No challenge asks for a token's own header. */
export function unaskedScheme(entry: Draft): string | undefined {
  const { unasked, header, automatic, kind, scheme = 'basic', proxy, ignore } = entry;
  if (!(unasked || (header && kind === 'token')) || !automatic || proxy || ignore) return undefined;
  return kind === 'token' ? tokenSchemeOf(entry) : scheme === 'basic' ? scheme : undefined;
}

/** The scheme in which a page's fetches can carry an entry. A password has to be known to go as Basic. */
export const lentScheme = (entry: Draft): string | undefined =>
  entry.kind === 'token' ? tokenSchemeOf(entry) : entry.scheme === 'basic' ? entry.scheme : undefined;

export const pagesOf = ({ pages = [] }: Draft): readonly string[] => pages;

/** Whether an entry names a page's origin among those that may use it. */
export const names = (entry: Draft, page: string): boolean =>
  pagesOf(entry).some((address) => {
    const pattern = parsePattern(address);
    return pattern && covers(pattern, targetOf(page));
  });
