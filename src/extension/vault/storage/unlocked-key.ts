// The key that unlocked the vault waits in memory-only storage, until the vault is locked or its time is up.
import * as v from 'valibot';
import { fromBase64, toBase64 } from '../../../protocol/bytes.ts';
import { parsed } from '../schemas.ts';
import type { RawKey } from './keys.ts';
import type { VaultPlatform } from './platform.ts';

export interface Secret {
  kind: 'passphrase' | 'passkey';
  key: RawKey;
}

/** 0 is never: the vault locks only with the browser or the screen. */
export const autoLockSchema = v.pipe(v.number(), v.minValue(0), v.finite());

const optionsSchema = v.object({ version: v.literal(1), autoLockMinutes: autoLockSchema });
const unlockedSchema = v.object({
  kind: v.picklist(['passphrase', 'passkey']),
  key: v.string(),
  lockAt: v.optional(v.number(), Infinity),
});

/** The time of a vault that got its passphrase before version 4, and has no options stored. */
const EARLIER_AUTO_LOCK = 30;

/** `onLock` drops whatever was decrypted with the key. */
export function createUnlockedKey(
  { lasting, session, now, wakeAt, locked }: VaultPlatform,
  onLock: () => void,
) {
  /** Undefined while none is stored. */
  const storedMinutes = async () =>
    parsed(optionsSchema, (await lasting.get('vaultOptions')).vaultOptions)?.autoLockMinutes;
  const optionsFor = (autoLockMinutes: number) => ({ vaultOptions: { version: 1, autoLockMinutes } });

  async function autoLockMinutes(hasPassphrase: boolean): Promise<number> {
    return (await storedMinutes()) ?? (hasPassphrase ? EARLIER_AUTO_LOCK : 0);
  }

  async function lock(): Promise<void> {
    onLock();
    await session.remove('unlocked');
  }

  async function get(): Promise<Secret | undefined> {
    const unlocked = parsed(unlockedSchema, (await session.get('unlocked')).unlocked);
    const key = unlocked && unlocked.lockAt > now() && fromBase64(unlocked.key);
    if (key) return { kind: unlocked.kind, key };
    if (unlocked) await lock().finally(() => void locked());
    return undefined;
  }

  async function keep({ kind, key }: Secret): Promise<void> {
    const minutes = await autoLockMinutes(true);
    const lockAt = minutes > 0 ? now() + minutes * 60_000 : undefined;
    await session.set({ unlocked: { kind, key: toBase64(key), lockAt } });
    if (lockAt) wakeAt(lockAt);
  }

  /** Starts the auto-lock time afresh. */
  async function renew(): Promise<void> {
    const secret = await get();
    if (secret) await keep(secret);
  }

  async function setAutoLock(minutes: number): Promise<void> {
    await lasting.set(optionsFor(minutes));
    await renew();
  }

  return { get, keep, renew, lock, autoLockMinutes, optionsFor, setAutoLock };
}
