import Papa from 'papaparse';
import { decodeText } from '../../protocol/bytes.ts';
import { VaultProblem } from '../problem.ts';
import { type Row, type RowNote, row, sitesAmong, skipped } from './row.ts';

export type CsvFormat = 'chrome' | 'firefox' | 'bitwarden' | 'csv';

const TITLE_ROWS = 20;

/** What a column means, by the names that it goes by. Of two in one file, the earlier name counts. */
const MEANINGS = {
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
  title: ['name', 'title', 'account'],
  type: ['type', 'kind'],
  group: ['group', 'groupname', 'folder', 'grouping'],
  realm: ['httprealm', 'realm'],
};
type Columns = Record<keyof typeof MEANINGS, number>;

const LOGIN_TYPES = ['', 'login', 'logins', 'password', 'entry', 'credential', 'credentials'];

const columnName = (cell: string) => cell.toLowerCase().replace(/[^a-z\d]/g, '');

function columnsOf(header: string[]): Columns {
  const names = header.map(columnName);
  const find = (known: string[]) => names.indexOf(known.find((name) => names.includes(name)) ?? '?');
  return Object.fromEntries(
    Object.entries(MEANINGS).map(([meaning, known]) => [meaning, find(known)]),
  ) as Columns;
}

function isHeader(cells: string[]): boolean {
  const { url, username, email, password } = columnsOf(cells);
  return url >= 0 && password >= 0 && Math.max(username, email) >= 0;
}

function formatOf(header: string[]): CsvFormat {
  const names = header.map(columnName).filter(Boolean);
  if (names.includes('loginuri')) return 'bitwarden';
  if (names.includes('httprealm')) return 'firefox';
  return /^name,url,username,password(,note)?$/.test(names.join()) ? 'chrome' : 'csv';
}

const isBlank = (cells: string[]) => cells.every((cell) => cell.trim() === '');

/** Whether most separators have a space after them, as in a file that was typed. A quoted cell may lack it. */
function isPadded(cells: string[]): boolean {
  const filled = cells.slice(1).filter(Boolean);
  return filled.filter((cell) => cell.startsWith(' ')).length * 2 >= filled.length;
}
const unpadded = (cells: string[]) =>
  cells.map((cell) => cell.replace(/^ "(.*)"$|^ /s, (_, quoted = '') => quoted.replaceAll('""', '"')));

function readRow(number: number, cells: string[], columns: Columns, width: number): Row {
  const cell = (meaning: keyof Columns) => cells[columns[meaning]] ?? '';
  // A shifted row may have a password where the address belongs, so none of it is shown.
  if (
    cells.length <= Math.max(columns.url, columns.username, columns.password) ||
    !isBlank(cells.slice(width))
  )
    return skipped(number, '', 'columns');
  if (!LOGIN_TYPES.includes(cell('type').trim().toLowerCase()))
    return skipped(number, cell('title'), 'notLogin');
  const [url, username, password] = [cell('url').trim(), cell('username') || cell('email'), cell('password')];
  if (!username && !password) return skipped(number, url, 'incomplete');

  // A list has commas or lines between its addresses, but so may the query of one.
  const listed = url
    .replace('moz-proxy://', 'http://')
    .split(/\n|,\s*(?=\w+:\/\/)/)
    .flatMap((each) => (each.includes('?') ? each : each.split(',')));
  const address = sitesAmong([
    ...listed.filter((each, index) => index === 0 || /[.:]/.test(each)),
    ...(cell('moreUrls').match(/https?:[^\s",]+/g) ?? []),
  ]);
  // Firefox writes the origin where the challenge had no realm.
  const named = cell('realm');
  const realm = named && named !== url && named !== address ? decodeText(named) : undefined;
  const notes: RowNote[] = [];
  if (/(^|\/)(recycle bin|trash|deleted items)(\/|$)/i.test(cell('group'))) notes.push('deleted');
  if (/\{REF:/i.test(username + password)) notes.push('reference');
  const login = { username, password, proxy: url.startsWith('moz-proxy://'), realm };
  return row(number, url.replace(/(\w+:\/\/)[^/\s]*@/g, '$1'), login, {
    address,
    notes,
    chosen: named !== '' && notes.length === 0,
  });
}

/** Reads a password manager's export. Undefined when the text has no header row of one. */
export function readCsv(original: string): { format: CsvFormat; rows: Row[] } | undefined {
  const text = original.replace(/\r*\n|\r/g, '\n');
  for (const delimiter of [',', ';', '\t', '|']) {
    const options = { delimiter, newline: '\n' } as const;
    const start = Papa.parse<string[]>(text, { ...options, preview: TITLE_ROWS }).data.findIndex(isHeader);
    if (start < 0) continue;

    const { data, errors } = Papa.parse<string[]>(text, options);
    if (errors[0]) throw new VaultProblem('badCsv', (errors[0].row ?? 0) + 1);
    const header = data[start] ?? [];
    const columns = columnsOf(header);
    // Files that were joined repeat their header.
    const repeatsHeader = (cells: string[]) => cells.map(columnName).join() === header.map(columnName).join();
    const rows = data.flatMap((cells, index) =>
      index <= start || isBlank(cells) || repeatsHeader(cells)
        ? []
        : readRow(
            index + 1,
            isPadded(header) && isPadded(cells) ? unpadded(cells) : cells,
            columns,
            header.length,
          ),
    );
    return { format: formatOf(header), rows };
  }
  return undefined;
}
