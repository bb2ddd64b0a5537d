import { isDraft } from '../entry.ts';
import { deriveKey, FORMAT, importKey, open, readEnvelope, VERSION } from '../envelope.ts';
import { VaultProblem } from '../problem.ts';
import { looksLikeAutoAuth, readAutoAuth } from './auto-auth.ts';
import { type CsvFormat, readCsv } from './csv.ts';
import { decodeFile, type Encoding } from './decode.ts';
import { looksLikeMultiPass, readMultiPass } from './multipass.ts';
import { type Row, row } from './row.ts';

const MAX_FILE_SIZE = 20 * 1000 * 1000;

export interface Preview {
  format: 'vestibule' | 'multipass' | 'autoAuth' | CsvFormat;
  encoding: Encoding;
  rows: Row[];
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

async function readOwn(file: Record<string, unknown>, passphrase?: string): Promise<Row[]> {
  let entries = file.entries;
  if (!Array.isArray(entries) || file.version !== VERSION) {
    const envelope = readEnvelope(file);
    if (passphrase === undefined) throw new VaultProblem('needsPassphrase');
    entries = await open(envelope, await importKey(await deriveKey(passphrase, envelope.protection)));
  }
  return (entries as unknown[]).map((entry, index) => {
    if (!isDraft(entry)) return row(index + 1, '', {}, { problem: 'incomplete' });
    const { id: _, origin, ...login } = entry;
    return row(index + 1, origin, login);
  });
}

async function readJson(json: object, passphrase?: string): Promise<Omit<Preview, 'encoding'> | undefined> {
  const record = json as Record<string, unknown>;
  const values = Object.values(json);
  if (record.format === FORMAT) return { format: 'vestibule', rows: await readOwn(record, passphrase) };
  if (values.length === 0) throw new VaultProblem('emptyFile');
  if (looksLikeMultiPass(values)) return { format: 'multipass', rows: readMultiPass(values) };
  return !Array.isArray(json) && looksLikeAutoAuth(values)
    ? { format: 'autoAuth', rows: readAutoAuth(record) }
    : undefined;
}

/** Tells a file's format by its content, and lists what it holds. Nothing is saved. */
export async function readFile(file: Blob, passphrase?: string): Promise<Preview> {
  if (file.size > MAX_FILE_SIZE) throw new VaultProblem('tooLarge');
  const { text, encoding } = decodeFile(new Uint8Array(await file.arrayBuffer()));
  if (text.trim() === '') throw new VaultProblem('emptyFile');
  const found = /^\s*(\{|\[\s*([{\]"]|$))/.test(text)
    ? await readJson(parseJson(text.trimEnd()), passphrase)
    : readCsv(text);
  if (!found) throw new VaultProblem('unknownFormat');
  if (found.rows.length === 0) throw new VaultProblem('emptyFile');
  return { ...found, encoding };
}
