// The `$5$` and `$6$` hashes of Ulrich Drepper's "Unix crypt using SHA-256 and SHA-512", on Node.js's own SHA-2.
// npm has no maintained package that is right for every password: `unixcrypt` fails at multiples of 32 bytes.
import { createHash } from 'node:crypto';

const ALPHABET = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';

/** Each group of three takes a byte from each third of the digest, and starts in another third than the last. */
function encode(digest: Buffer): string {
  const third = Math.floor(digest.length / 3);
  const turn = digest.length === 32 ? 2 : 1;
  const groups = Array.from({ length: third }, (_, group) =>
    [2, 1, 0].map((place) => digest.readUInt8(group + third * ((group * turn + place) % 3))),
  );
  let text = '';
  for (const bytes of [...groups, [...digest.subarray(third * 3)]]) {
    const value = Buffer.from(bytes).readUIntLE(0, bytes.length);
    for (let bit = 0; bit < bytes.length * 8; bit += 6) text += ALPHABET[(value >> bit) & 63];
  }
  return text;
}

/** What follows the last `$` of the hash. */
export function shaCrypt(
  algorithm: 'sha256' | 'sha512',
  password: Buffer,
  salt: Buffer,
  rounds: number,
): string {
  const hash = (parts: Buffer[]) => createHash(algorithm).update(Buffer.concat(parts)).digest();
  const alternate = hash([password, salt, password]);
  const byLength = [];
  for (let bits = password.length; bits > 0; bits >>= 1) byLength.push(bits & 1 ? alternate : password);
  let digest = hash([password, salt, Buffer.alloc(password.length, alternate), ...byLength]);

  const p = Buffer.alloc(password.length, hash(Array(password.length).fill(password)));
  const s = Buffer.alloc(salt.length, hash(Array(16 + digest.readUInt8(0)).fill(salt)));
  for (let round = 0; round < rounds; round++) {
    const middle = [...(round % 3 ? [s] : []), ...(round % 7 ? [p] : [])];
    digest = hash(round % 2 ? [p, ...middle, digest] : [digest, ...middle, p]);
  }
  return encode(digest);
}
