// How a file's rows stand to the logins that are saved already.
import { accountKey, addressesOf, type Draft, draftOf, type Entry, originsOf } from '../entry.ts';
import { grouped } from '../grouped.ts';
import { isLocal } from '../matching/pattern.ts';
import { differenceOf } from '../merge/difference.ts';
import { differing } from '../merge/fields.ts';
import { isLive, merge } from '../merge/merge.ts';
import { covers } from '../merge/revision.ts';
import type { Shared, Tombstone } from '../schemas.ts';
import type { History } from './own.ts';
import type { Preview } from './read-file.ts';
import { isFixable, type Row, type RowNote, resolve, row } from './row.ts';

/** A row for each saved login that was deleted, with all its changes known, where the file was made. */
function deletionRows(saved: Shared, rows: Row[], { deleted }: History): Row[] {
  const entries = rows.flatMap(({ version }) => version ?? []);
  const { removed } = differenceOf(saved.entries, merge(saved, { entries, deleted, history: [] }, 0).entries);
  return removed.map((entry, index) => {
    const { origin, moreOrigins, ...login } = draftOf(entry);
    const rest = { stored: { origin, moreOrigins }, deletes: entry.id, notes: ['deletedThere' as const] };
    return row(rows.length + index + 1, addressesOf(entry), login, rest);
  });
}

/**
 * Returns a function that tells whether the list has moved on from an entry of the file. A merge would pass such an
 * entry over, so it comes back only if the user ticks it.
 */
function outdatedAmong({ entries, deleted }: Shared): (version: Entry) => boolean {
  const known = new Map([...deleted, ...entries].map((each) => [each.id, each]));
  const accounts = new Set(entries.map(accountKey));
  return (version) => {
    const own = known.get(version.id);
    // A merge would give a password that was set here to an account that only the file names.
    if (
      isLive(own) &&
      !covers(version, own) &&
      own.password !== version.password &&
      accountKey(own) !== accountKey(version)
    )
      return true;
    // An export from before revisions cannot show that it is the newer.
    return own ? covers(own, version) : version.revision.at === 0 && accounts.has(accountKey(version));
  };
}

/** Returns a function that gives the saved logins of a draft's account. Another program's file may leave out the realm. */
export function byAccount(entries: readonly Entry[], format: Preview['format']): (draft: Draft) => Entry[] {
  const inAnyRealm = (draft: Draft) => accountKey({ ...draft, realm: undefined });
  const accounts = grouped(entries, inAnyRealm);
  return (draft) => {
    const all = accounts.get(inAnyRealm(draft)) ?? [];
    const exact = all.filter(({ realm }) => realm === draft.realm);
    return exact.length === 0 && draft.realm === undefined && format !== 'vestibule' ? all : exact;
  };
}

/** Whether a row says nothing new of a saved login. Another program's file knows only the password. */
export const isAsSaved = (draft: Draft, entry: Entry, format: Preview['format']): boolean =>
  format === 'vestibule' ? differing(draft, entry).length === 0 : draft.password === entry.password;

/**
 * The rows to show. Those that would change nothing are only counted. One that would change a saved login comes
 * first, and is unticked unless its revision shows that the file is not the older of the two. Then come local devices,
 * and rows that need an address.
 */
export function arrange(
  { rows, format, history }: Preview,
  entries: Entry[],
  deleted: Tombstone[] = [],
): { rows: Row[]; unchanged: number } {
  const saved = { entries, deleted, history: [] };
  const [savedFor, isOutdated] = [byAccount(entries, format), outdatedAmong(saved)];
  const ids = new Set(entries.map(({ id }) => id));
  const ranked = rows.flatMap((row) => {
    const result = row.problem ? undefined : resolve(row);
    const draft = result && 'draft' in result ? result.draft : undefined;
    if (!draft) return { row, rank: isFixable(row) ? 2 : 4 };
    const same = savedFor(draft);
    if (same.some((entry) => isAsSaved(draft, entry, format))) return [];
    if (row.version && isOutdated(row.version)) {
      const note: RowNote = same.length === 0 && ids.has(row.version.id) ? 'otherAccount' : 'outdated';
      return { row: { ...row, version: undefined, notes: [note], chosen: false }, rank: 0 };
    }
    if (same.length === 0) return { row, rank: originsOf(draft).some(isLocal) ? 1 : 3 };
    return { row: row.version ? row : { ...row, chosen: false }, rank: 0 };
  });
  return {
    rows: [
      ...(history ? deletionRows(saved, rows, history) : []),
      ...ranked.sort((a, b) => a.rank - b.rank).map(({ row }) => row),
    ],
    unchanged: rows.length - ranked.length,
  };
}
