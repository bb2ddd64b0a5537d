import type { IncomingRequest } from './schemes/scheme.ts';

/** A header of a node:http or a Fetch request. `name` is in lower case. */
export function headerOf({ headers }: IncomingRequest, name: string): string | undefined {
  const { get } = headers as Partial<Headers>;
  const value =
    typeof get === 'function' ? get.call(headers, name) : (headers as Record<string, unknown>)[name];
  return value === undefined || value === null ? undefined : String(value);
}
