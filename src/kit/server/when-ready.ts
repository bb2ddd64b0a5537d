import type { Awaitable } from './schemes/scheme.ts';

/** Goes on with a value at once, or when its promise resolves. A member's request then costs no turn of the event loop. */
export const whenReady = <Value, Result>(
  value: Awaitable<Value>,
  next: (value: Value) => Awaitable<Result>,
): Awaitable<Result> =>
  typeof (value as PromiseLike<Value>)?.then === 'function'
    ? Promise.resolve(value).then(next)
    : next(value as Value);
