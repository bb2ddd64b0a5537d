// Header values are byte strings: one code unit per byte, as node:http and Headers give them.
// Schemes hash those bytes; people read the text they stand for.

const encoder = new TextEncoder();
const strictUtf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export const isAscii = (text: string): boolean => !/[\u0080-\uffff]/.test(text);

export function toBytes(byteString: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(byteString.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = byteString.charCodeAt(i);
  return bytes;
}

export function fromBytes(bytes: Uint8Array): string {
  let byteString = '';
  for (let i = 0; i < bytes.length; i += 8192) {
    byteString += Reflect.apply(String.fromCharCode, null, bytes.subarray(i, i + 8192));
  }
  return byteString;
}

/** The UTF-8 form of a text, as a byte string. */
export const encodeText = (text: string): string => (isAscii(text) ? text : fromBytes(encoder.encode(text)));

/** Reads a byte string as UTF-8 where it is valid UTF-8, else as Latin-1. Text passes unchanged. */
export function decodeText(byteString: string): string {
  if (isAscii(byteString) || /[\u0100-\uffff]/.test(byteString)) return byteString;
  try {
    return strictUtf8.decode(toBytes(byteString));
  } catch {
    return byteString;
  }
}

/** For a text that is kept: a part of a string holds the whole in memory, and a copy does not. */
export const copyOf = (text: string): string => [...text].join('');

/** Replaces each `%XX` by its byte. */
export const percentDecoded = (text: string): string =>
  text.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));

export const toBase64 = (bytes: Uint8Array): string => btoa(fromBytes(bytes));

/** Decodes canonical base64 to a byte string; anything else gives undefined. */
export function decodeBase64(text: string): string | undefined {
  try {
    const byteString = atob(text);
    return btoa(byteString) === text ? byteString : undefined;
  } catch {
    return undefined;
  }
}

export function fromBase64(text: string): Uint8Array<ArrayBuffer> | undefined {
  const byteString = decodeBase64(text);
  return byteString === undefined ? undefined : toBytes(byteString);
}

export const randomHex = (length: number): string =>
  Array.from(crypto.getRandomValues(new Uint8Array(length)), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('');

/** Compares two strings in a time that depends on the length of `given` alone. */
export function sameSecret(given: string, expected: string): boolean {
  let difference = given.length ^ expected.length;
  for (let i = 0; i < given.length; i++)
    difference |= given.charCodeAt(i) ^ expected.charCodeAt(i % expected.length);
  return difference === 0;
}
