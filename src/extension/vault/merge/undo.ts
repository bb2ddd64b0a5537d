// The ways back: Undo, and the history.
import { draftOf, mayShareLogin, patternsOf } from '../entry.ts';
import { mayOverlap } from '../matching/pattern.ts';
import type { Draft, Earlier, Entry, Step } from '../schemas.ts';
import { differing, LOGIN } from './fields.ts';
import { fieldOf } from './history-view.ts';
import type { List } from './list.ts';
import { hasNewTwin } from './revision.ts';

/** Adds a login again, unless it has been saved anew since. */
function bringBack(list: List, draft: Draft, id?: string): Entry {
  return list.sameAs(draft).find(({ password }) => password === draft.password) ?? list.add(draft, id);
}

function takeBackAddition(list: List, became: Entry, isSyncing: boolean): boolean {
  const entry = list.get(became.id);
  if (!entry) return true;
  if (differing(entry, became).length > 0 || hasNewTwin(entry, became)) return false;
  // It may have come from another browser's export. A tombstone would delete it there too, once the two sync.
  if (isSyncing) list.remove(entry.id);
  else list.forget(entry.id);
  return true;
}

function takeBackChange(list: List, was: Entry, became: Entry): boolean {
  const entry = list.get(became.id);
  if (!entry) return false;
  const [own, since] = [differing(was, became), differing(became, entry)];
  // No password may end up at an account that it was not saved for.
  const isMixed =
    !mayShareLogin(became, entry) || (since.includes('password') && !mayShareLogin(was, became));
  const fields = own.filter((field) => !since.includes(field) && !(isMixed && LOGIN.includes(field)));
  list.set(entry, was, fields);
  return fields.length === own.length;
}

/** Takes back an edit's own changes, and leaves what has changed since. Returns whether all of it was taken back. */
export function takeBack(list: List, steps: readonly Step[], isSyncing: boolean): boolean {
  const stay: Entry[] = [];
  function takeBackStep({ was, became }: Step): void {
    if (became && !(was ? takeBackChange(list, was, became) : takeBackAddition(list, became, isSyncing)))
      stay.push(became);
  }
  for (const step of steps) if (!step.became?.ignore) takeBackStep(step);
  // A login that stays keeps the exceptions that came with it, or its password would go to their hosts.
  const covered = stay.flatMap(({ id }) => list.get(id) ?? []).flatMap(patternsOf);
  const isNeeded = (ignored: Entry) =>
    patternsOf(ignored).some((one) => covered.some((other) => mayOverlap(one, other)));
  for (const step of steps) if (step.became?.ignore && !isNeeded(step.became)) takeBackStep(step);
  for (const { was, became } of steps)
    if (was && !became && !list.get(was.id)) bringBack(list, draftOf(was), was.id);
  return stay.length === 0;
}

/** `owner` is what became of the record's entry. A password whose entry has become another account comes back beside it. */
export function restore(list: List, record: Earlier, ownerId: string): Entry {
  const field = fieldOf(record);
  const owner = list.get(ownerId);
  if (!owner && record.what === 'entry') return bringBack(list, record.was, ownerId);
  const fits = owner && (field !== 'password' || mayShareLogin(owner, record.was));
  const entry = fits ? owner : list.sameAs(record.was)[0];
  return entry ? list.set(entry, record.was, [field]) : list.add(record.was, owner ? undefined : ownerId);
}
