// The stored and the exported form of the saved logins. One random key encrypts the data, and is wrapped once for
// each way to unlock. docs/architecture.md describes the format.
import * as v from 'valibot';
import { fromBase64, toBase64 } from '../../../protocol/bytes.ts';
import { VaultProblem } from '../problem.ts';
import { parsed } from '../schemas.ts';
import { decrypt, encrypt, sealedSchema } from './cipher.ts';
import { importKey, type Lock, lockSchema, randomBytes } from './keys.ts';

export const FORMAT = 'vestibule-logins';
export const VERSION = 4;

const wrappedKeySchema = v.intersect([lockSchema, sealedSchema]);
const common = { format: v.literal(FORMAT), ...sealedSchema.entries };
const envelopeSchema = v.variant('version', [
  v.object({ ...common, version: v.literal(VERSION), keys: v.pipe(v.array(wrappedKeySchema), v.nonEmpty()) }),
  // Up to version 3, the key of the one way to unlock encrypts the data itself.
  v.object({ ...common, version: v.picklist([1, 2, 3]), protection: lockSchema }),
]);
const newerSchema = v.object({ format: v.literal(FORMAT), version: v.pipe(v.number(), v.gtValue(VERSION)) });

export type Envelope = v.InferOutput<typeof envelopeSchema>;

/** A way to unlock, with the key that it gives. */
export interface Opener {
  lock: Lock;
  key: CryptoKey;
}

/** The key of the data, and its wrapped copies. */
export interface Keyring {
  key: CryptoKey;
  keys: v.InferOutput<typeof wrappedKeySchema>[];
}

const KEY_LABEL = `${FORMAT} key`;
const labelOf = (version: number) => `${FORMAT} ${version}`;

/** Checks the outer form of something stored or imported. */
export function readEnvelope(value: unknown): Envelope {
  const envelope = parsed(envelopeSchema, value);
  if (!envelope) throw new VaultProblem(v.is(newerSchema, value) ? 'newerFormat' : 'unreadable');
  return envelope;
}

export const locksOf = (envelope: Envelope): Lock[] =>
  envelope.version === VERSION ? envelope.keys : [envelope.protection];

export const lockOf = <Kind extends Lock['kind']>(locks: readonly Lock[], kind: Kind) =>
  locks.find((lock): lock is Lock & { kind: Kind } => lock.kind === kind);

/** A new key for the data, so that no earlier way to unlock opens what is written from now on. */
export async function createKeyring(openers: readonly Opener[]): Promise<Keyring> {
  const raw = randomBytes(32);
  const wrap = async ({ lock, key }: Opener) => ({
    ...lock,
    ...(await encrypt(toBase64(raw), key, KEY_LABEL)),
  });
  return { key: await importKey(raw), keys: await Promise.all(openers.map(wrap)) };
}

export const seal = async (value: unknown, { key, keys }: Keyring): Promise<Envelope> => ({
  format: FORMAT,
  version: VERSION,
  keys,
  ...(await encrypt(value, key, labelOf(VERSION))),
});

const WRONG_KEY = { device: 'unreadable', passphrase: 'wrongPassphrase', passkey: 'wrongPasskey' } as const;

/** Gives what an envelope holds, not yet checked, and the keyring to seal it with again. */
export async function open(envelope: Envelope, kind: Lock['kind'], key: CryptoKey) {
  async function opened(
    sealed: v.InferOutput<typeof sealedSchema> | undefined,
    by: CryptoKey,
    label: string,
  ) {
    const result = sealed ? await decrypt(sealed, by, label) : 'refused';
    if (typeof result === 'object') return result.value;
    throw new VaultProblem(result === 'refused' && by === key ? WRONG_KEY[kind] : 'unreadable');
  }

  if (envelope.version !== VERSION) {
    const value = await opened(envelope, key, labelOf(envelope.version));
    return { value, keyring: await createKeyring([{ lock: envelope.protection, key }]) };
  }
  const { keys } = envelope;
  const raw = fromBase64(
    String(
      await opened(
        keys.find((each) => each.kind === kind),
        key,
        KEY_LABEL,
      ),
    ),
  );
  if (raw?.length !== 32) throw new VaultProblem('unreadable');
  const keyring = { key: await importKey(raw), keys };
  return { value: await opened(envelope, keyring.key, labelOf(VERSION)), keyring };
}
