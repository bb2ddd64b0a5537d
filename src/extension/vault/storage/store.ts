// The vault on disk and in memory. Every change replaces it in one write, so an interruption leaves the old vault or
// the new one and nothing between.
import { fromBase64 } from '../../../protocol/bytes.ts';
import { withoutExpired } from '../merge/history.ts';
import { EMPTY } from '../merge/merge.ts';
import { VaultProblem } from '../problem.ts';
import type { Contents } from './contents.ts';
import {
  createKeyring,
  type Envelope,
  type Keyring,
  lockOf,
  locksOf,
  type Opener,
  open,
  readEnvelope,
  seal,
  VERSION,
} from './envelope.ts';
import { deriveKey, importKey, type Lock, newPassphraseLock, type Passkey } from './keys.ts';
import { createOpened, type Opened } from './opened.ts';
import type { VaultPlatform } from './platform.ts';
import { asideKey, createSetAside, openVault } from './set-aside.ts';
import { createUnlockedKey, type Secret } from './unlocked-key.ts';

/** What a passkey's PRF extension gave, in base64. */
export type PasskeySecret = Passkey & { secret: string };

const NOTHING: Contents = { ...EMPTY, observed: { refusals: {}, picked: {} }, damaged: [] };

export const hasPassphrase = ({ keyring }: Opened): boolean =>
  lockOf(keyring?.keys ?? [], 'passphrase') !== undefined;

function passkeyKey(secret: string) {
  const key = fromBase64(secret);
  if (key?.length !== 32) throw new VaultProblem('wrongPasskey');
  return key;
}

