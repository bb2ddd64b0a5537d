import { md5 } from '@noble/hashes/legacy.js';
import { sha256, sha512_256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { encodeText, toBytes } from '../bytes.ts';
import type { Identity } from './scheme.ts';

// Weakest first.
const hashes = [
  ['md5', md5],
  ['sha-256', sha256],
  ['sha-512-256', sha512_256],
] as const;

/** The algorithm's place from weakest (0) to strongest, or -1 when it is unknown. */
export function digestRank(algorithm = 'MD5'): number {
  const name = algorithm.toLowerCase().replace(/-sess$/, '');
  return hashes.findIndex(([known]) => known === name);
}

/** Gives a hash in hex. A string is a byte string. */
export type Hash = (data: string | Uint8Array) => string;

export function digestHash(algorithm: string | undefined): Hash {
  const entry = hashes[digestRank(algorithm)];
  if (!entry) throw new TypeError('Unknown Digest algorithm');
  return (data) => bytesToHex(entry[1](typeof data === 'string' ? toBytes(data) : data));
}

/** H(username:realm:password), which a server can store in place of the password. `realm` is a byte string. */
export const digestSecret = (
  algorithm: string | undefined,
  { username, password }: Identity,
  realm: string,
): string => digestHash(algorithm)(`${encodeText(username)}:${realm}:${encodeText(password)}`);

/** RFC 7616 §3.4.4 */
export const digestUserhash = (algorithm: string | undefined, username: string, realm: string): string =>
  digestHash(algorithm)(`${encodeText(username)}:${realm}`);

export interface DigestInput {
  algorithm?: string;
  /** From digestSecret. */
  secret: string;
  nonce: string;
  /** The empty string gives `rspauth` (RFC 7616 §3.5). */
  method: string;
  uri: string;
  qop?: string;
  nc?: string;
  cnonce?: string;
  /** The message body, for qop=auth-int. */
  body?: Uint8Array;
}

/** RFC 7616 §3.4.1 to §3.4.3, and RFC 2617 §3.2.2.1 when there is no qop. Gives the response for any method. */
export function digestResponder(
  { algorithm, secret, nonce, uri, qop, nc, cnonce, body }: Omit<DigestInput, 'method'>,
  hash = digestHash(algorithm),
): (method: string) => string {
  const a1 = /-sess$/i.test(algorithm ?? '') ? hash(`${secret}:${nonce}:${cnonce}`) : secret;
  const integrity = qop === 'auth-int' ? `:${hash(body ?? '')}` : '';
  const start = qop ? `${a1}:${nonce}:${nc}:${cnonce}:${qop}` : `${a1}:${nonce}`;
  return (method) => hash(`${start}:${hash(`${method}:${uri}${integrity}`)}`);
}

export const digestResponse = (input: DigestInput): string => digestResponder(input)(input.method);
