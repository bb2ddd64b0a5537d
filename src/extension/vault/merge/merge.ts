// Merges two copies of the saved logins. It is pure, and gives the same whichever copy comes first.
import { accountKey } from '../entry.ts';
import { grouped } from '../grouped.ts';
import type { Earlier, Entry, Shared, Tombstone } from '../schemas.ts';
import { combine, withSchemeOf } from './combine.ts';
import { FIELDS, valuesOf } from './fields.ts';
import { keyOf, recorded } from './history.ts';
import { asAuthor, covers, joined, textOf } from './revision.ts';

type Version = Entry | Tombstone;

export const EMPTY: Shared = { entries: [], deleted: [], history: [] };

export const isLive = (version: Version | undefined): version is Entry =>
  version !== undefined && 'origin' in version;

function mergeTombstones(a: Tombstone, b: Tombstone): Tombstone {
  const revision = {
    counts: joined(a.revision.counts, b.revision.counts),
    at: Math.max(a.revision.at, b.revision.at),
  };
  return { id: a.id, revision, into: [a.into, b.into].sort()[0] };
}

/** Versions that are combined are added to `concurrent`. Of two that are the same, the result is the object `a`. */
function mergeVersions(a: Version, b: Version, concurrent: Entry[]): Version {
  const [aCovers, bCovers] = [covers(a, b), covers(b, a)];
  const counts = () => joined(a.revision.counts, b.revision.counts);
  if (isLive(a) && isLive(b)) {
    if (aCovers !== bCovers) return withSchemeOf(aCovers ? a : b, a, b);
    if (textOf(a) === textOf(b)) return a;
    if (aCovers && textOf(withSchemeOf(a, a, b)) === textOf(withSchemeOf(b, a, b)))
      return withSchemeOf(a, a, b);
    concurrent.push(a, b);
    return combine(a, b, counts());
  }
  if (aCovers !== bCovers) return aCovers ? a : b;
  const live = [a, b].find(isLive);
  if (!live) return mergeTombstones(a, b);
  // A tombstone has an entry's very counts only if that was merged into another.
  if (aCovers) return live === a ? b : a;
  // Whoever deleted it did not know of the change, so the entry stays.
  const { at, made = at, fields } = live.revision;
  return {
    ...live,
    revision: { counts: counts(), at: Math.max(a.revision.at, b.revision.at), made, fields },
  };
}

/** Makes one entry of each account that the two copies saved apart. Duplicates that were already in one copy are deliberate. */
function uniteAccounts(versions: Map<string, Version>, copies: Shared[], concurrent: Entry[]): void {
  const accounts = grouped([...versions.values()].filter(isLive), accountKey);
  const byCopy = copies.map(({ entries }) => new Map(entries.map((entry) => [entry.id, entry])));
  for (const [key, group] of accounts) {
    const isIn = (copy: Map<string, Entry>) =>
      group.every(({ id }) => copy.has(id) && accountKey(copy.get(id) as Entry) === key);
    if (group.length === 1 || byCopy.some(isIn)) continue;
    concurrent.push(...group);
    // The lowest id stays in every browser, so two of them cannot each delete the one that the other kept.
    const one = group
      .sort((a, b) => (a.id < b.id ? -1 : 1))
      .reduce((kept, other) => {
        const { counts, at } = other.revision;
        versions.set(other.id, { id: other.id, revision: { counts, at }, into: kept.id });
        return combine(kept, other, joined(kept.revision.counts, asAuthor(other)));
      });
    versions.set(one.id, one);
  }
}

const recordText = (record: Earlier) =>
  JSON.stringify([
    record.id,
    record.entry,
    record.at,
    record.conflict,
    FIELDS.map((field) => valuesOf(record.was, field)),
  ]);

/** A conflict that was settled in one browser is settled, and a record lasts as long as any browser would keep it. */
function mergeRecords(a: Earlier, b: Earlier): Earlier {
  const order = Number(b.conflict ?? false) - Number(a.conflict ?? false) || a.at - b.at;
  return order > 0 || (order === 0 && recordText(a) >= recordText(b)) ? a : b;
}

/** An entry of `one` that the merge leaves as it was stays the same object. */
export function merge(one: Shared, other: Shared, now: number): Shared {
  const versions = new Map<string, Version>();
  const concurrent: Entry[] = [];
  for (const version of [one.entries, other.entries, one.deleted, other.deleted].flat()) {
    const known = versions.get(version.id);
    versions.set(version.id, known ? mergeVersions(known, version, concurrent) : version);
  }
  uniteAccounts(versions, [one, other], concurrent);

  const history = new Map<string, Earlier>();
  for (const record of [...one.history, ...other.history].filter(({ id }) => !versions.has(id))) {
    const known = history.get(keyOf(record));
    history.set(keyOf(record), known ? mergeRecords(known, record) : record);
  }
  const all = [...versions.values()];
  const merged = {
    entries: all.filter(isLive),
    deleted: all.filter((version) => !isLive(version)),
    history: [...history.values()],
  };
  // A password that was replaced knowingly has its record already, so only the others become conflicts.
  return recorded(
    merged,
    concurrent.sort((a, b) => (textOf(a) < textOf(b) ? -1 : 1)),
    now,
    true,
  );
}

const tombstoneText = ({ id, into, revision }: Tombstone) =>
  JSON.stringify([id, into, Object.entries(revision.counts).sort(), revision.at]);

/** The same text for two copies of which neither has anything to tell the other. */
export const fingerprintOf = ({ entries, deleted, history }: Shared): string =>
  [entries.map(textOf), deleted.map(tombstoneText), history.map(recordText)].flat().sort().join();
