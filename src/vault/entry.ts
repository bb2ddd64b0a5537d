import { originOf } from '../protocol/origin.ts';
import type { SavedChange } from '../session/index.ts';
import { isOneOrigin, parsePattern } from './pattern.ts';
import { isRevision, type Revision } from './revision.ts';

/** A saved login. */
export interface Entry {
  id: string;
  /** Absent until the user first changes an entry from before format 3. What a server says is no change. */
  revision?: Revision;
  /** A token stands in `password`. An entry without a kind is a password. */
  kind?: 'password' | 'token';
  /** What the user calls it. */
  name?: string;
  /** An origin, or a pattern of origins. */
  origin: string;
  moreOrigins?: string[];
  proxy: boolean;
  /** As text. An entry without one fits every realm of its origins. */
  realm?: string;
  /** The scheme under which it was accepted. Without one, a token is Bearer's and a password fits any. */
  scheme?: string;
  /** Limits the entry to this path and what lies below it. A final "?" limits it to the one page. */
  path?: string;
  username: string;
  password: string;
  automatic: boolean;
  /** An automatic login that is sent, as Basic or as its token, where a guest gets no challenge. */
  unasked?: boolean;
  /** It is no login: no saved login is used where it fits. */
  ignore?: boolean;
  /** Its one server refused it. It is not tried by itself until the user edits or uses it. */
  rejected?: boolean;
  /** The same, for an entry of many origins: those that refused it. */
  rejectedBy?: string[];
  /** Among entries that are equally specific, the lowest number goes first. */
  priority?: number;
}

export type Draft = Omit<Entry, 'id'> & { id?: string };

const MAX_REFUSALS = 1000;

const optional = (value: unknown, type: string) => value === undefined || typeof value === type;
const isList = (value: unknown, isItem: (item: unknown) => boolean) =>
  value === undefined || (Array.isArray(value) && value.every(isItem));
const isOrigin = (value: unknown) =>
  typeof value === 'string' &&
  value !== '' &&
  (originOf(value) === value || (!isOneOrigin(value) && parsePattern(value) !== undefined));

export function isDraft(value: unknown): value is Draft {
  const { origin, moreOrigins, proxy, realm, scheme, path, username, password, automatic, ...rest } =
    (value ?? {}) as Entry;
  return (
    isOrigin(origin) &&
    isList(moreOrigins, isOrigin) &&
    [username, password].every((text) => typeof text === 'string') &&
    [proxy, automatic].every((flag) => typeof flag === 'boolean') &&
    [realm, scheme, path, rest.name].every((text) => optional(text, 'string')) &&
    (path?.startsWith('/') ?? true) &&
    [rest.rejected, rest.ignore, rest.unasked].every((flag) => optional(flag, 'boolean')) &&
    isList(rest.rejectedBy, (origin) => typeof origin === 'string') &&
    optional(rest.priority, 'number') &&
    [undefined, 'password', 'token'].includes(rest.kind) &&
    (rest.revision === undefined || isRevision(rest.revision))
  );
}

type Origins = Pick<Entry, 'origin' | 'moreOrigins'>;

export const originsOf = ({ origin, moreOrigins = [] }: Origins): string[] => [origin, ...moreOrigins];

export const isForOneOrigin = ({ origin, moreOrigins }: Origins): boolean =>
  !moreOrigins?.length && isOneOrigin(origin);

/** Two entries with the same key are one account. */
export const accountKey = (draft: Draft): string =>
  JSON.stringify([
    originsOf(draft).sort(),
    draft.proxy,
    draft.realm,
    draft.path,
    // Tokens have only their names to tell them apart.
    draft.kind === 'token' ? [draft.name] : draft.username,
    draft.ignore ?? false,
  ]);

export const isSameLogin = (one: Draft, other: Draft): boolean =>
  one.username === other.username && one.password === other.password;

export const takesPassword = (scheme: string): boolean =>
  ['basic', 'digest', 'mutual', 'ntlm'].includes(scheme);

/** The addresses as a person reads them. */
export const addressesOf = (entry: Origins & Pick<Entry, 'path'>): string =>
  originsOf(entry)
    .map((origin) => origin + (entry.path ?? ''))
    .join(', ');

/** What a search looks in, starting with what a list is sorted by. */
export const searchTextOf = (entry: Draft): string =>
  [
    entry.name,
    entry.origin.replace(/^.*?:\/\//, '') + (entry.path ?? ''),
    entry.username,
    entry.realm,
    ...originsOf(entry),
  ]
    .filter(Boolean)
    .join(' ')
    .toLowerCase();

/** Returns a test of whether a text holds each word of a query. */
export function searchFor(query: string): (text: string) => boolean {
  const words = query.toLowerCase().split(/\s+/);
  return (text) => words.every((word) => text.includes(word));
}

export const isRejectedBy = ({ rejected, rejectedBy }: Entry, origin: string): boolean =>
  Boolean(rejected || rejectedBy?.includes(origin));

/** The change that notes, or takes back, one server's refusal. */
export function markRejected(entry: Entry, origin: string, rejected: boolean): Partial<Entry> {
  if (isForOneOrigin(entry)) return { rejected: rejected || undefined };
  const origins = [
    ...(entry.rejectedBy ?? []).filter((each) => each !== origin),
    ...(rejected ? [origin] : []),
  ];
  return { rejected: undefined, rejectedBy: origins.length > 0 ? origins.slice(-MAX_REFUSALS) : undefined };
}

export function withoutRefusals(entry: Entry): Entry {
  if (entry.rejected === undefined && entry.rejectedBy === undefined) return entry;
  const { rejected: _one, rejectedBy: _many, ...rest } = entry;
  return rest;
}

/** For a page that shows entries and has no need of their passwords. */
export const withoutPasswords = (entries: readonly Entry[]): Entry[] =>
  entries.map((entry) => ({ ...entry, password: '' }));

/** What became of each of the entries from before. */
export function changesBetween(before: readonly Entry[], after: readonly Entry[]): SavedChange[] {
  const byId = new Map(after.map((entry) => [entry.id, entry]));
  return before.map(({ id, username, password }) => {
    const now = byId.get(id);
    return { id, now, differs: now?.username !== username || now.password !== password };
  });
}
