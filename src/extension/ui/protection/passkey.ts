// A passkey gives a secret by WebAuthn's PRF extension, and only after it has verified its user.
import { fromBase64, toBase64 } from '../../../protocol/bytes.ts';
import { VaultProblem } from '../../vault/problem.ts';
import { type Passkey, randomBytes } from '../../vault/storage/keys.ts';
import type { PasskeySecret } from '../../vault/storage/store.ts';
import { t } from '../text.ts';

/** Firefox refuses an extension's own origin here. No site can have this name (RFC 6761). */
const RP_ID = 'vestibule.invalid';

/** A browser does not say whether the user cancelled, the time ran out or the passkey is missing. */
const answerOf = (asking: Promise<Credential | null>) =>
  asking.then(
    (credential) => credential as PublicKeyCredential,
    () => Promise.reject(new VaultProblem('passkeyFailed')),
  );

const bytesOf = (base64: string) => fromBase64(base64) ?? new Uint8Array();

function secretIn(credential: PublicKeyCredential): string | undefined {
  const secret = credential.getClientExtensionResults().prf?.results?.first;
  return secret && toBase64(new Uint8Array(secret as ArrayBuffer));
}

/** False where the browser is known to lack the extension. Whether a device has it shows only when it is asked. */
export const mayHavePrf = async (): Promise<boolean> =>
  (await globalThis.PublicKeyCredential?.getClientCapabilities?.())?.['extension:prf'] ?? false;

export async function askPasskey({ credential, salt }: Passkey): Promise<PasskeySecret> {
  const publicKey: PublicKeyCredentialRequestOptions = {
    rpId: RP_ID,
    challenge: randomBytes(32),
    allowCredentials: [{ type: 'public-key', id: bytesOf(credential) }],
    userVerification: 'required',
    extensions: { prf: { eval: { first: bytesOf(salt) } } },
  };
  const secret = secretIn(await answerOf(navigator.credentials.get({ publicKey })));
  if (!secret) throw new VaultProblem('noPrf');
  return { credential, salt, secret };
}

export async function createPasskey(): Promise<PasskeySecret> {
  const salt = randomBytes(32);
  const publicKey: PublicKeyCredentialCreationOptions = {
    rp: { id: RP_ID, name: t('name') },
    // A passkey with the same user id would replace that of another browser's vault.
    user: { id: randomBytes(16), name: t('name'), displayName: t('savedLogins') },
    challenge: randomBytes(32),
    pubKeyCredParams: [-7, -8, -257].map((alg) => ({ type: 'public-key', alg })),
    authenticatorSelection: { userVerification: 'required', residentKey: 'preferred' },
    extensions: { prf: { eval: { first: salt } } },
  };
  const made = await answerOf(navigator.credentials.create({ publicKey }));
  const passkey = { credential: toBase64(new Uint8Array(made.rawId)), salt: toBase64(salt) };
  const secret = secretIn(made);
  if (secret) return { ...passkey, secret };
  if (made.getClientExtensionResults().prf?.enabled === false) throw new VaultProblem('noPrf');
  // Many security keys give the secret only at a later use.
  return askPasskey(passkey);
}
