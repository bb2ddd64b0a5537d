// A merge as this browser sees it: what servers told it stays its own, and is kept out of what it shares.
import { accountKey, type Entry, isSameLogin, withoutRefusals } from './entry.ts';
import { merge, type Shared, textOf } from './merge.ts';

export const sharedOf = ({ entries, deleted, replaced = [] }: Shared): Required<Shared> => ({
  entries: entries.map(withoutRefusals),
  deleted,
  replaced: replaced.map(withoutRefusals),
});

/** An entry that the merge leaves as it was stays the same object. */
export function takeIn(own: Shared, other: Shared): Required<Shared> {
  const merged = merge(own, sharedOf(other));
  const byId = new Map(own.entries.map((entry) => [entry.id, entry]));
  let byAccount: Map<string, Entry> | undefined;

  function asKnownHere(entry: Entry): Entry {
    const same = byId.get(entry.id);
    if (same && (same === entry || textOf(same) === textOf(entry))) return same;
    byAccount ??= new Map(own.entries.map((each) => [accountKey(each), each]));
    const before = byAccount.get(accountKey(entry));
    if (!before) return withoutRefusals(entry);
    const { rejected, rejectedBy, scheme = entry.scheme } = before;
    return {
      ...withoutRefusals(entry),
      ...(isSameLogin(before, entry) && { rejected, rejectedBy }),
      // Another browser's change does not lower what this one has seen of the site.
      ...(entry.kind !== 'token' && { scheme }),
    };
  }
  return { ...merged, entries: merged.entries.map(asKnownHere) };
}

/** What a merge does to one side's list, as the user sees it. */
export interface Difference {
  added: Entry[];
  changed: Entry[];
  removed: Entry[];
}

const looksOf = (entry: Entry) => textOf({ ...entry, id: '', revision: undefined });

export function differenceOf(before: readonly Entry[], after: readonly Entry[]): Difference {
  const ids = new Set(after.map(({ id }) => id));
  const byId = new Map(before.map((entry) => [entry.id, entry]));
  const gone = new Set(before.filter(({ id }) => !ids.has(id)));
  // An entry that went into another of the same account is not gone.
  const byAccount = new Map([...gone].map((entry) => [accountKey(entry), entry]));
  const difference: Difference = { added: [], changed: [], removed: [] };
  for (const entry of after) {
    const old = byId.get(entry.id) ?? byAccount.get(accountKey(entry));
    if (!old) difference.added.push(entry);
    else if (old !== entry && looksOf(old) !== looksOf(entry)) difference.changed.push(entry);
    if (old) gone.delete(old);
  }
  return { ...difference, removed: [...gone] };
}
