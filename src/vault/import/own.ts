// Vestibule's own export has revisions and deletions, so it is merged as a sync file is.
import type { Edit } from '../contents.ts';
import { accountKey, addressesOf, type Draft, type Entry } from '../entry.ts';
import type { Shared } from '../merge.ts';
import { covers } from '../revision.ts';
import { differenceOf, takeIn } from '../take-in.ts';
import { type Row, row } from './row.ts';

export type History = Omit<Shared, 'entries'>;

/** A row for each saved login that was deleted, with all its changes known, where the file was made. */
export function deletionRows(saved: Shared, rows: Row[], { deleted }: History): Row[] {
  const entries = rows.flatMap(({ version }) => version ?? []);
  const { removed } = differenceOf(saved.entries, takeIn(saved, { entries, deleted }).entries);
  return removed.map((entry, index) => {
    const { id, revision: _revision, origin, moreOrigins, ...login } = entry;
    const rest = { stored: { origin, moreOrigins }, deletes: id, notes: ['deletedThere' as const] };
    return row(rows.length + index + 1, addressesOf(entry), login, rest);
  });
}

/**
 * Returns a function that tells whether the list has moved on from an entry of the file. A merge would pass such an
 * entry over, so it comes back only if the user ticks it.
 */
export function outdatedAmong({ entries, deleted }: Shared): (version: Entry) => boolean {
  const known = new Map([...deleted, ...entries].map((each) => [each.id, each]));
  const accounts = new Set(entries.map(accountKey));
  return (version) => {
    const own = known.get(version.id);
    // An export from before revisions cannot show that it is the newer.
    return own ? covers(own, version) : !version.revision && accounts.has(accountKey(version));
  };
}

/** The edit for the rows that are ticked, with their drafts. It deletes no saved login that had no row. */
export function editFor(chosen: { row: Row; draft: Draft }[], saved: Entry[], history?: History): Edit {
  const put = chosen.flatMap(({ row, draft }) => (row.version || row.deletes ? [] : draft));
  if (!history) return { put };
  const ticked = new Set(chosen.map(({ row }) => row.deletes));
  const spared = new Set(saved.map(({ id }) => id).filter((id) => !ticked.has(id)));
  const merge = {
    entries: chosen.flatMap(({ row }) => row.version ?? []),
    deleted: history.deleted.filter(({ id }) => !spared.has(id)),
    replaced: history.replaced,
  };
  return { merge, put };
}
