// What a vault or an export holds, and how the user's changes alter that.
import { randomHex } from '../protocol/bytes.ts';
import { accountKey, type Draft, type Entry, isDraft, isSameLogin, takesPassword } from './entry.ts';
import type { Shared, Tombstone } from './merge.ts';
import { isRevision, passwordChangeOf, type Revision } from './revision.ts';
import type { SyncAccount } from './sync/account.ts';
import { takeIn } from './take-in.ts';

export interface Contents extends Shared {
  /** In a vault only: by origin, the entry that the user last picked there. */
  lastUsed?: Record<string, string>;
  /** In a vault only, while sync is on. */
  sync?: SyncAccount;
  /** In an export only. */
  settings?: unknown;
}

/** A change by the user. A draft replaces the entry of its id, else that of its account. */
export interface Edit {
  /** From an export. It comes first. */
  merge?: Shared;
  put?: readonly Draft[];
  /** Entries, or replaced passwords. */
  remove?: readonly string[];
  /** Replaced passwords that are not to be discarded after all. */
  keep?: readonly Entry[];
}

/** Before format 3 an entry had no kind, and only its scheme told a token. */
export const withKind = <Each extends Draft>(entry: Each): Each =>
  entry.kind === undefined && entry.scheme !== undefined && !takesPassword(entry.scheme)
    ? { ...entry, kind: 'token' }
    : entry;

export const isTombstone = (value: unknown): value is Tombstone => {
  const { id, revision, origin } = (value ?? {}) as Entry;
  return typeof id === 'string' && isRevision(revision) && origin === undefined;
};

/** Formats 1 and 2 hold a bare list of entries. Undefined for anything unsound. */
export function readContents(value: unknown): Contents | undefined {
  const { entries, deleted, ...rest } = (
    Array.isArray(value) ? { entries: value, deleted: [] } : (value ?? {})
  ) as Contents;
  const isSound =
    [entries, rest.replaced ?? []].every((list) => Array.isArray(list) && list.every(isDraft)) &&
    Array.isArray(deleted) &&
    deleted.every(isTombstone);
  return isSound ? { ...rest, entries: entries.map(withKind), deleted } : undefined;
}

/** The edit that leads from `after` back to `before`. An entry that is as it was is the same object in both. */
export function undoOf(before: Shared, after: Shared) {
  const now = new Set(after.entries);
  const idsIn = ({ entries, replaced = [] }: Shared) =>
    new Set([...entries, ...replaced].map(({ id }) => id));
  const [oldIds, newIds] = [idsIn(before), idsIn(after)];
  return {
    put: before.entries.filter((entry) => !now.has(entry)),
    remove: [...newIds].filter((id) => !oldIds.has(id)),
    keep: (before.replaced ?? []).filter(({ id }) => !newIds.has(id)),
  };
}

/** Gives the contents after an edit, the entries that it stored, and the edit that takes it back. */
export function applyEdit(before: Contents, edit: Edit, now: number, author: string) {
  const { put = [], remove = [], keep = [] } = edit;
  const start = edit.merge ? takeIn(before, edit.merge) : before;
  const entries = new Map(start.entries.map((entry) => [entry.id, entry]));
  const deleted = new Map(start.deleted.map((each) => [each.id, each]));
  const { replaced = [] } = start;

  function revise(id: string, draft?: Draft): Revision {
    const [old, gone] = [entries.get(id), deleted.get(id)];
    const counts = (old ?? gone)?.revision?.counts ?? {};
    const count = (counts[author] ?? 0) + 1;
    const revision = { counts: { ...counts, [author]: count }, at: now };
    if (!draft || (id !== draft.id && !old)) return revision;
    const isKept = old && isSameLogin(old, draft);
    return { ...revision, password: isKept ? passwordChangeOf(old) : { entry: id, author, ...revision } };
  }

  const discardable = new Set(replaced.map(({ id }) => id));
  for (const id of remove.filter((each) => entries.has(each) || discardable.has(each))) {
    deleted.set(id, { id, revision: revise(id) });
    entries.delete(id);
  }
  const unnamed = put.some(({ id }) => id === undefined);
  const accounts = new Map(
    unnamed ? [...entries.values()].map((entry) => [accountKey(entry), entry.id]) : [],
  );
  const stored = put.map((given) => {
    const draft = withKind(given);
    const id = draft.id ?? accounts.get(accountKey(draft)) ?? randomHex(8);
    const entry = { ...draft, id, revision: revise(id, draft) };
    entries.set(id, entry);
    deleted.delete(id);
    accounts.set(accountKey(draft), id);
    return entry;
  });

  const contents: Contents = {
    ...before,
    entries: [...entries.values()],
    deleted: [...deleted.values()],
    replaced: [
      ...replaced.filter(({ id }) => !deleted.has(id)),
      // Its old id has a tombstone, which may have reached other browsers.
      ...keep.map((record) => ({ ...record, id: randomHex(8) })),
    ],
  };
  return { contents, stored, undo: undoOf(before, contents) };
}
