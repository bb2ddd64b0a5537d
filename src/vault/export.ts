import type { Contents } from './contents.ts';
import { deriveKey, FORMAT, importKey, newPassphraseProtection, seal, VERSION } from './envelope.ts';

export type Exported = Pick<Contents, 'entries' | 'deleted' | 'replaced' | 'settings'>;

export async function exportEncrypted(contents: Exported, passphrase: string): Promise<string> {
  const protection = newPassphraseProtection();
  return JSON.stringify(
    await seal(contents, await importKey(await deriveKey(passphrase, protection)), protection),
  );
}

/** One entry to a line, which people can read and which stays far below the size that an import takes. */
export function exportPlain({ entries, ...rest }: Exported): string {
  const head = JSON.stringify({ format: FORMAT, version: VERSION, ...rest }).slice(0, -1);
  return `${head},"entries":[\n${entries.map((entry) => JSON.stringify(entry)).join(',\n')}\n]}\n`;
}
