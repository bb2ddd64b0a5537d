// The sync file. docs/architecture.md describes the format.
import { fromBase64, toBase64 } from '../../protocol/bytes.ts';
import { decrypt, encrypt, type Sealed } from '../cipher.ts';
import { readContents } from '../contents.ts';
import { deriveKey, importKey, isProtection, newPassphraseProtection, type Protection } from '../envelope.ts';
import type { Shared } from '../merge.ts';
import { VaultProblem } from '../problem.ts';
import { sharedOf } from '../take-in.ts';
import type { SyncAccount } from './account.ts';

const FORMAT = 'vestibule-sync';
const VERSION = 1;
const LABEL = `${FORMAT} ${VERSION}`;
const START = `{"format":"${FORMAT}"`;

export type SyncKey = Pick<SyncAccount, 'key' | 'protection'>;
export type SyncFile = Sealed & { protection: Protection };

/** An upload that broke off leaves the start of a file, or nothing. */
export const startsLikeSyncFile = (text: string): boolean => START.startsWith(text.slice(0, START.length));

/** Checks the outer form. */
export function readSyncFile(text: string): SyncFile {
  let file: SyncFile & { format?: unknown; version?: unknown };
  try {
    file = JSON.parse(text) ?? {};
  } catch {
    throw new VaultProblem(startsLikeSyncFile(text) ? 'syncDamaged' : 'syncForeign');
  }
  const { format, version, protection, iv, data } = file;
  if (format !== FORMAT) throw new VaultProblem('syncForeign');
  if (Number(version) > VERSION) throw new VaultProblem('syncNewer');
  const isWhole = version === VERSION && [iv, data].every((each) => typeof each === 'string');
  if (!isWhole || !isProtection(protection) || protection.kind !== 'passphrase')
    throw new VaultProblem('syncDamaged');
  return file;
}

/** The key for a file that exists, or for a new one. */
export async function keyFrom(passphrase: string, file?: SyncFile): Promise<SyncKey> {
  const protection = file?.protection ?? newPassphraseProtection();
  return { protection, key: toBase64(await deriveKey(passphrase, protection)) };
}

const imported = ({ key }: SyncKey) => importKey(fromBase64(key) ?? new Uint8Array());

export async function sealSyncFile(shared: Shared, key: SyncKey): Promise<string> {
  const sealed = await encrypt(sharedOf(shared), await imported(key), LABEL);
  return JSON.stringify({ format: FORMAT, version: VERSION, protection: key.protection, ...sealed });
}

/** The salt is made once, so it tells this user's file from another, even one under the same passphrase. */
export async function openSyncFile(file: SyncFile, key: SyncKey): Promise<Shared> {
  const saltOf = ({ protection }: Pick<SyncKey, 'protection'>) => 'salt' in protection && protection.salt;
  if (saltOf(file) !== saltOf(key)) throw new VaultProblem('syncReplaced');
  const result = await decrypt<unknown>(file, await imported(key), LABEL);
  const contents = typeof result === 'object' && readContents(result.value);
  if (!contents) throw new VaultProblem('syncDamaged');
  return sharedOf(contents);
}
