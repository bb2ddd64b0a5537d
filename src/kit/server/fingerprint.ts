// What is kept of a visitor's text is a short hash, whatever its length.
import { hmac } from '@noble/hashes/hmac.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { randomBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import { toBase64 } from '../../protocol/bytes.ts';

const BYTES = 12;

export const shortHash = (text: string): string => toBase64(sha256(utf8ToBytes(text)).subarray(0, BYTES));

/** Returns a function like `shortHash`, under a key of its own. */
export function createFingerprints(): (text: string) => string {
  // Some runtimes give no random bytes while a module loads.
  let key: Uint8Array | undefined;
  return (text) => {
    key ??= randomBytes(32);
    return toBase64(hmac(sha256, key, utf8ToBytes(text)).subarray(0, BYTES));
  };
}