export function createStore(platform: VaultPlatform) {
  const { lasting, session, now, failed } = platform;
  let cache: Opened | undefined;
  const unlocked = createUnlockedKey(platform, () => {
    cache = undefined;
  });
  const aside = createSetAside(platform);

  const deviceKey = () =>
    platform.deviceKey().catch((error) => {
      failed('device key', error);
      throw new VaultProblem('unreadable');
    });

  /** Undefined while nothing is stored. */
  async function envelope(): Promise<Envelope | undefined> {
    const { vault } = await lasting.get('vault');
    return vault === undefined || vault === null ? undefined : readEnvelope(vault);
  }

  // The background is stopped whenever it is idle, and checking a long list would slow each start. So a vault that
  // was checked or written since the browser started is known by its IV, which only the key's holder can reuse.
  const noteChecked = ({ iv }: Envelope) =>
    session.set({ checkedVault: iv }).catch((error) => failed('note vault', error));
  const isChecked = async ({ iv, version }: Envelope) =>
    version === VERSION && (await session.get('checkedVault')).checkedVault === iv;

  /** A vault has no keyring until the user has said how it is to be protected. */
  async function write(contents: Contents, keyring: Keyring | undefined, more = {}): Promise<Opened> {
    if (!keyring) throw new VaultProblem('needsProtection');
    const vault = await seal(contents, keyring);
    await lasting.set({ vault, ...more }).catch(() => Promise.reject(new VaultProblem('storageFull')));
    cache = createOpened(contents, keyring);
    await noteChecked(vault);
    return cache;
  }

  /** An older format and expired history are rewritten. If that fails, the vault is read as it is again next time. */
  async function load(stored: Envelope, kind: Lock['kind'], key: CryptoKey): Promise<Opened> {
    const wasChecked = await isChecked(stored);
    const opened = wasChecked
      ? await open(stored, kind, key).then(({ value, keyring }) => ({ contents: value as Contents, keyring }))
      : await openVault(stored, kind, key);
    const contents = withoutExpired(opened.contents, now());
    if (stored.version !== VERSION || contents !== opened.contents)
      await write(contents, opened.keyring).catch((error) => failed('rewrite vault', error));
    else if (!wasChecked && contents.damaged.length === 0) await noteChecked(stored);
    return createOpened(contents, opened.keyring);
  }

  async function loadStored(): Promise<Opened> {
    const stored = await envelope();
    if (!stored) return createOpened(NOTHING);
    if (!lockOf(locksOf(stored), 'passphrase')) return load(stored, 'device', await deviceKey());
    const secret = await unlocked.get();
    if (!secret) throw new VaultProblem('locked');
    return load(stored, secret.kind, await importKey(secret.key)).catch(async (problem: VaultProblem) => {
      if (problem.code === 'unreadable') throw problem;
      // The key is from before a change of protection that was cut short.
      await unlocked.lock();
      throw new VaultProblem('locked');
    });
  }

  async function read(): Promise<Opened> {
    if (!cache || (hasPassphrase(cache) && !(await unlocked.get()))) cache = await loadStored();
    return cache;
  }

  async function secretOf(passphrase: string): Promise<Secret> {
    const stored = await envelope();
    return {
      kind: 'passphrase',
      key: await deriveKey(passphrase, stored && lockOf(locksOf(stored), 'passphrase')),
    };
  }

  async function loadBy({ kind, key }: Secret): Promise<Opened> {
    const stored = await envelope();
    if (!stored) throw new VaultProblem('unreadable');
    return load(stored, kind, await importKey(key));
  }

  /** Earlier copies of the vault may linger in the browser's files, so the key that opens them has to go. */
  const dropDeviceKey = () => platform.dropDeviceKey().catch((error) => failed('drop device key', error));

  async function unlock(secret: Secret): Promise<void> {
    const opened = await loadBy(secret);
    await unlocked.keep(secret);
    cache = opened;
    // The passphrase may be from a release that kept that key, or the browser may have quit just as it was set.
    const items = opened.keyring ? await aside.resealed(opened.keyring) : {};
    if (Object.keys(items).length > 0) await lasting.set(items);
    await dropDeviceKey();
  }

  async function useDeviceKey(contents: Contents): Promise<void> {
    const keyring = await createKeyring([{ lock: { kind: 'device' }, key: await deviceKey() }]);
    await write({ ...contents, declinesProtection: true }, keyring);
    await unlocked.lock();
  }

  async function usePassphrase(current: Opened, passphrase: string, passkey?: PasskeySecret): Promise<void> {
    const lock = newPassphraseLock();
    const key = await deriveKey(passphrase, lock);
    const openers: Opener[] = [{ lock, key: await importKey(key) }];
    if (passkey) {
      const { credential, salt, secret } = passkey;
      openers.push({ lock: { kind: 'passkey', credential, salt }, key: await importKey(passkeyKey(secret)) });
    }
    const keyring = await createKeyring(openers);
    const options = unlocked.optionsFor(await unlocked.autoLockMinutes(hasPassphrase(current)));
    await write(current.contents, keyring, { ...options, ...(await aside.resealed(keyring)) });
    await unlocked.keep({ kind: 'passphrase', key });
    await dropDeviceKey();
  }

  return {
    read,
    write,
    envelope,
    unlocked,
    aside,
    unlock: async (passphrase: string) => unlock(await secretOf(passphrase)),
    unlockByPasskey: (secret: string) => unlock({ kind: 'passkey', key: passkeyKey(secret) }),

    /** Sets all the ways to unlock anew, which takes the `present` passphrase. The empty one leaves the device key alone. */
    async protect(passphrase: string, present = '', passkey?: PasskeySecret): Promise<void> {
      const current = await read();
      if (hasPassphrase(current)) await loadBy(await secretOf(present));
      await (passphrase ? usePassphrase(current, passphrase, passkey) : useDeviceKey(current.contents));
    },

    /** The user's answer to the offer of a passphrase. It never takes one away. */
    async declineProtection(): Promise<void> {
      const current = await read();
      if (!hasPassphrase(current) && !current.contents.declinesProtection)
        await useDeviceKey(current.contents);
    },

    /** Starts an empty vault. The one that cannot be opened stays in storage under another name. */
    async setAside(): Promise<void> {
      const { vault } = await lasting.get('vault');
      await lasting.set({ [asideKey(now())]: vault, vault: null });
      await unlocked.lock();
    },
  };
}
