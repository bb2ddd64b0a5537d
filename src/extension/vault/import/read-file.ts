import { legacyHookDecode } from '@exodus/bytes/encoding-lite.js';
import type { AllSettings } from '../export.ts';
import { MAX_FILE_BYTES } from '../limits.ts';
import { VaultProblem } from '../problem.ts';
import { FORMAT } from '../storage/envelope.ts';
import { isAutoAuth, isAutoAuthObjects, readAutoAuth } from './auto-auth.ts';
import { isBitwarden, readBitwarden } from './bitwarden.ts';
import { isComplete, type Layout } from './columns.ts';
import { type CsvFormat, readCsv, type Table } from './csv.ts';
import { proxiesOf, readFoxyProxy } from './foxyproxy.ts';
import { isMultiPass, readBasicAuthentication, readMultiPass } from './multipass.ts';
import { isNetrc, readNetrc } from './netrc.ts';
import { type History, readOwn } from './own.ts';
import { withPathsWhereNeeded } from './paths.ts';
import { checked, type Json, noteGarbled, type Row } from './row.ts';

export interface Preview {
  format:
    | 'vestibule'
    | 'multipass'
    | 'autoAuth'
    | 'autoAuthObjects'
    | 'basicAuthentication'
    | 'foxyProxy'
    | 'netrc'
    | CsvFormat;
  rows: Row[];
  /** Of a CSV file. */
  table?: Table;
  /** Of Vestibule's own export. */
  settings?: AllSettings;
  history?: History;
}

function parseJson(text: string): object {
  try {
    return JSON.parse(text);
  } catch (error) {
    // The engine's own message may quote a password, so only the place is taken from it.
    const { message } = error as Error;
    const [, line] = /line (\d+) column \d+(?: of the JSON data|\))$/.exec(message) ?? [];
    const [, position] = /at position (\d+)$/.exec(message) ?? [];
    const place = position ? text.slice(0, Number(position)).split('\n').length : line && Number(line);
    throw new VaultProblem('badJson', place || undefined);
  }
}

/** JSON is read only where its shape is that of a known file. */
async function readJson(json: object, passphrase?: string): Promise<Preview | undefined> {
  const record = json as Json;
  const values = Object.values(json);
  if (record.format === FORMAT) return { format: 'vestibule', ...(await readOwn(record, passphrase)) };
  if (values.length === 0) throw new VaultProblem('emptyFile');
  if (isBitwarden(record)) return { format: 'bitwarden', rows: readBitwarden(record) };
  const proxies = proxiesOf(record);
  if (proxies) return { format: 'foxyProxy', rows: readFoxyProxy(proxies) };
  if (Array.isArray(record.credentialsArray))
    return {
      format: 'basicAuthentication',
      rows: readBasicAuthentication(record.credentialsArray),
    };
  if (isMultiPass(values)) return { format: 'multipass', rows: readMultiPass(values) };
  if (Array.isArray(json)) return undefined;
  if (isAutoAuthObjects(values)) return { format: 'autoAuthObjects', rows: readAutoAuth(record) };
  return isAutoAuth(values) ? { format: 'autoAuth', rows: readAutoAuth(record) } : undefined;
}

const readText = (text: string, layout?: Layout): Preview | undefined =>
  isNetrc(text) ? { format: 'netrc', rows: readNetrc(text) } : readCsv(text, layout);

/** Tells a file's format by its content, and lists what it holds. Nothing is saved. */
export async function readFile(file: Blob, passphrase?: string, layout?: Layout): Promise<Preview> {
  if (file.size > MAX_FILE_BYTES) throw new VaultProblem('tooLarge');
  // UTF-8, or UTF-16 where the file starts with its byte order mark.
  const text = legacyHookDecode(await file.arrayBuffer());
  if (text.includes('\0')) throw new VaultProblem('notText');
  if (text.trim() === '') throw new VaultProblem('emptyFile');
  const found = /^\s*(\{|\[\s*([{\]"]|$))/.test(text)
    ? await readJson(parseJson(text.trimEnd()), passphrase)
    : readText(text, layout);
  if (!found) throw new VaultProblem('unknownFormat');
  const needsColumns = layout || (found.table && !isComplete(found.table.columns));
  if (found.rows.length === 0 && !found.settings && !found.history?.deleted.length && !needsColumns)
    throw new VaultProblem('emptyFile');
  return {
    ...found,
    rows: withPathsWhereNeeded(found.rows).map((each) => checked(noteGarbled(each))),
  };
}
