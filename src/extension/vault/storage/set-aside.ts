// A vault that cannot be opened is never deleted. It waits under another name until its logins are brought back.
import { VaultProblem } from '../problem.ts';
import { type Contents, readContents } from './contents.ts';
import {
  type Envelope,
  type Keyring,
  lockOf,
  locksOf,
  open,
  readEnvelope,
  seal,
  VERSION,
} from './envelope.ts';
import { deriveKey, importKey, type Lock } from './keys.ts';
import type { VaultPlatform } from './platform.ts';

const PREFIX = 'vault-set-aside-';

export const asideKey = (at: number): string => PREFIX + at;

/** Opens a vault, and checks what it holds. */
export async function openVault(
  envelope: Envelope,
  kind: Lock['kind'],
  key: CryptoKey,
): Promise<{ contents: Contents; keyring: Keyring }> {
  const { value, keyring } = await open(envelope, kind, key);
  const contents = readContents(value, envelope.version !== VERSION);
  if (!contents) throw new VaultProblem('unreadable');
  return { contents, keyring };
}

function passphraseLockIn(stored: unknown) {
  try {
    return lockOf(locksOf(readEnvelope(stored)), 'passphrase');
  } catch {
    return undefined;
  }
}

export function createSetAside({ lasting, deviceKey }: VaultPlatform) {
  /** When each was set aside, and whether it takes a passphrase. */
  const list = async () =>
    Object.entries(await lasting.get(null))
      .filter(([key, value]) => key.startsWith(PREFIX) && value)
      .map(([key, value]) => ({
        at: Number(key.slice(PREFIX.length)),
        hasPassphrase: passphraseLockIn(value) !== undefined,
      }));

  async function read(at: number, passphrase: string): Promise<Contents> {
    const stored = (await lasting.get(asideKey(at)))[asideKey(at)];
    const lock = passphraseLockIn(stored);
    const key = lock ? await importKey(await deriveKey(passphrase, lock)) : await deviceKey();
    return (await openVault(readEnvelope(stored), lock?.kind ?? 'device', key)).contents;
  }

  /** The storage items that put those which the device key opens under a vault's new protection. */
  async function resealed(keyring: Keyring): Promise<Record<string, Envelope>> {
    const items: Record<string, Envelope> = {};
    for (const { at } of (await list()).filter(({ hasPassphrase }) => !hasPassphrase)) {
      const [result] = await Promise.allSettled([read(at, '')]);
      if (result.status === 'fulfilled') items[asideKey(at)] = await seal(result.value, keyring);
    }
    return items;
  }

  return { list, read, resealed };
}
