// How a file's rows stand to the logins that are saved already.
import type { Suffixes } from '../../protocol/suffixes.ts';
import { accountKey, type Draft, type Entry, originsOf } from '../entry.ts';
import type { Tombstone } from '../merge.ts';
import { isLocal } from '../pattern.ts';
import { deletionRows, outdatedAmong } from './own.ts';
import type { Preview } from './read-file.ts';
import { isFixable, type Row, resolve } from './row.ts';

/** What the user chose about an entry, beyond its account. */
const CHOICES = ['password', 'automatic', 'unasked', 'name', 'priority'] as const;

/**
 * The rows to show. Those that would change nothing are only counted. One that would change a saved login comes
 * first, and unticked unless its revision shows that the file is not the older of the two. Then come local devices, and rows that need an address.
 */
export function arrange(
  { rows, format, history }: Preview,
  entries: Entry[],
  suffixes: Suffixes,
  deleted: Tombstone[] = [],
): { rows: Row[]; unchanged: number } {
  const saved = new Map(entries.map((entry) => [accountKey(entry), entry]));
  const isOutdated = outdatedAmong({ entries, deleted });
  // Another program's file knows nothing of the rest.
  const compared = format === 'vestibule' ? CHOICES : CHOICES.slice(0, 1);
  const isSame = (draft: Draft, entry: Entry) =>
    compared.every((key) => (draft[key] || '') === (entry[key] || ''));
  const ranked = rows.flatMap((row) => {
    const result = row.problem ? undefined : resolve(row, suffixes);
    const draft = result && 'draft' in result ? result.draft : undefined;
    const entry = draft && saved.get(accountKey(draft));
    if (!draft) return { row, rank: isFixable(row) ? 2 : 4 };
    if (entry && isSame(draft, entry)) return [];
    if (row.version && isOutdated(row.version))
      return { row: { ...row, version: undefined, notes: ['outdated' as const], chosen: false }, rank: 0 };
    if (!entry) return { row, rank: originsOf(draft).some(isLocal) ? 1 : 3 };
    if (row.version) return { row, rank: 0 };
    const login =
      format === 'vestibule'
        ? row.login
        : { ...row.login, automatic: entry.automatic, name: entry.name ?? draft.name };
    return { row: { ...row, login, chosen: false }, rank: 0 };
  });
  return {
    rows: [
      ...(history ? deletionRows({ entries, deleted }, rows, history) : []),
      ...ranked.sort((a, b) => a.rank - b.rank).map(({ row }) => row),
    ],
    unchanged: rows.length - ranked.length,
  };
}
