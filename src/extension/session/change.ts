// The state's records are read-only but for `change`, which tells their session. So whatever changes is applied
// to the browser and saved, and no caller has to see to that.

/** `soon` is for what happens on each request, and is safe to lose. */
export type Urgency = 'now' | 'soon';
type Listener = (urgency: Urgency) => void;

const listeners = new WeakMap<object, Listener>();

/** Calls `listener` on each change of a record, of the records in it, and of those that are added later. */
export function follow(value: unknown, listener: Listener): void {
  if (typeof value !== 'object' || value === null || listeners.has(value)) return;
  listeners.set(value, listener);
  for (const part of Object.values(value)) follow(part, listener);
}

const isSame = (a: unknown, b: unknown) =>
  a === b ||
  (Array.isArray(a) && Array.isArray(b) && a.length === b.length && a.every((each, at) => each === b[at]));

export function change<Each extends object>(
  record: Each,
  changes: Partial<Each>,
  urgency: Urgency = 'now',
): void {
  if (Object.entries(changes).every(([key, value]) => isSame(record[key as keyof Each], value))) return;
  Object.assign(record, changes);
  const listener = listeners.get(record);
  if (!listener) return;
  follow(changes, listener);
  listener(urgency);
}

/** For a scheme's state, which the scheme changes in place. */
export const changedInside = (record: object): void => listeners.get(record)?.('soon');

/** A table without the keys that match. */
export const omit = <Value>(table: Readonly<Record<string, Value>>, matches: (key: string) => boolean) =>
  Object.fromEntries(Object.entries(table).filter(([key]) => !matches(key)));
