import { type Entry, originsOf } from './entry.ts';
import { type Hosts, parsePattern } from './pattern.ts';

/** As a browser's match patterns write hosts. They know no ranges and no wildcard inside a label. */
const widened = (hosts: Hosts): string =>
  hosts.is === 'one' ? hosts.host : hosts.is === 'range' ? '*' : `*.${hosts.parent}`;

/** The hosts for which a login is used automatically. */
export const automaticHosts = (entries: readonly Entry[]): string[] => [
  ...new Set(
    entries
      .filter(({ automatic, proxy, ignore }) => automatic && !proxy && !ignore)
      .flatMap(originsOf)
      .flatMap((origin) => parsePattern(origin) ?? [])
      .map(({ hosts }) => widened(hosts)),
  ),
];
