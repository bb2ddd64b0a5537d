// The fields in which an entry is changed and merged. Some are two properties that only make sense together.
import type { Draft } from '../schemas.ts';

const PROPERTIES = {
  addresses: ['origin', 'moreOrigins', 'proxy'],
  username: ['kind', 'username'],
  password: ['password'],
  name: ['name'],
  path: ['path'],
  realm: ['realm'],
  sending: ['tokenScheme', 'header'],
  pages: ['pages'],
  automatic: ['automatic'],
  unasked: ['unasked'],
  ignore: ['ignore'],
  priority: ['priority'],
  scheme: ['scheme'],
} as const;

export type Field = keyof typeof PROPERTIES;

export const FIELDS = Object.keys(PROPERTIES) as Field[];

/** The scheme has rules of its own, since a server's answer changes it too. */
export const USERS_FIELDS = FIELDS.filter((field) => field !== 'scheme');

/** The fields that say who logs in, where and with what. */
export const LOGIN: readonly Field[] = ['addresses', 'username', 'password'];

/** A property that is absent means the same as one that has its default. */
function valueAt(draft: Draft, property: keyof Draft) {
  const value = draft[property];
  const isDefault =
    value === false ||
    (property === 'kind' && value === 'password') ||
    (Array.isArray(value) && !value.length);
  return isDefault ? undefined : value;
}

export const valuesOf = (draft: Draft, field: Field): unknown[] =>
  PROPERTIES[field].map((property) => valueAt(draft, property));

export const textAt = (draft: Draft, field: Field): string => JSON.stringify(valuesOf(draft, field));

export const isEmptyAt = (draft: Draft, field: Field): boolean =>
  valuesOf(draft, field).every((value) => value === undefined || value === '');

export const differing = (one: Draft, other: Draft): Field[] =>
  USERS_FIELDS.filter((field) => textAt(one, field) !== textAt(other, field));

/** `target`, with these fields as `source` has them. */
export function withFields<Each extends Draft>(target: Each, source: Draft, fields: readonly Field[]): Each {
  const taken = fields.flatMap((field) => PROPERTIES[field]).map((property) => [property, source[property]]);
  return { ...target, ...Object.fromEntries(taken) };
}
