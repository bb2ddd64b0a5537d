import { decodeText } from '../protocol/bytes.ts';
import { originOf } from '../protocol/origin.ts';
import { exactPath } from '../protocol/paths.ts';
import type { Offer } from '../session/index.ts';

/** A saved login. */
export interface Entry {
  id: string;
  origin: string;
  proxy: boolean;
  /** As text. An entry without one fits every realm of its origin. */
  realm?: string;
  /** The scheme under which it was accepted. An entry without one is a username and password. */
  scheme?: string;
  /** Limits the entry to this path and what lies below it. A final "?" limits it to the one page. */
  path?: string;
  username: string;
  password: string;
  automatic: boolean;
  /** The server refused it. It is not tried by itself until the user edits or uses it. */
  rejected?: boolean;
  /** Among automatic entries with the same path, the lowest number goes first. */
  priority?: number;
}

export type Draft = Omit<Entry, 'id'> & { id?: string };

const optional = (value: unknown, type: string) => value === undefined || typeof value === type;

export function isDraft(value: unknown): value is Draft {
  const { origin, proxy, realm, scheme, path, username, password, automatic, rejected, priority } = (value ??
    {}) as Entry;
  return (
    [origin, username, password].every((text) => typeof text === 'string') &&
    origin !== '' &&
    originOf(origin) === origin &&
    [proxy, automatic].every((flag) => typeof flag === 'boolean') &&
    [realm, scheme, path].every((text) => optional(text, 'string')) &&
    (path?.startsWith('/') ?? true) &&
    optional(rejected, 'boolean') &&
    optional(priority, 'number')
  );
}

/** Two entries with the same key are one account. */
export const accountKey = ({ origin, proxy, realm, path, username }: Draft): string =>
  JSON.stringify([origin, proxy, realm, path, username]);

function holds(path: string | undefined, url: string): boolean {
  if (!path) return true;
  const actual = exactPath(url);
  if (path.endsWith('/') || path.endsWith('?')) return actual.startsWith(path);
  return actual === `${path}?` || actual.startsWith(`${path}/`);
}

/** Of an origin's entries, those that may answer an offer. The most specific comes first. */
export function entriesFor(
  entries: readonly Entry[],
  { space, url }: Pick<Offer, 'space' | 'url'>,
  takesPassword: (scheme: string) => boolean,
): Entry[] {
  const realm = decodeText(space.realm);
  const fits = (scheme = 'basic') =>
    scheme === space.scheme || (takesPassword(scheme) && takesPassword(space.scheme));
  return entries
    .filter(
      (entry) =>
        entry.origin === space.origin && entry.proxy === space.proxy && (entry.realm ?? realm) === realm,
    )
    .filter((entry) => fits(entry.scheme) && (entry.proxy || holds(entry.path, url)))
    .sort(
      (a, b) =>
        (b.path?.length ?? 0) - (a.path?.length ?? 0) ||
        Number(b.realm !== undefined) - Number(a.realm !== undefined) ||
        (a.priority ?? 1) - (b.priority ?? 1),
    );
}
