import type { Identity } from '../../protocol/schemes/scheme.ts';
import type { SavedChange } from '../session/index.ts';
import { isOneOrigin, type Pattern, parsePattern } from './matching/pattern.ts';
import type { Draft, Entry } from './schemas.ts';

export type { Draft, Entry };

/** An entry with the origins that refused it in this browser. It is not tried there by itself until it is edited or used. */
export type Listed = Entry & { rejectedBy?: string[] };

type Origins = Pick<Draft, 'origin' | 'moreOrigins'>;

export const originsOf = ({ origin, moreOrigins = [] }: Origins): string[] => [origin, ...moreOrigins];

export const patternsOf = (entry: Origins): Pattern[] =>
  originsOf(entry).flatMap((origin) => parsePattern(origin) ?? []);

export const isForOneOrigin = ({ origin, moreOrigins }: Origins): boolean =>
  !moreOrigins?.length && isOneOrigin(origin);

/** An entry without its id and what else is not the user's to set. */
export function draftOf({ id: _id, revision: _revision, rejectedBy: _rejectedBy, ...draft }: Listed): Draft {
  return draft;
}

/** Two entries with the same key are one account. A token has no username, so its name tells it, or else the token itself. */
export const accountKey = (draft: Draft): string =>
  JSON.stringify([
    originsOf(draft).sort(),
    draft.proxy,
    draft.realm,
    draft.path,
    draft.kind === 'token' ? [draft.name ?? [draft.password]] : draft.username,
    draft.ignore ?? false,
  ]);

/** Whether a new login would be a second one for an entry's account. One with no realm is for the entry's realm too. */
export const repeats = (draft: Draft, entry: Draft): boolean =>
  draft.username === entry.username &&
  accountKey({ ...draft, realm: draft.realm ?? entry.realm }) === accountKey(entry);

/** Whether a login at one of an entry's addresses is that entry's account. */
export const isAccountOf = (entry: Draft, { username, password }: Partial<Identity>): boolean =>
  entry.kind === 'token' ? entry.password === password : entry.username === username;

/** Whether two versions of an entry still have a user and an address in common, so that one password may serve both. */
export const mayShareLogin = (one: Draft, other: Draft): boolean =>
  one.username === other.username &&
  one.proxy === other.proxy &&
  (one.kind === 'token') === (other.kind === 'token') &&
  originsOf(one).some((origin) => originsOf(other).includes(origin));

export const isSameLogin = (one: Draft, other: Draft): boolean =>
  one.username === other.username && one.password === other.password;

/** From the weakest to the strongest. */
const PASSWORD_SCHEMES: readonly (string | undefined)[] = ['basic', 'ntlm', 'digest', 'mutual'];

export const takesPassword = (scheme: string): boolean => PASSWORD_SCHEMES.includes(scheme);

export const strongerOf = (one?: string, other?: string): string | undefined =>
  PASSWORD_SCHEMES[Math.max(PASSWORD_SCHEMES.indexOf(one), PASSWORD_SCHEMES.indexOf(other))];

/** The addresses as a person reads them. */
export const addressesOf = (entry: Origins & Pick<Draft, 'path'>): string =>
  originsOf(entry)
    .map((origin) => origin + (entry.path ?? ''))
    .join(', ');

/** Where to open an entry's site. A pattern and a proxy have no such place. */
export function siteUrlOf(entry: Draft): string | undefined {
  const origin = entry.proxy || entry.ignore ? undefined : originsOf(entry).find(isOneOrigin);
  return origin && origin + (entry.path ?? '').replace(/\?$/, '');
}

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

export const isRejectedBy = ({ rejectedBy }: Listed, origin: string): boolean =>
  rejectedBy?.includes(origin) ?? false;

/** For a page that shows entries and has no need of their passwords. */
export const withoutPasswords = <Each extends Draft>(entries: readonly Each[]): Each[] =>
  entries.map((entry) => ({ ...entry, password: '' }));

/** What became of each of the entries from before. */
export function changesBetween(before: readonly Entry[], after: readonly Entry[]): SavedChange[] {
  const byId = new Map(after.map((entry) => [entry.id, entry]));
  return before.map((entry) => {
    const now = byId.get(entry.id);
    return { id: entry.id, now, differs: !now || !isSameLogin(entry, now) };
  });
}
