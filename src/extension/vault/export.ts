import * as v from 'valibot';
import { settingsSchema } from '../session/index.ts';
import type { Shared } from './schemas.ts';
import type { Contents } from './storage/contents.ts';
import { createKeyring, FORMAT, seal, VERSION } from './storage/envelope.ts';
import { deriveKey, importKey, newPassphraseLock } from './storage/keys.ts';
import { autoLockSchema } from './storage/unlocked-key.ts';

/** Every setting that the user can make. An export from before version 4 has no time to lock. */
export const allSettingsSchema = v.object({
  ...settingsSchema.entries,
  autoLockMinutes: v.optional(autoLockSchema),
});

export type AllSettings = v.InferOutput<typeof allSettingsSchema>;

export type Exported = Pick<Shared, 'entries'> &
  Partial<Shared> & { settings?: AllSettings; damaged?: string[] };

/** Earlier passwords and deleted logins stay out of a file, but for the conflicts that wait for the user. */
export const wholeOf = (
  { entries, deleted, history, damaged }: Contents,
  settings: AllSettings,
): Exported => ({
  entries,
  deleted,
  history: history.filter(({ conflict }) => conflict),
  settings,
  damaged: damaged.length > 0 ? damaged : undefined,
});

/** It says nothing of the other entries, so importing it deletes none. */
export function selectionOf({ entries }: Shared, ids: readonly string[]): Exported {
  const wanted = new Set(ids);
  return { entries: entries.filter(({ id }) => wanted.has(id)) };
}

export async function exportEncrypted(exported: Exported, passphrase: string): Promise<string> {
  const lock = newPassphraseLock();
  const keyring = await createKeyring([{ lock, key: await importKey(await deriveKey(passphrase, lock)) }]);
  return JSON.stringify(await seal(exported, keyring));
}

/** One entry to a line, so that people can read it. */
export function exportPlain({ entries, ...rest }: Exported): string {
  const head = JSON.stringify({ format: FORMAT, version: VERSION, ...rest }).slice(0, -1);
  return `${head},"entries":[\n${entries.map((entry) => JSON.stringify(entry)).join(',\n')}\n]}\n`;
}
