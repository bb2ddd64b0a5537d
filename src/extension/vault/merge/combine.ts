// Makes one entry of two concurrent versions, field by field. The result is the same whichever comes first.
import { mayShareLogin, strongerOf } from '../entry.ts';
import type { Entry, Revision, Stamp } from '../schemas.ts';
import { type Field, isEmptyAt, LOGIN, textAt, USERS_FIELDS, withFields } from './fields.ts';
import { madeAt, stampOf, textOf } from './revision.ts';

const compare = (one: string, other: string) => Number(one > other) - Number(one < other);
const compareStamps = (one: Stamp, other: Stamp) => one.at - other.at || compare(one.id, other.id);

/** The version whose value of a field holds: the one that changed it later. */
function winnerOf(a: Entry, b: Entry, field: Field): Entry {
  // Of an account that was saved twice, a field that one of them leaves empty does not blank the other's.
  if (a.id !== b.id && isEmptyAt(a, field) !== isEmptyAt(b, field)) return isEmptyAt(a, field) ? b : a;
  const order =
    compareStamps(stampOf(a, field), stampOf(b, field)) || compare(textAt(a, field), textAt(b, field));
  return order >= 0 ? a : b;
}

/**
 * A password must not follow an entry to another user or site. So if one version has a new password and the other has
 * become another account, the whole login comes from the one that changed later.
 */
function sourceOfLogin(a: Entry, b: Entry): Entry | undefined {
  if (a.password === b.password || mayShareLogin(a, b)) return undefined;
  const changedAt = (entry: Entry) => Math.max(...LOGIN.map((field) => stampOf(entry, field).at));
  return (changedAt(a) - changedAt(b) || compare(textOf(a), textOf(b))) >= 0 ? a : b;
}

/** Only the user lowers a scheme, and only that leaves a stamp. Otherwise the stronger one holds. */
export function withSchemeOf(entry: Entry, a: Entry, b: Entry): Entry {
  const none = { at: 0, id: '' };
  const [first = none, second = none] = [a, b].map(({ revision }) => revision.fields?.scheme);
  const order = compareStamps(first, second);
  const [scheme, stamp] =
    order === 0
      ? [strongerOf(a.scheme, b.scheme), first]
      : order > 0
        ? [a.scheme, first]
        : [b.scheme, second];
  const { revision } = entry;
  if (scheme === entry.scheme && compareStamps(stamp, revision.fields?.scheme ?? none) === 0) return entry;
  const fields = stamp === none ? revision.fields : { ...revision.fields, scheme: stamp };
  return { ...entry, scheme, revision: { ...revision, fields } };
}

/** The result has the id of `a`. */
export function combine(a: Entry, b: Entry, counts: Revision['counts']): Entry {
  const login = sourceOfLogin(a, b);
  const made = a.id === b.id ? Math.max(madeAt(a), madeAt(b)) : madeAt(a);
  const fields: Revision['fields'] = {};
  let [entry, at] = [a, Math.max(a.revision.at, b.revision.at)];
  for (const field of USERS_FIELDS) {
    const isSame = textAt(a, field) === textAt(b, field);
    const winner = isSame && a.id !== b.id ? a : (LOGIN.includes(field) && login) || winnerOf(a, b, field);
    const stamp = { ...stampOf(winner, field) };
    // Entries from before revisions can hold two values under one stamp, and history tells values by their stamps.
    if (!isSame && compareStamps(stampOf(a, field), stampOf(b, field)) === 0) at = Math.max(at, ++stamp.at);
    if (compareStamps(stamp, { at: made, id: a.id }) !== 0) fields[field] = stamp;
    entry = withFields(entry, winner, [field]);
  }
  return withSchemeOf({ ...entry, revision: { counts, at, made, fields } }, a, b);
}
