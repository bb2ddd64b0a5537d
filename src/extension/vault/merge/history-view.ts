// The history as the user sees it.
import { accountKey, originsOf } from '../entry.ts';
import { grouped } from '../grouped.ts';
import type { Earlier, Shared } from '../schemas.ts';
import { type Field, textAt } from './fields.ts';
import { hasPassword, successorsIn } from './history.ts';
import { madeAt } from './revision.ts';

/** One row of a list. `ids` are all the records that it stands for, which are deleted for good together. */
export type HistoryRow = Earlier & { ids: string[] };

export interface HistoryView {
  conflicts: Earlier[];
  /** A row for each deleted login, the latest first. One that was deleted twice has one row. */
  deleted: HistoryRow[];
  /** A row for each value that an entry no longer has, the latest first. */
  earlierOf(id: string): HistoryRow[];
}

export const fieldOf = ({ what }: Earlier): Field => (what === 'entry' ? 'password' : what);

const rowOf = (shown: Earlier | undefined, records: Earlier[]): HistoryRow[] =>
  shown ? [{ ...shown, ids: records.map(({ id }) => id) }] : [];

/** As `successorsIn`, but a deleted login that has been saved anew, as by an import, lives on in the new entry. */
function ownersIn(shared: Shared): ReturnType<typeof successorsIn> {
  const successorOf = successorsIn(shared);
  const deletions = shared.history.filter(({ what, entry }) => what === 'entry' && !successorOf(entry).entry);
  const origins = new Set(deletions.flatMap(({ was }) => originsOf(was)));
  const accounts = grouped(
    shared.entries.filter(({ origin }) => origins.has(origin)),
    accountKey,
  );
  const passwords = grouped(shared.history.filter(hasPassword), ({ entry }) => successorOf(entry).id);
  const heirs = new Map<string, string>();
  for (const { entry, was, at } of deletions) {
    const { id } = successorOf(entry);
    // A token with no name is known by its value, and an export may hold an earlier one.
    const keys = new Set(
      passwords.get(id)?.map((record) => accountKey({ ...was, password: record.was.password })),
    );
    const heir = [...keys]
      .flatMap((key) => accounts.get(key) ?? [])
      .find((each) => each.password === was.password || madeAt(each) > at);
    if (heir) heirs.set(id, heir.id);
  }
  return (id) => successorOf(heirs.get(successorOf(id).id) ?? id);
}

export function viewOf(shared: Shared): HistoryView {
  const successorOf = ownersIn(shared);
  const latestFirst = shared.history.toSorted((a, b) => b.at - a.at);
  const byEntry = grouped(latestFirst, ({ entry }) => successorOf(entry).id);
  const deleted = [...byEntry].flatMap(([id, records]) => {
    if (successorOf(id).entry) return [];
    const whole = records.find(({ what }) => what === 'entry');
    return rowOf(whole ?? records.find((each) => hasPassword(each) && !each.conflict), records);
  });
  return {
    conflicts: latestFirst.filter(({ conflict }) => conflict),

    deleted: [...grouped(deleted, ({ was }) => accountKey(was) + was.password).values()].flatMap((same) =>
      same[0] ? { ...same[0], ids: same.flatMap(({ ids }) => ids) } : [],
    ),

    earlierOf(id) {
      const { entry } = successorOf(id);
      const textOf = (record: Earlier) => textAt(record.was, fieldOf(record));
      const records = (byEntry.get(id) ?? []).filter(
        (record) => entry && textOf(record) !== textAt(entry, fieldOf(record)),
      );
      const byValue = grouped(records, (record) => fieldOf(record) + textOf(record));
      return [...byValue.values()].flatMap((same) => rowOf(same[0], same));
    },
  };
}
