// Revisions are version vectors, which tell whether one version of an entry knew of another with no need of a clock.
// An author is one run of one browser's background, so a profile that is copied or restored never reuses a count.
import type { Draft, Entry, Revision, Stamp } from '../schemas.ts';
import { FIELDS, type Field, valuesOf, withFields } from './fields.ts';

type Counts = Revision['counts'];
type Versioned = { revision: Revision };

/** Who makes a change, and when. */
export interface Writer {
  author: string;
  now: number;
}

const countIn = (counts: Counts, author: string) =>
  Object.hasOwn(counts, author) ? (counts[author] ?? 0) : 0;

/** Whether `one` was made knowing all that `other` was. */
export const covers = (one: Versioned, other: Versioned): boolean =>
  Object.entries(other.revision.counts).every(
    ([author, count]) => countIn(one.revision.counts, author) >= count,
  );

export const joined = (one: Counts, other: Counts): Counts =>
  Object.fromEntries(
    Object.keys({ ...one, ...other }).map((author) => [
      author,
      Math.max(countIn(one, author), countIn(other, author)),
    ]),
  );

const TWIN = '+';

/** An entry that is merged into another of the same account counts as one author of that. */
export const asAuthor = ({ id, revision }: Entry): Counts => ({
  [TWIN + id]: Object.values(revision.counts).reduce((sum, count) => sum + count, 1),
});

/** Whether another entry has been merged into this one since an earlier version. */
export const hasNewTwin = (entry: Entry, earlier: Entry): boolean =>
  Object.keys(entry.revision.counts).some(
    (author) => author.startsWith(TWIN) && !(author in earlier.revision.counts),
  );

export const madeAt = ({ revision }: Entry): number => revision.made ?? revision.at;

/** The last change of a field, or else the making of the entry. */
export const stampOf = (entry: Entry, field: Field): Stamp =>
  entry.revision.fields?.[field] ?? { at: madeAt(entry), id: entry.id };

/** The revision that follows another, or the first. */
export const nextRevision = ({ author, now }: Writer, last?: Revision): Revision => ({
  counts: { ...last?.counts, [author]: countIn(last?.counts ?? {}, author) + 1 },
  at: Math.max(now, (last?.at ?? 0) + 1),
});

/** The next version of an entry, in which these fields are as `source` has them. */
export function revised(entry: Entry, source: Draft, fields: readonly Field[], writer: Writer): Entry {
  if (fields.length === 0) return entry;
  const { counts, at } = nextRevision(writer, entry.revision);
  const stamps = Object.fromEntries(
    fields.map((field) => [field, { at, id: `${entry.id}.${writer.author}` }]),
  );
  return {
    ...withFields(entry, source, fields),
    revision: { counts, at, made: madeAt(entry), fields: { ...entry.revision.fields, ...stamps } },
  };
}

const texts = new WeakMap<Entry, string>();

/** The same text for the same version, wherever it was stored. */
export function textOf(entry: Entry): string {
  const { counts, at, fields } = entry.revision;
  const text =
    texts.get(entry) ??
    JSON.stringify([
      entry.id,
      Object.entries(counts).sort(),
      at,
      madeAt(entry),
      FIELDS.map((field) => [valuesOf(entry, field), fields?.[field]?.at, fields?.[field]?.id]),
    ]);
  texts.set(entry, text);
  return text;
}
