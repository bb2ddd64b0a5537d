// What a look-up must return to let somebody in. Whatever else it returns means "no such user".

const isPrototype = (value: object): boolean =>
  Object.hasOwn(value, 'constructor') && value.constructor?.prototype === value;

/**
 * Whether a value can stand for a user. It cannot be what `table[name]` gives for a name such as
 * `constructor` or `__proto__`, nor what a failed query gives: an error, or a list with no rows.
 */
export function isUser(value: unknown): boolean {
  if (typeof value !== 'object' || value === null)
    return Boolean(value) && typeof value !== 'function' && typeof value !== 'symbol';
  if (Array.isArray(value)) return value.length > 0;
  return !isPrototype(value) && !(value instanceof Error) && !(value instanceof Boolean);
}

/** The fields of a result that names its user, for the scheme to check. A user may be the number 0 here. */
export function accountOf<User>(
  result: { user: User } | undefined | null | false,
): { user: User; [field: string]: unknown } | undefined {
  if (!result || typeof result !== 'object' || !isUser(result)) return undefined;
  return result.user === 0 || isUser(result.user) ? result : undefined;
}
