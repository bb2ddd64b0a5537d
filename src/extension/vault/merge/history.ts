// Whatever is replaced or deleted can be got back for 30 days. No writer has to see to that: the records are worked
// out by comparing the entries before and after each change, and get the same ids in every browser.
import { draftOf } from '../entry.ts';
import type { Earlier, Entry, Shared } from '../schemas.ts';
import { differing, type Field, isEmptyAt } from './fields.ts';
import { stampOf } from './revision.ts';

const KEPT_FOR = 30 * 24 * 3600_000;

/** What the user typed. A box can simply be ticked again. */
const TYPED: readonly Field[] = [
  'addresses',
  'username',
  'password',
  'name',
  'path',
  'realm',
  'sending',
  'pages',
];

export const hasPassword = ({ what }: Earlier): boolean => what === 'password' || what === 'entry';

export const keyOf = ({ id, was }: Earlier): string => `${id} ${was.password}`;

/** Returns a function that gives what became of an entry: its id, or that of the one it was merged into, and itself if it exists. */
export function successorsIn({ entries, deleted }: Shared): (id: string) => { id: string; entry?: Entry } {
  const live = new Map(entries.map((entry) => [entry.id, entry]));
  const merged = new Map(
    deleted.flatMap(({ id, into }) => (into !== undefined && into < id ? [[id, into]] : [])),
  );
  return (start) => {
    let id = start;
    // An entry is always merged into one with a lower id, so this ends.
    while (!live.has(id) && merged.has(id)) id = merged.get(id) as string;
    return { id, entry: live.get(id) };
  };
}

function recordOf(version: Entry, field: Field, now: number): Earlier {
  const { at, id } = stampOf(version, field);
  const was = { ...draftOf(version), password: field === 'password' ? version.password : '' };
  return { id: `${id}.${at}.${field}`, entry: version.id, what: field, was, at: now };
}

/** Adds to the history what these versions held and the entries no longer do. `lost`: they were not replaced knowingly. */
export function recorded(shared: Shared, versions: readonly Entry[], now: number, lost = false): Shared {
  if (versions.length === 0) return shared;
  const successorOf = successorsIn(shared);
  const tombstones = new Map(shared.deleted.map((each) => [each.id, each]));
  const history = new Map(shared.history.map((record) => [keyOf(record), record]));
  const deletions = new Map(shared.history.map(({ id, was }) => [id, was]));
  function add(record: Earlier): void {
    if (tombstones.has(record.id) || history.has(keyOf(record))) return;
    history.set(keyOf(record), lost && record.what === 'password' ? { ...record, conflict: true } : record);
  }

  for (const version of versions) {
    const id = `${version.id}.${(tombstones.get(version.id) ?? version).revision.at}.entry`;
    // Another browser may have deleted a later version, which is then the one to bring back.
    const successor = successorOf(version.id).entry ?? deletions.get(id);
    if (!successor) add({ id, entry: version.id, what: 'entry', was: draftOf(version), at: now });
    for (const field of successor ? differing(version, successor) : [])
      if (TYPED.includes(field) && !isEmptyAt(version, field)) add(recordOf(version, field, now));
  }
  return { ...shared, history: [...history.values()] };
}

export const settled = ({ conflict: _, ...record }: Earlier, now: number): Earlier => ({
  ...record,
  at: now,
});

export function withoutExpired<Each extends Shared>(shared: Each, now: number): Each {
  const history = shared.history.filter(({ at, conflict }) => conflict || now - at < KEPT_FOR);
  return history.length === shared.history.length ? shared : { ...shared, history };
}

/** Completes a change, whoever made it. An entry that is as it was is the same object before and after. */
export function withHistory(before: Shared, after: Shared, now: number): Shared {
  const unchanged = new Set(after.entries);
  const replaced = before.entries.filter((entry) => !unchanged.has(entry));
  const result = recorded(withoutExpired(after, now), replaced, now);
  if (!result.history.some(({ conflict }) => conflict)) return result;
  // A conflict is over once the password that lost is in use after all.
  const successorOf = successorsIn(result);
  const isOver = ({ conflict, entry, was }: Earlier) =>
    conflict && successorOf(entry).entry?.password === was.password;
  return {
    ...result,
    history: result.history.map((record) => (isOver(record) ? settled(record, now) : record)),
  };
}
