// A user's change is a patch: it names what it adds, changes or removes, and touches nothing else.
import { randomHex } from '../../../protocol/bytes.ts';
import type { Edit, Entry, Shared } from '../schemas.ts';
import { differing } from './fields.ts';
import { recorded, settled, successorsIn } from './history.ts';
import { openList } from './list.ts';
import { EMPTY, merge } from './merge.ts';
import { covers, nextRevision, revised, type Writer } from './revision.ts';
import { restore, takeBack } from './undo.ts';

export interface Edited {
  shared: Shared;
  /** The ids of the entries that it added, changed or brought back, in that order. */
  ids: string[];
  /** False if an Undo had to leave something that has changed since. */
  isWhole: boolean;
}

/**
 * The entries of an export that are new here may be in another synced browser already. Under ids of their own they
 * stay apart from those until a sync unites the two, so undoing the import deletes nothing of that browser's.
 */
function withOwnIds(file: Shared, known: Shared, { author }: Writer): Shared {
  const ids = new Set([...known.entries, ...known.deleted].map(({ id }) => id));
  const renamed = (entry: Entry): Entry => ({
    ...entry,
    id: randomHex(8),
    revision: { ...entry.revision, counts: { [author]: 1 } },
  });
  return { ...file, entries: file.entries.map((entry) => (ids.has(entry.id) ? entry : renamed(entry))) };
}

export function applyEdit(before: Shared, edit: Edit, writer: Writer, isSyncing = false): Edited {
  const {
    add = [],
    change = [],
    remove = [],
    restore: restored = [],
    discard = [],
    purge = [],
    undo = [],
  } = edit;
  const { now } = writer;
  const file = edit.merge && (isSyncing ? withOwnIds(edit.merge, before, writer) : edit.merge);
  const start = file ? merge(before, file, now) : before;
  const list = openList(start, writer);

  const ids = add.map((draft) => list.add(draft).id);
  const outdated: Entry[] = [];
  const branches: Entry[] = [];
  for (const { seen, to, lowersScheme } of change) {
    const entry = list.get(seen.id);
    const fields = differing(seen, to);
    if (lowersScheme && to.scheme !== seen.scheme) fields.push('scheme');
    ids.push(seen.id);
    if (entry && covers(seen, entry)) list.set(entry, to, fields);
    else {
      // The entry has changed or gone since it was seen. That is the case of two browsers, so it is merged in the same way.
      const branch = { author: randomHex(6), now: nextRevision(writer, entry?.revision).at };
      outdated.push(seen);
      branches.push(revised(seen, to, fields, branch));
    }
  }
  for (const id of remove) if (list.get(id)) list.remove(id);
  const isWhole = takeBack(list, undo, isSyncing);

  const [toRestore, toSettle, toPurge] = [
    new Set(restored),
    new Set([...restored, ...discard]),
    new Set(purge),
  ];
  const successorOf = restored.length > 0 ? successorsIn(start) : undefined;
  for (const record of start.history) {
    if (successorOf && toRestore.delete(record.id))
      ids.push(restore(list, record, successorOf(record.entry).id).id);
    if (toPurge.delete(record.id)) list.remove(record.id);
  }

  const edited = list.close();
  edited.history = edited.history.map((each) =>
    each.conflict && toSettle.has(each.id) ? settled(each, now) : each,
  );
  if (branches.length === 0) return { shared: edited, ids, isWhole };
  const other = recorded({ ...EMPTY, entries: branches }, outdated, now);
  return { shared: merge(edited, other, now), ids, isWhole };
}
