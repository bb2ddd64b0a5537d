import type { Entry } from './entry.ts';
import { deriveKey, FORMAT, importKey, newPassphraseProtection, seal, VERSION } from './envelope.ts';

export async function exportEncrypted(entries: readonly Entry[], passphrase: string): Promise<string> {
  const protection = newPassphraseProtection();
  return JSON.stringify(
    await seal(entries, await importKey(await deriveKey(passphrase, protection)), protection),
  );
}

export const exportPlain = (entries: readonly Entry[]): string =>
  JSON.stringify({ format: FORMAT, version: VERSION, entries }, null, 2);
