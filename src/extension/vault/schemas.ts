// The shape of the saved logins. Whatever is stored, imported or sent in a message is checked against it, and loses
// the fields that are not named here.
import * as v from 'valibot';
import { originOf } from '../../protocol/origin.ts';
import { isOneOrigin, parsePattern } from './matching/pattern.ts';
import { FIELDS } from './merge/fields.ts';

const text = v.optional(v.string());
const flag = v.optional(v.boolean());
const time = v.pipe(v.number(), v.finite());

/** An origin, or a pattern of origins. */
const address = v.pipe(
  v.string(),
  v.check(
    (value) =>
      value !== '' &&
      (originOf(value) === value || (!isOneOrigin(value) && parsePattern(value) !== undefined)),
  ),
);

export const draftSchema = v.object({
  /** A token stands in `password`. An entry without a kind is a password. */
  kind: v.optional(v.picklist(['password', 'token'])),
  /** What the user calls it. */
  name: text,
  origin: address,
  moreOrigins: v.optional(v.array(address)),
  proxy: v.boolean(),
  /** As text. An entry without one fits every realm of its origins. */
  realm: text,
  /** Limits the entry to this path and what lies below it. A final "?" limits it to the one page. */
  path: v.optional(v.pipe(v.string(), v.startsWith('/'))),
  username: v.string(),
  password: v.string(),
  /** The strongest scheme under which a server has accepted the password. */
  scheme: text,
  /** The scheme that a token answers and is sent in. Without one it is Bearer. */
  tokenScheme: text,
  /** The header that carries a token alone, in place of Authorization. */
  header: text,
  /** The pages of other origins that may use it: by a link, for what they embed, and for their fetches. */
  pages: v.optional(v.array(address)),
  automatic: v.boolean(),
  /** An automatic login that is sent, as Basic or as its token, where a guest gets no challenge. */
  unasked: flag,
  /** It is no login: no saved login is used where it fits. */
  ignore: flag,
  /** Among entries that are equally specific, the lowest number goes first. */
  priority: v.optional(v.number()),
});

/** Names one change of one entry, and puts it in order with the others. */
const stampSchema = v.object({ at: time, id: v.string() });

export const revisionSchema = v.object({
  /** A version vector: how many changes each author has made. */
  counts: v.record(v.string(), v.pipe(v.number(), v.safeInteger())),
  /** When the last change was made. A change is always later than the one before it, whatever the clock says. */
  at: time,
  /** When the entry was made, if it has changed since. */
  made: v.optional(time),
  /** The last change of each field that is no longer as it was made. */
  fields: v.optional(v.record(v.picklist(FIELDS), stampSchema)),
});

export const entrySchema = v.object({ ...draftSchema.entries, id: v.string(), revision: revisionSchema });

/** What is left of a deleted entry or history record, so that a merge does not bring it back. */
export const tombstoneSchema = v.object({
  id: v.string(),
  revision: revisionSchema,
  /** The entry of the same account that it was merged into. */
  into: text,
});

/** A history record: a value that was replaced, or an entry that was deleted. */
export const earlierSchema = v.object({
  id: v.string(),
  /** The id of the entry that had it. */
  entry: v.string(),
  what: v.picklist([...FIELDS, 'entry']),
  /** The entry as it was. Only the record of a password or of a whole entry has the password. */
  was: draftSchema,
  /** When it was replaced or deleted. */
  at: time,
  /** The password lost to one that was set without knowledge of it. It is kept until the user has chosen. */
  conflict: v.optional(v.literal(true)),
});

/** What all of a user's browsers have in common. */
const sharedSchema = v.object({
  entries: v.array(entrySchema),
  deleted: v.array(tombstoneSchema),
  history: v.array(earlierSchema),
});

const ids = v.optional(v.array(v.string()));

/** An entry before and after an edit. */
const stepSchema = v.object({
  was: v.optional(entrySchema),
  became: v.optional(entrySchema),
});

/** All that a user can do to the saved logins. */
export const editSchema = v.object({
  /** An export of Vestibule's own, which is merged. */
  merge: v.optional(sharedSchema),
  /** New entries. None of them replaces another. */
  add: v.optional(v.array(draftSchema)),
  /** Each changes the fields in which `to` differs from the entry as it was `seen`, and no other. */
  change: v.optional(v.array(v.object({ seen: entrySchema, to: draftSchema, lowersScheme: flag }))),
  /** Entries to delete. */
  remove: ids,
  /** History records to bring back. */
  restore: ids,
  /** Conflicts in which the user keeps the password that won. */
  discard: ids,
  /** History records to delete for good. */
  purge: ids,
  /** The steps of an earlier edit, to take back. */
  undo: v.optional(v.array(stepSchema)),
});

export type Draft = v.InferOutput<typeof draftSchema>;
export type Stamp = v.InferOutput<typeof stampSchema>;
export type Revision = v.InferOutput<typeof revisionSchema>;
export type Entry = v.InferOutput<typeof entrySchema>;
export type Tombstone = v.InferOutput<typeof tombstoneSchema>;
export type Earlier = v.InferOutput<typeof earlierSchema>;
export type Shared = v.InferOutput<typeof sharedSchema>;
export type Step = v.InferOutput<typeof stepSchema>;
export type Edit = v.InferOutput<typeof editSchema>;

/** The value with its known fields alone, or undefined if it has another shape. Valibot's issues would quote it. */
export function parsed<Schema extends v.GenericSchema>(
  schema: Schema,
  value: unknown,
): v.InferOutput<Schema> | undefined {
  const result = v.safeParse(schema, value, { abortEarly: true });
  return result.success ? result.output : undefined;
}
