import type { Entry } from './entry.ts';
import { deriveKey, FORMAT, importKey, newPassphraseProtection, seal, VERSION } from './envelope.ts';

export async function exportEncrypted(entries: readonly Entry[], passphrase: string): Promise<string> {
  const protection = newPassphraseProtection();
  return JSON.stringify(
    await seal(entries, await importKey(await deriveKey(passphrase, protection)), protection),
  );
}

/** One entry to a line, which people can read and which stays far below the size that an import takes. */
export const exportPlain = (entries: readonly Entry[]): string =>
  `{"format":"${FORMAT}","version":${VERSION},"entries":[\n${entries.map((entry) => JSON.stringify(entry)).join(',\n')}\n]}\n`;
