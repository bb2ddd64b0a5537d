// Which column of a table holds what. No list of names is complete, so the content has a say, and the user the last word.

/** What a column means, by the names that it goes by. Of two in one file, the earlier name counts. */
export const MEANINGS = {
  url: [
    'url',
    'loginuri',
    'loginurl',
    'uri',
    'urls',
    'website',
    'websiteurl',
    'websiteaddress',
    'webaddress',
    'site',
    'hostname',
    'host',
    'address',
  ],
  moreUrls: ['additionalurls'],
  username: ['username', 'loginusername', 'loginname', 'login', 'user', 'userid'],
  email: ['email', 'emailaddress', 'loginemail'],
  password: ['password', 'loginpassword', 'pwd', 'pass', 'passwd'],
  title: ['name', 'title', 'account', 'displayname', 'label'],
  type: ['type', 'kind'],
  group: ['group', 'groupname', 'folder', 'grouping'],
  realm: ['httprealm', 'realm'],
};

/** Each meaning's column, from 0, or -1. */
export type Columns = Record<keyof typeof MEANINGS, number>;

export interface Layout {
  columns: Columns;
  /** The header's row, from 0, or -1. */
  header: number;
}

const TITLE_ROWS = 20;
const SAMPLE_ROWS = 200;

export const columnName = (cell: string): string => cell.toLowerCase().replace(/[^a-z\d]/g, '');

const isUrl = (cell: string) => /^\s*https?:\/\/\S/i.test(cell);
const isAddress = (cell: string) =>
  isUrl(cell) || /^\s*((\d+\.){3}\d+|([a-z\d-]+\.)+[a-z]{2,})(:\d+)?(\/\S*)?\s*$/i.test(cell);

function byNames(header: string[]): Columns {
  const names = header.map(columnName);
  const find = (known: string[]) => names.indexOf(known.find((name) => names.includes(name)) ?? '?');
  const columns = Object.fromEntries(
    Object.entries(MEANINGS).map(([meaning, known]) => [meaning, find(known)]),
  ) as Columns;
  if (columns.url < 0) columns.url = names.findIndex((name) => /ur[li]s?$|^domains?$/.test(name));
  return columns;
}

/** The column with the most addresses. A username such as `first.last` reads like a host, so a full URL weighs more. */
function addressColumn(rows: string[][], width: number, taken: number[]): number {
  const scores = Array.from({ length: width }, (_, index) =>
    taken.includes(index)
      ? 0
      : rows.reduce((sum, { [index]: cell = '' }) => sum + (isUrl(cell) ? 5 : Number(isAddress(cell))), 0),
  );
  const best = Math.max(0, ...scores);
  return best > 0 ? scores.indexOf(best) : -1;
}

/** The header row whose names tell the username and the password, if there is one. */
export function layoutByNames(table: string[][]): Layout | undefined {
  const header = table.slice(0, TITLE_ROWS).findIndex((cells) => {
    const { username, email, password } = byNames(cells);
    return password >= 0 && Math.max(username, email) >= 0 && !cells.some(isUrl);
  });
  const cells = table[header];
  if (!cells) return undefined;
  const columns = byNames(cells);
  if (columns.url < 0) {
    const taken = [columns.username, columns.email, columns.password];
    columns.url = addressColumn(table.slice(header + 1, header + SAMPLE_ROWS), cells.length, taken);
  }
  return { header, columns };
}

/** The username and the password stand side by side, after the address or else before it. The name comes first. */
export function layoutByContent(table: string[][], width: number): Layout {
  const rows = table.slice(0, SAMPLE_ROWS).filter((cells) => cells.some(Boolean));
  const url = addressColumn(rows, width, []);
  const isFilled = (index: number) => rows.filter((cells) => cells[index]?.trim()).length * 2 > rows.length;
  const follows = url < 3 && isFilled(url + 1) && isFilled(url + 2);
  const username = url < 0 ? -1 : follows ? url + 1 : url - 2;
  const title = Math.min(url, username) - 1;
  const guess = { url, username, password: username < 0 ? -1 : username + 1, title, group: title - 1 };
  const columns = {
    ...byNames([]),
    ...Object.fromEntries(Object.entries(guess).map(([key, at]) => [key, Math.max(at, -1)])),
  };
  // A header has the table's width, and no address.
  const first = table.findIndex((cells) => isAddress(cells[url] ?? ''));
  const header = table
    .slice(0, Math.max(first, 0))
    .findIndex((cells) => cells.filter(Boolean).length >= 3 && cells[url]?.trim());
  return { columns, header };
}

const labelAt = (cells: string[], meaning: 'url' | 'username' | 'email' | 'password') =>
  cells.findIndex(
    (cell, index) =>
      index % 2 === 1 && index + 1 < cells.length && MEANINGS[meaning].includes(columnName(cell)),
  );

/** Enpass writes a name and then pairs of a label and a value. This gives such rows as a table with a header. */
export function fromPairs(table: string[][]): string[][] | undefined {
  const isPairs = (cells: string[]) =>
    labelAt(cells, 'password') > 0 && Math.max(labelAt(cells, 'username'), labelAt(cells, 'email')) > 0;
  const pairs = table.filter(isPairs);
  // A header can look like pairs too, and be repeated, but it has no address in it.
  if (
    !pairs.some((cells) => cells.some(isAddress)) ||
    pairs.length * 3 < table.filter((cells) => cells.some(Boolean)).length
  )
    return undefined;
  const meanings = ['url', 'username', 'email', 'password'] as const;
  const valuesOf = (cells: string[]) =>
    meanings.map((meaning) =>
      labelAt(cells, meaning) > 0 ? (cells[labelAt(cells, meaning) + 1] ?? '') : '',
    );
  return [['title', ...meanings], ...table.map((cells) => [cells[0] ?? '', ...valuesOf(cells)])];
}
