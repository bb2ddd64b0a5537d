import { encodeText, fromBytes } from '../../protocol/bytes.ts';
import { AUTH_FIELDS, type Fields } from '../../protocol/response.ts';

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

/** A request's headers with Authorization replaced or removed. A token's own header does not replace the page's. */
export function signedHeaders<T extends Header>(
  headers: readonly T[] | undefined,
  { header, field, revalidate }: { header?: string; field?: string; revalidate?: boolean },
) {
  const result: (T | { name: string; value: string })[] = field
    ? [...(headers ?? [])]
    : without(headers, 'authorization');
  if (header && !(field && headerValue(headers, field.toLowerCase())))
    result.push({ name: field ?? 'Authorization', value: header });
  return revalidate ? revalidating(result) : result;
}

/** With these headers the answer comes from the server, and not from a cache. */
export const revalidating = <T extends Header>(headers: readonly T[] = []) =>
  headerValue(headers, 'cache-control')
    ? [...headers]
    : [...headers, { name: 'Cache-Control', value: 'no-cache' }];

export const setsTimeout = (fields: Fields): boolean =>
  fields['authentication-control']?.some((line) => /logout-timeout/i.test(line)) ?? false;
