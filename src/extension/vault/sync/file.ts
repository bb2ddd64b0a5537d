// The sync file. docs/architecture.md describes the format.
import * as v from 'valibot';
import { fromBase64, toBase64 } from '../../../protocol/bytes.ts';
import { VaultProblem } from '../problem.ts';
import { parsed, type Shared } from '../schemas.ts';
import { decrypt, encrypt, sealedSchema } from '../storage/cipher.ts';
import { readShared, sharedOf } from '../storage/contents.ts';
import { deriveKey, importKey, newPassphraseLock, passphraseLockSchema } from '../storage/keys.ts';
import type { SyncKey } from './account.ts';

const FORMAT = 'vestibule-sync';
const VERSION = 2;
const START = `{"format":"${FORMAT}"`;

const headSchema = v.object({ format: v.literal(FORMAT), version: v.optional(v.unknown()) });
const fileSchema = v.object({
  version: v.picklist([1, VERSION]),
  protection: passphraseLockSchema,
  ...sealedSchema.entries,
});

export type SyncFile = v.InferOutput<typeof fileSchema>;

const labelOf = (version: number) => `${FORMAT} ${version}`;

/** An upload that broke off leaves the start of a file, or nothing. */
export const startsLikeSyncFile = (text: string): boolean => START.startsWith(text.slice(0, START.length));

/** Checks the outer form. */
export function readSyncFile(text: string): SyncFile {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw new VaultProblem(startsLikeSyncFile(text) ? 'syncDamaged' : 'syncForeign');
  }
  const [head, file] = [parsed(headSchema, json), parsed(fileSchema, json)];
  if (!head) throw new VaultProblem('syncForeign');
  if (!file) throw new VaultProblem(Number(head.version) > VERSION ? 'syncNewer' : 'syncDamaged');
  return file;
}

/** The key for a file that exists, or for a new one. */
export async function keyFrom(passphrase: string, file?: SyncFile): Promise<SyncKey> {
  const protection = file?.protection ?? newPassphraseLock();
  return { protection, key: toBase64(await deriveKey(passphrase, protection)) };
}

const imported = ({ key }: SyncKey) => importKey(fromBase64(key) ?? new Uint8Array());

export async function sealSyncFile(shared: Shared, key: SyncKey): Promise<string> {
  const sealed = await encrypt(sharedOf(shared), await imported(key), labelOf(VERSION));
  return JSON.stringify({ format: FORMAT, version: VERSION, protection: key.protection, ...sealed });
}

/** A salt is made once for each passphrase, so it tells which key a file is under. */
export const isUnder = (file: SyncFile, { protection }: SyncKey): boolean =>
  file.protection.salt === protection.salt;

/** `wrongKey` is the problem if the key does not open it. */
export async function openSyncFile(
  file: SyncFile,
  key: SyncKey,
  wrongKey: 'syncDamaged' | 'wrongPassphrase' = 'syncDamaged',
): Promise<Shared> {
  if (!isUnder(file, key)) throw new VaultProblem('syncReplaced');
  const result = await decrypt(file, await imported(key), labelOf(file.version));
  if (result === 'refused') throw new VaultProblem(wrongKey);
  const shared = typeof result === 'object' && readShared(result.value, file.version !== VERSION);
  if (!shared || shared.damaged.length > 0) throw new VaultProblem('syncDamaged');
  return sharedOf(shared);
}
