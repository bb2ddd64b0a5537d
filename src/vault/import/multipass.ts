import { type Row, row } from './row.ts';

const SCHEME =
  /^(https\?|http\[s\]\?|http\(s\)\?|\(https\?\)|\(http\|https\)|\(https\|http\)|https|http):\/\//i;
// A bare dot could be any character, but in a host name its author meant a dot. Reading it so only narrows.
const HOST = /^([a-z\d_-]+(?:\\?\.[a-z\d_-]+)*)(:\d{1,5})?/i;

/**
 * The address that a MultiPass pattern names, if it names exactly one host. The pattern is read, never
 * run, and the result matches nothing that the pattern would not.
 */
export function readPattern(pattern: string): { address: string; path?: string } | undefined {
  let rest = pattern
    .trim()
    .replace(/^\^/, '')
    .replace(/\\([/:-])/g, '$1');
  const scheme = SCHEME.exec(rest)?.[1]?.toLowerCase();
  rest = rest.replace(SCHEME, '');
  const [whole, escapedHost, port = ''] = HOST.exec(rest) ?? [];
  if (!whole || !escapedHost) return undefined;
  const host = escapedHost.replaceAll('\\', '');
  // A lone word such as "staging" is a fragment of many hosts, and "192.168.1" of many addresses.
  if (!scheme && !port && !host.includes('.') && host !== 'localhost') return undefined;
  if (/(^|\.)(\d+|0x[\da-f]*)$/i.test(host) && !/^(0|[1-9]\d*)(\.(0|[1-9]\d*)){3}$/.test(host))
    return undefined;

  rest = rest.slice(whole.length).replace(/(?<!\$)(\(\/\.\*\)\?|\(\.\*\)|\.\*)\$?$|(?<=\/)\*$/, '');
  const exact = rest.endsWith('$');
  const path = rest.replace(/\$$/, '').replace(/\/\?$/, '');
  if (!/^(\/([\w~%@,=/.-]|\\\.)*)?$/.test(path) || /(^|\/)(\\?\.){1,2}(\/|$)/.test(path)) return undefined;

  const literal = path.replaceAll('\\', '');
  const prefix = scheme === 'http' || scheme === 'https' ? `${scheme}://` : '';
  return {
    address: prefix + host + port,
    path:
      literal.length > 1 ? literal + (exact ? '?' : '') : exact && rest.startsWith('/') ? '/?' : undefined,
  };
}

export const looksLikeMultiPass = (items: unknown[]): boolean =>
  items.some(
    (item) =>
      typeof item === 'object' &&
      item !== null &&
      Object.keys(item).some((key) => key.toLowerCase() === 'url'),
  );

export function readMultiPass(items: unknown[]): Row[] {
  return items.map((item, index) => {
    const fields = new Map(Object.entries(item ?? {}).map(([key, value]) => [key.toLowerCase(), value]));
    const [url, username, password] = ['url', 'username', 'password'].map((key) => fields.get(key));
    if (typeof url !== 'string' || typeof username !== 'string' || typeof password !== 'string') {
      return row(index + 1, typeof url === 'string' ? url : '', {}, { problem: 'incomplete' });
    }
    const priority = Number.parseFloat(String(fields.get('priority')));
    const place = readPattern(url);
    const login = {
      username,
      password,
      automatic: true,
      path: place?.path,
      priority: Number.isFinite(priority) ? priority : undefined,
    };
    return row(index + 1, url, login, place ? { address: place.address } : { problem: 'pattern' });
  });
}
