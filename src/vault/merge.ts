// Merges two copies of the saved logins. It is pure, and gives the same whichever copy comes first.
import { accountKey, type Entry, isSameLogin } from './entry.ts';
import {
  absorbed,
  type Counts,
  countsOf,
  covers,
  follows,
  joined,
  passwordChangeOf,
  type Revision,
} from './revision.ts';

export interface Tombstone {
  id: string;
  revision: Revision;
}

/** What all of a user's browsers have in common. */
export interface Shared {
  entries: Entry[];
  /** What is left of deleted entries and discarded passwords, so that a merge does not bring them back. */
  deleted: Tombstone[];
  /** Passwords that lost to one which another browser set meanwhile. They stay until the user discards them. */
  replaced?: Entry[];
}

type Version = Entry | Tombstone;

const isLive = (version: Version): version is Entry => 'origin' in version;
const timeOf = (version: Version) => version.revision?.at ?? 0;

/** Neither a server's refusal nor the scheme that it taught this browser is part of a version. */
const OF_THE_DEVICE = ['rejected', 'rejectedBy', 'scheme'];

const texts = new WeakMap<Version, string>();

/** The same text for the same version, wherever it was stored. */
export function textOf(version: Version): string {
  const text = texts.get(version) ?? describe(version);
  texts.set(version, text);
  return text;
}

function describe(version: Version): string {
  const { revision: _revision, ...fields } = version;
  const sorted = (record: object) =>
    Object.entries(record)
      .filter(([, value]) => value !== undefined)
      .sort(([a], [b]) => (a < b ? -1 : 1));
  const own = sorted(fields).filter(([name]) => !OF_THE_DEVICE.includes(name));
  const { entry, author, counts, at } = passwordChangeOf(version);
  return JSON.stringify([own, sorted(countsOf(version)), timeOf(version), entry, author, counts[author], at]);
}

/** The later first. A tie goes the same way in every browser. */
const inOrder = (a: Entry, b: Entry, time: (entry: Entry) => number): [Entry, Entry] =>
  (time(a) === time(b) ? textOf(a) >= textOf(b) : time(a) > time(b)) ? [a, b] : [b, a];

/** Whether `one` has a password that the user set in the place of `other`'s. */
const supersedes = (one: Entry, other: Entry) =>
  one.id === other.id && follows(passwordChangeOf(one), passwordChangeOf(other));

function replacedRecord(loser: Entry): Entry {
  const { entry, author, counts, at } = passwordChangeOf(loser);
  return { ...loser, id: `${entry}.${author}.${counts[author] ?? 0}`, revision: { counts: {}, at } };
}

/**
 * Makes one entry of two that did not know of each other. The later change wins, and the password goes by its own
 * changes, so that a new name does not undo a new password. A password never moves to another account.
 */
function reconcile(a: Entry, b: Entry, id: string, counts: Counts, replaced: Entry[]): Entry {
  const [later, earlier] = inOrder(a, b, timeOf);
  let [winner, loser] = [later, earlier];
  if (accountKey(a) === accountKey(b)) {
    [winner, loser] = inOrder(a, b, (entry) => passwordChangeOf(entry).at);
    if (supersedes(loser, winner)) [winner, loser] = [loser, winner];
  }
  if (!isSameLogin(winner, loser) && !supersedes(winner, loser)) replaced.push(replacedRecord(loser));
  const revision = { counts, at: timeOf(later), password: passwordChangeOf(winner) };
  return { ...later, id, username: winner.username, password: winner.password, revision };
}

function mergeVersions(a: Version, b: Version, replaced: Entry[]): Version {
  const [aCovers, bCovers] = [covers(a, b), covers(b, a)];
  if (aCovers !== bCovers) return aCovers ? a : b;
  if (aCovers && textOf(a) === textOf(b)) return a;
  const counts = joined(countsOf(a), countsOf(b));
  if (isLive(a) && isLive(b)) return reconcile(a, b, a.id, counts, replaced);
  const live = [a, b].find(isLive);
  if (!live) return { id: a.id, revision: { counts, at: Math.max(timeOf(a), timeOf(b)) } };
  // A tombstone has an entry's very counts only if that went into another.
  if (aCovers) return live === a ? b : a;
  // Whoever deleted it did not know of the change, so the entry stays.
  return { ...live, revision: { ...live.revision, counts, at: timeOf(live) } };
}

/** Makes one entry of each account that the two copies saved apart. Twins that one copy had already are meant. */
function uniteAccounts(versions: Map<string, Version>, sides: Shared[], replaced: Entry[]): void {
  const accounts = new Map<string, Entry[]>();
  for (const entry of [...versions.values()].filter(isLive)) {
    const key = accountKey(entry);
    accounts.set(key, [...(accounts.get(key) ?? []), entry]);
  }
  const bySide = sides.map(({ entries }) => new Map(entries.map((entry) => [entry.id, entry])));
  for (const [key, group] of accounts) {
    const isIn = (side: Map<string, Entry>) =>
      group.every(({ id }) => side.has(id) && accountKey(side.get(id) as Entry) === key);
    if (group.length === 1 || bySide.some(isIn)) continue;
    // The lowest id stays in every browser, so two of them cannot each delete the one that the other kept.
    const one = group
      .sort((a, b) => (a.id < b.id ? -1 : 1))
      .reduce((kept, other) => {
        versions.set(other.id, {
          id: other.id,
          revision: { counts: countsOf(other), at: timeOf(other) },
        });
        return reconcile(kept, other, kept.id, joined(countsOf(kept), absorbed(other)), replaced);
      });
    versions.set(one.id, one);
  }
}

export function merge(one: Shared, other: Shared): Required<Shared> {
  const versions = new Map<string, Version>();
  const replaced = [...(one.replaced ?? []), ...(other.replaced ?? [])];
  for (const version of [...one.entries, ...other.entries, ...one.deleted, ...other.deleted]) {
    const known = versions.get(version.id);
    versions.set(version.id, known ? mergeVersions(known, version, replaced) : version);
  }
  uniteAccounts(versions, [one, other], replaced);

  const kept = new Map<string, Entry>();
  for (const record of replaced.filter(({ id }) => !versions.has(id))) {
    const key = JSON.stringify([record.id, record.username, record.password]);
    kept.set(key, inOrder(kept.get(key) ?? record, record, timeOf)[0]);
  }
  const all = [...versions.values()];
  return {
    entries: all.filter(isLive),
    deleted: all.filter((version) => !isLive(version)) as Tombstone[],
    replaced: [...kept.values()],
  };
}

/** The same text for two copies of which neither has anything to tell the other. */
export const fingerprintOf = ({ entries, deleted, replaced = [] }: Shared): string =>
  [...entries, ...deleted, ...replaced].map(textOf).sort().join();
