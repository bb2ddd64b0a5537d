// The two extensions that match addresses by regular expression.
import type { Draft } from '../entry.ts';
import { indexEntries, ranked } from '../matching/lookup.ts';
import { readExpression } from './expression.ts';
import { isRecord, type Json, type Row, resolve, row, skipped, textOf } from './row.ts';

const KEYS = ['url', 'username', 'password', 'priority'];

const lowered = (item: unknown): Json =>
  Object.fromEntries(
    Object.entries(isRecord(item) ? item : {}).map(([key, value]) => [key.toLowerCase(), value]),
  );

/** Many lists have a `url`. MultiPass's has logins, and nothing else. */
export function isMultiPass(items: unknown[]): boolean {
  const all = items.map(lowered);
  return (
    all.every((item) => Object.keys(item).every((key) => KEYS.includes(key))) &&
    all.some((item) => KEYS.slice(0, 3).every((key) => typeof item[key] === 'string'))
  );
}

function rowsFor(number: number, { url, username, password, priority: given }: Json): Row[] {
  if (typeof url !== 'string' || typeof username !== 'string' || typeof password !== 'string')
    return [skipped(number, textOf(url), 'incomplete')];
  const priority = Number.parseFloat(String(given));
  const login = {
    username,
    password,
    automatic: true,
    priority: Number.isFinite(priority) ? priority : undefined,
  };
  const { places = [], notes = [] } = readExpression(url) ?? {};
  if (places.length === 0) return [row(number, url, login, { problem: 'pattern' })];
  return places.map(({ origins, path }) =>
    row(number, url, { ...login, path }, { address: origins.join(', '), notes: [...notes] }),
  );
}

/** An origin that a pattern covers. */
const sampleOf = (pattern: string) =>
  pattern
    .replace(/^\*/, 'https')
    .replace(/:\*$/, '')
    .replace(/\/\d\d?(?=:|$)/, '')
    .replaceAll('*', 'x');

/** Here the most specific entry wins. This notes each row whose better priority therefore no longer holds. */
function noteOutranked(rows: Row[]): Row[] {
  const drafts = new Map<Draft, Row>();
  for (const each of rows) {
    const result = each.problem ? undefined : resolve(each);
    if (result && 'draft' in result) drafts.set(result.draft, each);
  }
  const at = indexEntries([...drafts.keys()]);
  for (const { origin, moreOrigins = [], path = '/' } of drafts.keys()) {
    for (const sample of [origin, ...moreOrigins].map(sampleOf)) {
      const [winner, ...others] = ranked(at(sample), sample + path, false);
      for (const other of others.filter(({ priority = 1 }) => priority < (winner?.priority ?? 1))) {
        const { notes = [] } = drafts.get(other) ?? {};
        if (!notes.includes('outranked')) notes.unshift('outranked');
      }
    }
  }
  return rows;
}

export const readMultiPass = (items: unknown[]): Row[] =>
  noteOutranked(items.flatMap((item, index) => rowsFor(index + 1, lowered(item))));

export const readBasicAuthentication = (items: unknown[]): Row[] =>
  items
    .map(lowered)
    .flatMap(({ url, login, password }, index) => rowsFor(index + 1, { url, username: login, password }));
