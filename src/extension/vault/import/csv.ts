import Papa from 'papaparse';
import { decodeText } from '../../../protocol/bytes.ts';
import { VaultProblem } from '../problem.ts';
import {
  type Columns,
  columnName,
  fromPairs,
  isComplete,
  type Layout,
  layoutOf,
  unpacked,
} from './columns.ts';
import { directoryIn } from './paths.ts';
import { nameOf, type Row, type RowNote, row, sitesAmong, skipped } from './row.ts';

export type CsvFormat = 'chrome' | 'firefox' | 'bitwarden' | 'csv';

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE_ROWS = 200;
/** Any other value in a column named Type may be a category. */
const NO_LOGIN =
  /^((secure)?note|(credit|payment)?card|identity|contact|bankaccount|sshkey|wifi|alias|folder|group)s?$/;

/** How a table was read, for the user to correct. `names` are the header's, and empty without one. */
export interface Table extends Layout {
  names: string[];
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
  if (NO_LOGIN.test(columnName(cell('type')))) return skipped(number, cell('title'), 'notLogin');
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
  const login = {
    username,
    password,
    proxy: url.startsWith('moz-proxy://'),
    realm,
    name: nameOf(cell('title'), cell('group')),
  };
  return row(number, url.replace(/(\w+:\/\/)[^/\s]*@/g, '$1'), login, {
    address,
    directory: listed.length === 1 ? directoryIn(url) : undefined,
    notes,
    chosen: named !== '' && notes.length === 0,
  });
}

const KEEPASS_HEADER = /^\s*"Account","Login Name","Password","Web Site"/;

function parse(text: string, delimiter: string): string[][] {
  const options = { delimiter, newline: '\n' } as const;
  const plain = Papa.parse<string[]>(text, options);
  if (!plain.errors[0] && !KEEPASS_HEADER.test(text)) return plain.data;
  // KeePass 1 escapes a quotation mark and a backslash by a backslash.
  const unescaped = Papa.parse<string[]>(
    text.replace(/\\(["\\])/g, (_, mark) => (mark === '"' ? '""' : mark)),
    options,
  );
  const best = [unescaped, plain].find(({ errors }) => errors.length === 0);
  if (!best) throw new VaultProblem('badCsv', (plain.errors[0]?.row ?? 0) + 1);
  return best.data;
}

/** The number of cells that half of the rows have at least. */
function widthOf(table: string[][]): number {
  const widths = table.filter((cells) => !isBlank(cells)).map(({ length }) => length);
  return widths.sort((a, b) => a - b)[widths.length >> 1] ?? 0;
}

/** The delimiter under which the text has a known header, or else the most columns, and at least three. */
function delimiterOf(text: string): string | undefined {
  const samples = DELIMITERS.map((delimiter) => {
    const { data } = Papa.parse<string[]>(text, { delimiter, newline: '\n', preview: SAMPLE_ROWS });
    return {
      delimiter,
      width: isComplete(layoutOf(unpacked(data) ?? data).columns) ? Infinity : widthOf(data),
    };
  });
  const widest = Math.max(3, ...samples.map(({ width }) => width));
  return samples.find(({ width }) => width === widest)?.delimiter;
}

/** Password Exporter names itself in its first line, and writes some characters of each value as `%` and two digits. */
function percentDecoded(text: string, table: string[][]): string[][] {
  const [, version, encrypted] =
    /^\W*Generated by Password Exporter\W+Export format ([\d.]+)\W+Encrypted: (\w+)/.exec(text) ?? [];
  if (encrypted === 'true') throw new VaultProblem('encryptedExport');
  const character = (_: string, hex: string) => String.fromCharCode(Number.parseInt(hex, 16));
  return version === '1.1'
    ? table.map((cells) => cells.map((cell) => cell.replace(/%([\da-f]{2})/gi, character)))
    : table;
}

/**
 * Reads a password manager's export, by the `chosen` layout or by its header. Until the columns are known it has no rows.
 * Undefined when the text is no table.
 */
export function readCsv(
  original: string,
  chosen?: Layout,
): { format: CsvFormat; rows: Row[]; table: Table } | undefined {
  const text = original.replace(/\r*\n|\r/g, '\n');
  const delimiter = delimiterOf(text);
  if (!delimiter) return undefined;
  const parsed = percentDecoded(text, parse(text, delimiter));
  const data = unpacked(parsed) ?? fromPairs(parsed) ?? parsed;
  const { columns, header: start } = chosen ?? layoutOf(data);
  const header = data[start] ?? [];
  // RoboForm's last column, and a table with no header, run on for as many fields as a login has.
  const width =
    start < 0 || (/fields/i.test(header.at(-1) ?? '') && header.length > columns.password + 1)
      ? Infinity
      : header.length;
  // Files that were joined repeat their header.
  const repeatsHeader = (cells: string[]) => cells.map(columnName).join() === header.map(columnName).join();
  const padded = isPadded(start < 0 ? (data.find((cells) => !isBlank(cells)) ?? []) : header);
  const rows = (isComplete(columns) ? data : []).flatMap((cells, index) =>
    index <= start || isBlank(cells) || repeatsHeader(cells)
      ? []
      : readRow(
          index + 1 - (data.length - parsed.length),
          padded && isPadded(cells) ? unpadded(cells) : cells,
          columns,
          width,
        ),
  );
  const names = start < 0 ? Array(widthOf(data)).fill('') : header;
  return { format: formatOf(header), rows, table: { columns, header: start, names } };
}
