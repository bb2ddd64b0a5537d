import { VaultProblem } from '../problem.ts';

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';

function detect(bytes: Uint8Array): Encoding {
  const [first, second] = bytes;
  // With no byte-order mark, UTF-16 shows by the zero half of its first, ASCII, character.
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return 'utf-8';
}

/** A file's text. Bytes that are not Unicode are read as Windows-1252, which the preview then says. */
export function decodeFile(bytes: Uint8Array): { text: string; encoding: Encoding } {
  let encoding = detect(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    if (encoding !== 'utf-8' || (bytes[0] === 0xef && bytes[1] === 0xbb)) throw new VaultProblem('notText');
    // UTF-8 with a stray byte would turn every other accent into nonsense.
    const lenient = new TextDecoder().decode(bytes);
    const [broken = 0, sound = 0] = [/\ufffd/g, /[\u0080-\ufffc]/g].map(
      (kind) => lenient.match(kind)?.length,
    );
    if (sound >= broken) throw new VaultProblem('notText', lenient.split('\ufffd', 1)[0]?.split('\n').length);
    encoding = 'windows-1252';
    // Without `stream`, some versions of Node.js read this encoding as Latin-1 and lose the euro sign.
    text = new TextDecoder(encoding).decode(bytes, { stream: true });
  }
  if (text.includes('\0')) throw new VaultProblem('notText');
  return { text: text.replace(/^\ufeff+/, ''), encoding };
}
