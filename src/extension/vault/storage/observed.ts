// What this browser has seen of the saved logins in use. It is no part of an entry, and is neither synced nor exported.
import * as v from 'valibot';
import { type Entry, isSameLogin, type Listed } from '../entry.ts';
import type { Step } from '../schemas.ts';

export const observedSchema = v.object({
  /** By entry: the origins that refused it. */
  refusals: v.record(v.string(), v.array(v.string())),
  /** By cookie store: the entries that the user picked there, the latest first. */
  picked: v.record(v.string(), v.array(v.string())),
  /** By cookie store: the entries that were on offer too when the user picked. */
  passedOver: v.optional(v.record(v.string(), v.array(v.string()))),
});

export type Observed = v.InferOutput<typeof observedSchema>;

const MAX_REFUSALS = 1000;
const MAX_PICKED = 1000;

export const listed = (entries: readonly Entry[], { refusals }: Observed): Listed[] =>
  entries.map((entry) =>
    Object.hasOwn(refusals, entry.id) ? { ...entry, rejectedBy: refusals[entry.id] } : entry,
  );

/** Notes, or takes back, one server's refusal. */
export function withRefusal(observed: Observed, id: string, origin: string, isRefused: boolean): Observed {
  const { [id]: known = [], ...others } = observed.refusals;
  if (known.includes(origin) === isRefused) return observed;
  const origins = isRefused
    ? [...known, origin].slice(-MAX_REFUSALS)
    : known.filter((each) => each !== origin);
  return { ...observed, refusals: origins.length > 0 ? { ...others, [id]: origins } : others };
}

export function withPick(
  observed: Observed,
  store: string,
  id: string,
  others: readonly string[] = [],
): Observed {
  const [known, passed] = [observed.picked[store] ?? [], observed.passedOver?.[store] ?? []];
  if (known[0] === id && others.every((each) => passed.includes(each))) return observed;
  const latest = (...ids: string[]) => ({ [store]: [...new Set(ids)].slice(0, MAX_PICKED) });
  return {
    ...observed,
    picked: { ...observed.picked, ...latest(id, ...known) },
    passedOver: { ...observed.passedOver, ...latest(...others, ...passed) },
  };
}

/** A refusal ends when the user edits the entry, and when it gets another password or is deleted. */
export function afterChange(observed: Observed, steps: readonly Step[], edited: readonly string[]): Observed {
  const ended = new Set(edited);
  for (const { was, became } of steps) if (was && !(became && isSameLogin(was, became))) ended.add(was.id);
  const refusals = Object.entries(observed.refusals).filter(([id]) => !ended.has(id));
  return { ...observed, refusals: Object.fromEntries(refusals) };
}
