import { decodeText } from './bytes.ts';

/** Makes a server's words safe to show: one line, no control or direction characters, clipped. */
export function displayText(text: string, limit = 120): string {
  const clean = text
    .slice(0, limit * 8)
    .replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ')
    .replace(/\p{Bidi_Control}/gu, '')
    .replace(/(\p{M}{3})\p{M}+/gu, '$1');
  const characters = [...clean.trim()];
  return characters.length > limit ? `${characters.slice(0, limit).join('')}…` : characters.join('');
}

/** The same for the bytes of a header. */
export const displayBytes = (byteString: string, limit = 300): string =>
  displayText(decodeText(byteString), limit);
