// The entries while an edit is being applied to them. These are the only ways in which a user's change is written.
import { randomHex } from '../../../protocol/bytes.ts';
import { accountKey, strongerOf } from '../entry.ts';
import type { Draft, Entry, Shared } from '../schemas.ts';
import type { Field } from './fields.ts';
import { nextRevision, revised, type Writer } from './revision.ts';

/** A stronger scheme is no change by the user, so the entry keeps its revision. */
export function withSchemeRaised(entry: Entry, scheme: string | undefined): Entry {
  const stronger = strongerOf(entry.scheme, scheme);
  return stronger === entry.scheme ? entry : { ...entry, scheme: stronger };
}

export function openList(start: Shared, writer: Writer) {
  const entries = new Map(start.entries.map((entry) => [entry.id, entry]));
  const deleted = new Map(start.deleted.map((each) => [each.id, each]));
  let accounts: Map<string, Entry[]> | undefined;

  function index(entry: Entry): void {
    const key = accountKey(entry);
    accounts?.get(key)?.push(entry) ?? accounts?.set(key, [entry]);
  }

  function put(entry: Entry): Entry {
    entries.set(entry.id, entry);
    deleted.delete(entry.id);
    if (accounts) index(entry);
    return entry;
  }

  return {
    get: (id: string) => entries.get(id),

    /** The entries of a draft's account. */
    sameAs(draft: Draft): Entry[] {
      if (!accounts) {
        accounts = new Map();
        for (const entry of entries.values()) index(entry);
      }
      return accounts.get(accountKey(draft))?.filter((entry) => entries.get(entry.id) === entry) ?? [];
    },

    /** With the id of a deleted entry, it brings that back. */
    add: (draft: Draft, id = randomHex(8)): Entry =>
      put({ ...draft, id, revision: nextRevision(writer, deleted.get(id)?.revision) }),

    set: (entry: Entry, source: Draft, fields: readonly Field[]): Entry =>
      put(withSchemeRaised(revised(entry, source, fields, writer), source.scheme)),

    /** Deletes an entry or a history record in every browser. */
    remove(id: string): void {
      deleted.set(id, { id, revision: nextRevision(writer, entries.get(id)?.revision) });
      entries.delete(id);
    },

    /** Drops an entry here, and leaves other browsers theirs. */
    forget: (id: string): void => void entries.delete(id),

    close: (): Shared => ({
      entries: [...entries.values()],
      deleted: [...deleted.values()],
      history: start.history.filter(({ id }) => !deleted.has(id)),
    }),
  };
}

export type List = ReturnType<typeof openList>;
