// The stored and the exported form of the saved logins. docs/architecture.md describes the format.

import { fromBase64, toBase64 } from '../protocol/bytes.ts';
import { decrypt, encrypt, type Sealed } from './cipher.ts';
import { type Contents, readContents } from './contents.ts';
import { VaultProblem } from './problem.ts';

export const FORMAT = 'vestibule-logins';
export const VERSION = 3;
export const READABLE: readonly unknown[] = [1, 2, VERSION];

export type Protection = { kind: 'device' } | { kind: 'passphrase'; salt: string; iterations: number };

export interface Envelope extends Sealed {
  format: typeof FORMAT;
  version: number;
  protection: Protection;
}

const ITERATIONS = 600_000;
/** A file must not be able to keep the browser busy for minutes. */
const MAX_ITERATIONS = 10_000_000;

const encoder = new TextEncoder();
const labelOf = (version: number) => `${FORMAT} ${version}`;

export const newPassphraseProtection = (): Protection => ({
  kind: 'passphrase',
  salt: toBase64(crypto.getRandomValues(new Uint8Array(16))),
  iterations: ITERATIONS,
});

export const isProtection = (protection?: Protection): boolean =>
  protection?.kind === 'device' ||
  (protection?.kind === 'passphrase' &&
    typeof protection.salt === 'string' &&
    Number.isInteger(protection.iterations) &&
    protection.iterations > 0 &&
    protection.iterations <= MAX_ITERATIONS);

/** Checks the outer form of something stored or imported. */
export function readEnvelope(value: unknown): Envelope {
  const { format, version, protection, iv, data } = (value ?? {}) as Envelope;
  if (format === FORMAT && version > VERSION) throw new VaultProblem('newerFormat');
  if (
    format !== FORMAT ||
    !READABLE.includes(version) ||
    !isProtection(protection) ||
    typeof iv !== 'string' ||
    typeof data !== 'string'
  ) {
    throw new VaultProblem('unreadable');
  }
  return value as Envelope;
}

/** The raw key for a passphrase. It is raw so that it can wait in session storage while the vault is unlocked. */
export async function deriveKey(
  passphrase: string,
  protection: Protection,
): Promise<Uint8Array<ArrayBuffer>> {
  const salt = protection.kind === 'passphrase' && fromBase64(protection.salt);
  if (!salt) throw new VaultProblem('unreadable');
  const secret = await crypto.subtle.importKey(
    'raw',
    encoder.encode(passphrase.normalize()),
    'PBKDF2',
    false,
    ['deriveBits'],
  );
  const derivation = { name: 'PBKDF2', hash: 'SHA-256', salt, iterations: protection.iterations };
  return new Uint8Array(await crypto.subtle.deriveBits(derivation, secret, 256));
}

export const importKey = (raw: Uint8Array<ArrayBuffer>): Promise<CryptoKey> =>
  crypto.subtle.importKey('raw', raw, 'AES-GCM', false, ['encrypt', 'decrypt']);

export const seal = async (
  contents: Contents,
  key: CryptoKey,
  protection: Protection,
): Promise<Envelope> => ({
  format: FORMAT,
  version: VERSION,
  protection,
  ...(await encrypt(contents, key, labelOf(VERSION))),
});

export async function open(envelope: Envelope, key: CryptoKey): Promise<Contents> {
  const result = await decrypt<unknown>(envelope, key, labelOf(envelope.version));
  const contents = typeof result === 'object' && readContents(result.value);
  if (contents) return contents;
  throw new VaultProblem(
    result === 'refused' && envelope.protection.kind === 'passphrase' ? 'wrongPassphrase' : 'unreadable',
  );
}
