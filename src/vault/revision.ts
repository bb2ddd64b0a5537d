// Tells which of two versions of an entry is the later, or that neither knew of the other, with no need of a clock.

/**
 * How many changes each author has made. An author is one run of one browser's background, so a profile that is
 * copied or restored from a backup never counts in another's name. Changes that were made to another entry, before
 * the two became one, stand as `id.author`.
 */
export type Counts = Record<string, number>;

/** The change that set a username and password. With no author, it is the making of the entry. */
export interface PasswordChange {
  entry: string;
  author: string;
  /** That entry's counts just after it. */
  counts: Counts;
  at: number;
}

export interface Revision {
  counts: Counts;
  /** When the last change was made. It only decides between versions that did not know of each other. */
  at: number;
  /** Absent while the entry is as it was made. */
  password?: PasswordChange;
}

export interface Versioned {
  id: string;
  revision?: Revision;
}

function isCounted(value: unknown): boolean {
  const { counts, at } = (value ?? {}) as Revision;
  return (
    typeof at === 'number' &&
    typeof counts === 'object' &&
    Object.values(counts ?? [null]).every(Number.isInteger)
  );
}

export function isRevision(value: unknown): value is Revision {
  const { password } = (value ?? {}) as Revision;
  const isChange =
    isCounted(password) && [password?.entry, password?.author].every((text) => typeof text === 'string');
  return isCounted(value) && (password === undefined || isChange);
}

export const countsOf = ({ revision }: Versioned): Counts => revision?.counts ?? {};

const countIn = (counts: Counts, author: string) =>
  Object.hasOwn(counts, author) ? (counts[author] ?? 0) : 0;

/** Whether `one` was made knowing all that `other` was. */
export const covers = (one: Versioned, other: Versioned): boolean =>
  Object.entries(countsOf(other)).every(([author, count]) => countIn(countsOf(one), author) >= count);

export const joined = (one: Counts, other: Counts): Counts =>
  Object.fromEntries(
    Object.keys({ ...one, ...other }).map((author) => [
      author,
      Math.max(countIn(one, author), countIn(other, author)),
    ]),
  );

/** An entry's counts as they stand in another, which takes it in. */
export const absorbed = (version: Versioned): Counts =>
  Object.fromEntries(
    Object.entries({ ...countsOf(version), '': 1 }).map(([author, count]) => [
      author.includes('.') ? author : `${version.id}.${author}`,
      count,
    ]),
  );

export const passwordChangeOf = ({ id, revision }: Versioned): PasswordChange =>
  revision?.password ?? { entry: id, author: '', counts: {}, at: revision?.at ?? 0 };

/** Whether one password was set knowing of another. */
export function follows(one: PasswordChange, { entry, author, counts }: PasswordChange): boolean {
  const count = Math.max(1, countIn(counts, author));
  if (entry !== one.entry) return countIn(one.counts, `${entry}.${author}`) >= count;
  if (author === one.author) return countIn(one.counts, author) > count;
  return author === '' || countIn(one.counts, author) >= count;
}
