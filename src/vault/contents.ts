// What a vault or an export holds, and how the user's changes alter that.
import { randomHex } from '../protocol/bytes.ts';
import {
  accountKey,
  type Draft,
  type Entry,
  isDraft,
  isRevision,
  type Revision,
  takesPassword,
} from './entry.ts';

export interface Contents {
  entries: Entry[];
  /** What is left of deleted entries, so that a merge does not bring them back. */
  deleted: { id: string; revision: Revision }[];
  /** In a vault only: this profile's name in revisions. */
  profile?: string;
  /** In a vault only: by origin, the entry that the user last picked there. */
  lastUsed?: Record<string, string>;
  /** In an export only. */
  settings?: unknown;
}

/** A change by the user. A draft replaces the entry of its id, else that of its account. */
export interface Edit {
  put?: readonly Draft[];
  remove?: readonly string[];
}

/** Before format 3 an entry had no kind, and only its scheme told a token. */
export const withKind = <Each extends Draft>(entry: Each): Each =>
  entry.kind === undefined && entry.scheme !== undefined && !takesPassword(entry.scheme)
    ? { ...entry, kind: 'token' }
    : entry;

/** Formats 1 and 2 hold a bare list of entries. Undefined for anything unsound. */
export function readContents(value: unknown): Contents | undefined {
  const { entries, deleted, ...rest } = (
    Array.isArray(value) ? { entries: value, deleted: [] } : (value ?? {})
  ) as Contents;
  const isSound =
    Array.isArray(entries) &&
    entries.every(isDraft) &&
    Array.isArray(deleted) &&
    deleted.every((each) => typeof each?.id === 'string' && isRevision(each.revision));
  return isSound ? { ...rest, entries: entries.map(withKind), deleted } : undefined;
}

/** Gives the contents after an edit, the entries that it stored, and the edit that takes it back. */
export function applyEdit(before: Contents, { put = [], remove = [] }: Edit, now: number) {
  const profile = before.profile ?? randomHex(6);
  const entries = new Map(before.entries.map((entry) => [entry.id, entry]));
  const deleted = new Map(before.deleted.map((each) => [each.id, each]));
  /** By id: the entry as it was, if there was one. */
  const earlier = new Map<string, Entry | undefined>();

  function revise(id: string): Revision {
    if (!earlier.has(id)) earlier.set(id, entries.get(id));
    const counts = (entries.get(id) ?? deleted.get(id))?.revision?.counts ?? {};
    return { counts: { ...counts, [profile]: (counts[profile] ?? 0) + 1 }, at: now };
  }

  for (const id of remove.filter((each) => entries.has(each))) {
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
    const entry = { ...draft, id, revision: revise(id) };
    entries.set(id, entry);
    deleted.delete(id);
    accounts.set(accountKey(draft), id);
    return entry;
  });

  const undo = {
    put: [...earlier.values()].filter((entry) => entry !== undefined),
    remove: [...earlier.keys()].filter((id) => !earlier.get(id)),
  };
  return {
    contents: { ...before, profile, entries: [...entries.values()], deleted: [...deleted.values()] },
    stored,
    undo,
  };
}
