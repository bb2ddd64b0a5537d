import type { Draft, Entry } from '../entry.ts';
import { hasLongField } from '../limits.ts';
import { type Addresses, type AddressProblem, readAddresses } from '../matching/address.ts';

export type RowProblem =
  | AddressProblem
  | 'pattern'
  | 'incomplete'
  | 'tooLong'
  | 'noColon'
  | 'notLogin'
  | 'columns'
  | 'notHttpProxy'
  | 'netrcDefault'
  | 'netrcMacro'
  | 'netrcRepeats';

/** What the user should know of a row that can be imported. */
export type RowNote =
  | 'lookalikes'
  | 'partly'
  | 'wider'
  | 'outranked'
  | 'deleted'
  | 'reference'
  | 'unsure'
  | 'garbled'
  | 'outdated'
  | 'otherAccount'
  | 'deletedThere';

/** One login of an imported file, before the user has agreed to it. */
export interface Row {
  /** The row or line of a text file, or the item of a JSON one, from 1. */
  number: number;
  /** The address or pattern as the file has it. */
  source: string;
  /** The addresses in the form that `readAddresses` takes. Empty when the user has to supply one. */
  address: string;
  /** The directory that `address` leaves out. */
  directory?: string;
  /** Addresses that are in their stored form already. */
  stored?: Addresses;
  login: Omit<Draft, 'origin' | 'moreOrigins'>;
  /** Of Vestibule's own export: the entry with its id and revision, for a merge. */
  version?: Entry;
  /** The row stands for the deletion of the saved login with this id. */
  deletes?: string;
  problem?: RowProblem;
  notes: RowNote[];
  /** Whether the preview ticks it. */
  chosen: boolean;
}

export type Scheme = 'https' | 'http' | '*';

const FIXABLE: readonly (RowProblem | undefined)[] = [
  'pattern',
  'address',
  'wildcardPlace',
  'manyOwners',
  'publicRange',
  'manyPaths',
];

/** Whether an address from the user would make the row usable. */
export const isFixable = ({ problem }: Row): boolean => FIXABLE.includes(problem);

export const row = (
  number: number,
  source: string,
  login: Partial<Row['login']>,
  rest: Partial<Row> = {},
): Row => ({
  number,
  source,
  address: source.trim(),
  notes: [],
  chosen: true,
  ...rest,
  ...(rest.problem && { address: '', chosen: false }),
  login: { username: '', password: '', proxy: false, automatic: false, ...login },
});

export const skipped = (number: number, source: string, problem: RowProblem): Row =>
  row(number, source, {}, { problem });

/** What a row gives. `scheme` is for addresses that name none, and `assumed` says whether it was used. */
export function resolve(
  { address, stored, login }: Row,
  scheme: Scheme = 'https',
): { draft: Draft; assumed: boolean } | { problem: AddressProblem } {
  if (stored) return { draft: { ...login, ...stored }, assumed: false };
  const place = readAddresses(address, { scheme, proxy: login.proxy });
  if ('problem' in place) return place;
  const { assumed, origin, moreOrigins, path } = place;
  return { draft: { ...login, origin, moreOrigins, path: login.path ?? path }, assumed };
}

/** The row, with the problem that its address has, if any. */
export function checked(each: Row): Row {
  const result = each.problem ? undefined : resolve(each);
  if (hasLongField(result && 'draft' in result ? result.draft : each.login))
    return skipped(each.number, each.source, 'tooLong');
  return result && 'problem' in result
    ? { ...each, problem: result.problem, address: '', chosen: false }
    : each;
}

/** Bytes that are not Unicode are decoded as U+FFFD. A row with one may hold a wrong password, so it is not ticked. */
export const noteGarbled = (each: Row): Row =>
  JSON.stringify([each.source, each.login]).includes('\ufffd')
    ? { ...each, notes: ['garbled', ...each.notes], chosen: false }
    : each;

/** The web addresses among a password manager's. Their paths are those of login forms, so they are dropped. */
export const sitesAmong = (urls: string[]): string =>
  urls
    .map((url) => url.trim())
    .filter((url) => /^https?:\/\/\S+$/i.test(url) || /^[^\s:/]+(:\d+)?(\/\S*)?$/.test(url))
    .map((url) => url.replace(/^((?:\w+:\/\/)?)(?:[^/]*@)?([^/?#]*).*$/s, '$1$2'))
    .join(', ');

/** A login's name, with its folder. */
export const nameOf = (title: string, folder = ''): string | undefined =>
  [folder, title]
    .map((text) => text.trim())
    .filter(Boolean)
    .join(' / ') || undefined;

export type Json = Record<string, unknown>;

export const isRecord = (value: unknown): value is Json =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const textOf = (value: unknown): string => (typeof value === 'string' ? value : '');
