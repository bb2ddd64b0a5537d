// A passphrase's key waits in memory-only storage, until the vault is locked or its time is up.
import { fromBase64, toBase64 } from '../protocol/bytes.ts';
import type { VaultPlatform } from './platform.ts';

type RawKey = Uint8Array<ArrayBuffer>;

interface Unlocked {
  key: string;
  lockAt?: number;
}

const DEFAULT_AUTO_LOCK = 30;

/** `onLock` drops whatever was decrypted with the key. */
export function createUnlockedKey(
  { lasting, session, now, wakeAt, locked }: VaultPlatform,
  onLock: () => void,
) {
  let options: { autoLockMinutes: number } | undefined;

  async function autoLockMinutes(): Promise<number> {
    options ??= ((await lasting.get('vaultOptions')).vaultOptions as typeof options) ?? {
      autoLockMinutes: DEFAULT_AUTO_LOCK,
    };
    return options.autoLockMinutes;
  }

  async function lock(): Promise<void> {
    onLock();
    await session.remove('unlocked');
  }

  async function get(): Promise<RawKey | undefined> {
    const unlocked = (await session.get('unlocked')).unlocked as Unlocked | undefined;
    if (unlocked && (unlocked.lockAt ?? Infinity) > now()) return fromBase64(unlocked.key);
    if (unlocked) await lock().finally(() => void locked());
    return undefined;
  }

  async function keep(key: RawKey): Promise<void> {
    const minutes = await autoLockMinutes();
    const lockAt = minutes > 0 ? now() + minutes * 60_000 : undefined;
    await session.set({ unlocked: { key: toBase64(key), lockAt } satisfies Unlocked });
    if (lockAt) wakeAt(lockAt);
  }

  /** Starts the auto-lock time afresh. */
  async function renew(): Promise<void> {
    const key = await get();
    if (key) await keep(key);
  }

  async function setAutoLock(minutes: number): Promise<void> {
    await lasting.set({ vaultOptions: { version: 1, autoLockMinutes: minutes } });
    options = { autoLockMinutes: minutes };
    await renew();
  }

  return { get, keep, renew, lock, autoLockMinutes, setAutoLock };
}
