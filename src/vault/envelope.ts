// The stored and the exported form of the saved logins. docs/architecture.md describes the format.
import { fromBase64, toBase64 } from '../protocol/bytes.ts';
import { type Entry, isDraft } from './entry.ts';
import { VaultProblem } from './problem.ts';

export const FORMAT = 'vestibule-logins';
export const VERSION = 2;
/** Format 2 adds patterns and optional fields, so an entry of format 1 reads the same in it. */
export const READABLE: readonly unknown[] = [1, VERSION];

export type Protection = { kind: 'device' } | { kind: 'passphrase'; salt: string; iterations: number };

export interface Envelope {
  format: typeof FORMAT;
  version: number;
  protection: Protection;
  iv: string;
  data: string;
}

const ITERATIONS = 600_000;
/** A file must not be able to keep the browser busy for minutes. */
const MAX_ITERATIONS = 10_000_000;

const encoder = new TextEncoder();
const random = (length: number) => crypto.getRandomValues(new Uint8Array(length));
const additionalDataOf = (version: number) => encoder.encode(`${FORMAT} ${version}`);

export const newPassphraseProtection = (): Protection => ({
  kind: 'passphrase',
  salt: toBase64(random(16)),
  iterations: ITERATIONS,
});

/** Checks the outer form of something stored or imported. */
export function readEnvelope(value: unknown): Envelope {
  const { format, version, protection, iv, data } = (value ?? {}) as Envelope;
  if (format === FORMAT && version > VERSION) throw new VaultProblem('newerFormat');
  const protectedWell =
    protection?.kind === 'device' ||
    (protection?.kind === 'passphrase' &&
      typeof protection.salt === 'string' &&
      Number.isInteger(protection.iterations) &&
      protection.iterations > 0 &&
      protection.iterations <= MAX_ITERATIONS);
  if (
    format !== FORMAT ||
    !READABLE.includes(version) ||
    !protectedWell ||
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

export async function seal(
  entries: readonly Entry[],
  key: CryptoKey,
  protection: Protection,
): Promise<Envelope> {
  const iv = random(12);
  const data = await crypto.subtle.encrypt(
    { name: 'AES-GCM', iv, additionalData: additionalDataOf(VERSION) },
    key,
    encoder.encode(JSON.stringify(entries)),
  );
  return {
    format: FORMAT,
    version: VERSION,
    protection,
    iv: toBase64(iv),
    data: toBase64(new Uint8Array(data)),
  };
}

export async function open({ iv, data, protection, version }: Envelope, key: CryptoKey): Promise<Entry[]> {
  const [nonce, sealed] = [fromBase64(iv), fromBase64(data)];
  if (!nonce || !sealed) throw new VaultProblem('unreadable');
  const plain = await crypto.subtle
    .decrypt({ name: 'AES-GCM', iv: nonce, additionalData: additionalDataOf(version) }, key, sealed)
    .catch(() => {
      throw new VaultProblem(protection.kind === 'passphrase' ? 'wrongPassphrase' : 'unreadable');
    });
  try {
    const entries: Entry[] = JSON.parse(new TextDecoder().decode(plain));
    if (entries.every(isDraft)) return entries;
  } catch {
    // A parser's message would quote the text.
  }
  throw new VaultProblem('unreadable');
}
