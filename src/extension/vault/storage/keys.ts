// The ways to unlock, and the keys that they give.
import * as v from 'valibot';
import { fromBase64, toBase64 } from '../../../protocol/bytes.ts';
import { VaultProblem } from '../problem.ts';

const ITERATIONS = 600_000;
/** A file must not be able to keep the browser busy for minutes. */
const MAX_ITERATIONS = 10_000_000;

export const passphraseLockSchema = v.object({
  kind: v.literal('passphrase'),
  salt: v.string(),
  iterations: v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(MAX_ITERATIONS)),
});

/** A WebAuthn credential, and the input for which its PRF extension gives the key. Both are base64. */
export const passkeySchema = v.object({ credential: v.string(), salt: v.string() });

export const lockSchema = v.variant('kind', [
  v.object({ kind: v.literal('device') }),
  passphraseLockSchema,
  v.object({ kind: v.literal('passkey'), ...passkeySchema.entries }),
]);

export type Lock = v.InferOutput<typeof lockSchema>;
export type PassphraseLock = v.InferOutput<typeof passphraseLockSchema>;
export type Passkey = v.InferOutput<typeof passkeySchema>;
export type RawKey = Uint8Array<ArrayBuffer>;

export const randomBytes = (length: number): RawKey => crypto.getRandomValues(new Uint8Array(length));

export const newPassphraseLock = (): PassphraseLock => ({
  kind: 'passphrase',
  salt: toBase64(randomBytes(16)),
  iterations: ITERATIONS,
});

/** The key is raw so that it can wait in session storage while the vault is unlocked. */
export async function deriveKey(passphrase: string, lock: PassphraseLock | undefined): Promise<RawKey> {
  const salt = lock && fromBase64(lock.salt);
  if (!salt) throw new VaultProblem('unreadable');
  const bytes = new TextEncoder().encode(passphrase.normalize());
  const secret = await crypto.subtle.importKey('raw', bytes, 'PBKDF2', false, ['deriveBits']);
  const derivation = { name: 'PBKDF2', hash: 'SHA-256', salt, iterations: lock.iterations };
  return new Uint8Array(await crypto.subtle.deriveBits(derivation, secret, 256));
}

export const importKey = (raw: RawKey): Promise<CryptoKey> =>
  crypto.subtle.importKey('raw', raw, 'AES-GCM', false, ['encrypt', 'decrypt']);
