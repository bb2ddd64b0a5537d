import Papa from 'papaparse';
import { decodeText } from '../../protocol/bytes.ts';
import { readAddress } from '../address.ts';
import { VaultProblem } from '../problem.ts';
import { type Row, row } from './row.ts';

export type CsvFormat = 'chrome' | 'firefox' | 'bitwarden';

const TITLE_ROWS = 20;

const columnName = (cell: string) =>
  cell
    .toLowerCase()
    .replace(/[^a-z]/g, '')
    .replace(/^login(?=.)/, '')
    .replace(/^uri$/, 'url');
const isHeader = (cells: string[]) =>
  ['url', 'username', 'password'].every((name) => cells.map(columnName).includes(name));
const isBlank = (cells: string[]) => cells.every((cell) => cell.trim() === '');

/** Whether each separator has a space after it, as in a file that was typed. */
const isPadded = (cells: string[]) => cells.slice(1).every((cell) => cell === '' || cell.startsWith(' '));
const unpadded = (cells: string[]) =>
  cells.map((cell) => cell.replace(/^ "(.*)"$|^ /s, (_, quoted = '') => quoted.replaceAll('""', '"')));

function readRow(number: number, cells: string[], columns: string[]): Row {
  const cell = (name: string) => cells[columns.indexOf(name)];
  const [url = '', username, password] = [cell('url'), cell('username'), cell('password')];
  // A shifted row may have a password where the address belongs, so none of it is shown.
  if (username === undefined || password === undefined || !isBlank(cells.slice(columns.length))) {
    return row(number, '', {}, { problem: 'columns' });
  }
  if ((cell('type')?.trim().toLowerCase() || 'login') !== 'login')
    return row(number, cell('name') ?? '', {}, { problem: 'notLogin' });
  if (!username && !password) return row(number, url, {}, { problem: 'incomplete' });

  // Bitwarden lists several addresses with commas. The path is that of a login form, so it is dropped.
  const proxy = url.trim().startsWith('moz-proxy://');
  const candidates = url
    .replace('moz-proxy://', 'http://')
    .split(',')
    .map((each) => each.trim());
  const address =
    candidates.find(readAddress)?.replace(/^((?:\w+:\/\/)?)(?:[^/]*@)?([^/?#]*).*$/s, '$1$2') ?? '';
  const realm = cell('httprealm') ? decodeText(cell('httprealm') ?? '') : undefined;
  return row(
    number,
    address || url.trim(),
    { username, password, proxy, realm },
    { address, chosen: realm !== undefined },
  );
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
    const columns = header.map(columnName);
    const rows = data.flatMap((cells, index) =>
      index <= start || isBlank(cells) || isHeader(cells)
        ? []
        : readRow(index + 1, isPadded(header) && isPadded(cells) ? unpadded(cells) : cells, columns),
    );
    const bitwarden = header.some((cell) => /^\s*login.?uri/i.test(cell));
    return { format: bitwarden ? 'bitwarden' : columns.includes('httprealm') ? 'firefox' : 'chrome', rows };
  }
  return undefined;
}
