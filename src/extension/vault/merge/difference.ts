import { accountKey } from '../entry.ts';
import type { Entry, Step } from '../schemas.ts';
import { differing } from './fields.ts';

/** Each entry that a change touched. One that it left alone is the same object before and after. */
export function stepsBetween(before: readonly Entry[], after: readonly Entry[]): Step[] {
  const [old, now] = [new Set(before), new Set(after)];
  const steps = new Map<string, Step>();
  for (const was of before) if (!now.has(was)) steps.set(was.id, { was });
  for (const became of after) if (!old.has(became)) steps.set(became.id, { ...steps.get(became.id), became });
  return [...steps.values()];
}

/** What a merge does to one side's list, as the user sees it. */
export interface Difference {
  added: Entry[];
  changed: Entry[];
  removed: Entry[];
}

export function differenceOf(before: readonly Entry[], after: readonly Entry[]): Difference {
  const steps = stepsBetween(before, after);
  const gone = new Set(steps.flatMap(({ was, became }) => (was && !became ? was : [])));
  // An entry that was merged into another of the same account is not gone.
  const byAccount = new Map([...gone].map((entry) => [accountKey(entry), entry]));
  const difference: Difference = { added: [], changed: [], removed: [] };
  for (const { was, became } of steps) {
    if (!became) continue;
    const twin = byAccount.get(accountKey(became));
    const old = was ?? twin;
    if (!old) difference.added.push(became);
    else if (differing(old, became).length > 0) difference.changed.push(became);
    if (twin) gone.delete(twin);
  }
  return { ...difference, removed: [...gone] };
}
