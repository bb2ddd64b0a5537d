/**
 * Express gives each request and response a new prototype. V8 then builds a new hidden class for every property
 * that is added, such as the guard's `user` and `writeHead`, and misses its caches on each access. Deleting one
 * of the object's plain properties and putting it back turns it into a table, which has neither cost.
 */
export function makePropertiesCheap(object: object, plain: string): void {
  if (Object.getPrototypeOf(object) === object.constructor?.prototype) return;
  const { value, writable, configurable, enumerable } = Object.getOwnPropertyDescriptor(object, plain) ?? {};
  if (!(writable && configurable && enumerable)) return;
  const table = object as Record<string, unknown>;
  delete table[plain];
  table[plain] = value;
}
