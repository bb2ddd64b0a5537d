import { encodeText, fromBytes } from '../protocol/bytes.ts';
import { AUTH_FIELDS, type Fields } from '../protocol/response.ts';

export interface Header {
  name: string;
  value?: string;
  binaryValue?: unknown;
}

const wanted = new Set([...AUTH_FIELDS, 'vary', 'cache-control']);

/** Firefox gives a value's bytes. Chromium gives text where they are UTF-8, and `binaryValue` otherwise. */
function bytesOf({ value, binaryValue }: Header): string {
  if (value === undefined) return fromBytes(new Uint8Array((binaryValue ?? []) as number[]));
  return __BUILD__ === 'firefox' ? value : encodeText(value);
}

/** The fields that concern authentication, as byte strings. */
export function readFields(headers: readonly Header[] = []): Fields {
  const fields: Record<string, string[]> = {};
  for (const header of headers) {
    const name = header.name.toLowerCase();
    // Firefox joins the lines of a challenge field with a line feed.
    if (wanted.has(name)) fields[name] = [...(fields[name] ?? []), ...bytesOf(header).split('\n')];
  }
  return fields;
}

export const headerValue = (headers: readonly Header[] = [], name: string): string | undefined =>
  headers.find((header) => header.name.toLowerCase() === name)?.value;

export const without = <T extends Header>(headers: readonly T[] = [], ...names: string[]): T[] =>
  headers.filter((header) => !names.includes(header.name.toLowerCase()));

/** A request's headers with Authorization replaced or removed. */
export function signedHeaders<T extends Header>(
  headers: readonly T[] | undefined,
  { header, revalidate }: { header?: string; revalidate?: boolean },
) {
  const result: (T | { name: string; value: string })[] = without(headers, 'authorization');
  if (header) result.push({ name: 'Authorization', value: header });
  if (revalidate && !headerValue(headers, 'cache-control'))
    result.push({ name: 'Cache-Control', value: 'no-cache' });
  return result;
}

export const setsTimeout = (fields: Fields): boolean =>
  fields['authentication-control']?.some((line) => /logout-timeout/i.test(line)) ?? false;
