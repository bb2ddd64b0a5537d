// A vault that cannot be opened is never deleted. It waits under another name until its logins are brought back.
import { accountKey, type Entry } from './entry.ts';
import { deriveKey, importKey, open, readEnvelope } from './envelope.ts';
import type { Storage } from './platform.ts';

const PREFIX = 'vault-set-aside-';

export const asideKey = (at: number): string => PREFIX + at;

/** When each was set aside, and whether it takes a passphrase. */
export async function listAside(lasting: Storage): Promise<{ at: number; hasPassphrase: boolean }[]> {
  return Object.entries(await lasting.get(null))
    .filter(([key, value]) => key.startsWith(PREFIX) && value)
    .map(([key, value]) => ({
      at: Number(key.slice(PREFIX.length)),
      hasPassphrase: (value as { protection?: { kind?: string } }).protection?.kind === 'passphrase',
    }));
}

export async function openAside(
  lasting: Storage,
  at: number,
  passphrase: string,
  deviceKey: () => Promise<CryptoKey>,
) {
  const envelope = readEnvelope((await lasting.get(asideKey(at)))[asideKey(at)]);
  const { protection } = envelope;
  const key =
    protection.kind === 'device'
      ? await deviceKey()
      : await importKey(await deriveKey(passphrase, protection));
  return open(envelope, key);
}

/** The old entries that the list lacks. Where an account has a newer password, the old one comes beside it, unused. */
export function missingFrom(current: readonly Entry[], old: readonly Entry[]): Entry[] {
  const passwords = new Map(current.map((entry) => [accountKey(entry), entry.password]));
  const ids = new Set(current.map(({ id }) => id));
  return old
    .filter((entry) => !ids.has(entry.id) && passwords.get(accountKey(entry)) !== entry.password)
    .map((entry) =>
      passwords.has(accountKey(entry)) ? { ...entry, automatic: false, unasked: undefined } : entry,
    );
}
