// A login that is saved for a sibling of a host, such as another preview of one site, and the pattern that covers both.
import { decodeText } from '../../../protocol/bytes.ts';
import { ownsSubdomains } from '../../../protocol/suffixes.ts';
import type { Space } from '../../session/index.ts';
import { type Draft, originsOf } from '../entry.ts';
import { grouped } from '../grouped.ts';
import { fitsScheme, holds } from './lookup.ts';
import { covers, ipv4Of, parsePattern, targetOf } from './pattern.ts';

/** An address or a pattern, cut before and after the first label of its host. */
function splitAtLabel(address: string) {
  const [, start, label = '', parent = '', port = ''] =
    /^([\w*]+:\/\/)([\w*-]+)\.([\w.-]+)(:.*)?$/.exec(address) ?? [];
  return start && ipv4Of(`${label}.${parent}`) === undefined ? { start, label, parent, port } : undefined;
}

export const parentOf = (address: string): string | undefined => splitAtLabel(address)?.parent;

/** The entries by the parent domains of their addresses. */
export function byParent<Each extends Draft>(entries: readonly Each[]): (parent: string) => Each[] {
  const pairs = entries.flatMap((entry) =>
    [...new Set(originsOf(entry).map(parentOf))].map((parent) => ({ entry, parent })),
  );
  const groups = grouped(pairs, ({ parent = '' }) => parent);
  return (parent) => groups.get(parent)?.map(({ entry }) => entry) ?? [];
}

/** Labels are compared by whole words and numbers, so that `pr-41` and `pr-42` give `pr-*`. */
const wordsOf = (label: string): string[] => label.match(/[a-z]+|\d+|./g) ?? [];

function commonStart(one: string[], other: string[]): string[] {
  const end = one.findIndex((word, at) => word !== other[at] || word === '*');
  return end < 0 ? one : one.slice(0, end);
}

/** The narrowest label with one star that fits both. */
function commonLabel(one: string, other: string): string {
  const [first, second] = [wordsOf(one), wordsOf(other)];
  const start = commonStart(first, second);
  const end = commonStart(first.slice(start.length).reverse(), second.slice(start.length).reverse());
  return `${start.join('')}*${end.reverse().join('')}`;
}

export interface Widening {
  /** The entry's address that the pattern replaces. */
  from: string;
  pattern: string;
}

/**
 * How an entry could be widened to a challenge's host. Undefined unless that is likely to be the same kind of site: it
 * has the entry's realm, or its name is built alike.
 */
export function wideningOf(
  entry: Draft,
  { space, url }: { space: Space; url: string },
): Widening | undefined {
  const own = splitAtLabel(space.origin);
  const realm = decodeText(space.realm);
  if (!own || space.proxy || entry.proxy || entry.ignore || (entry.realm ?? realm) !== realm)
    return undefined;
  if (!fitsScheme(entry, space.scheme) || !holds(entry.path, url)) return undefined;
  if (own.parent !== 'localhost' && !ownsSubdomains(own.parent)) return undefined;

  const widenings = originsOf(entry).flatMap((from) => {
    const other = splitAtLabel(from);
    if (other?.parent !== own.parent) return [];
    const label = commonLabel(other.label, own.label);
    const pattern = `${other.start}${label}.${other.parent}${other.port}`;
    const parsed = parsePattern(pattern);
    const isAlike = label !== '*' || entry.realm !== undefined;
    return isAlike && parsed && covers(parsed, targetOf(space.origin)) ? { from, pattern } : [];
  });
  return widenings.sort((a, b) => b.pattern.length - a.pattern.length)[0];
}

export function widened<Each extends Draft>(entry: Each, { from, pattern }: Widening): Each {
  const [origin = pattern, ...more] = new Set(
    originsOf(entry).map((each) => (each === from ? pattern : each)),
  );
  return { ...entry, origin, moreOrigins: more.length > 0 ? more : undefined };
}
