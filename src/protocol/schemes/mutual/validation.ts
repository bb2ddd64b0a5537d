import { sha224, sha256, sha384, sha512 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { fromBytes } from '../../bytes.ts';

/** RFC 8120 §7: the one method that fits the URL's transport. */
export const validationFor = (url: string) => (url.startsWith('https:') ? 'tls-server-end-point' : 'host');

// RFC 5929 §4.1: the hash of the certificate's own signature, but SHA-256 in place of MD5 and SHA-1.
// The patterns hold the DER of the object identifiers for RSA, ECDSA and, inside RSA-PSS, the bare hash.
const signatureHashes = [
  [/2a864886f70d01010c|2a8648ce3d040303|608648016503040202/, sha384],
  [/2a864886f70d01010d|2a8648ce3d040304|608648016503040203/, sha512],
  [/2a864886f70d01010e|2a8648ce3d040301|608648016503040204/, sha224],
  [/2a864886f70d0101(04|05|0a|0b)|2a8648ce3d04(01|0302)/, sha256],
] as const;

/** Where the content of the DER value at `at` starts and ends. */
function contentOf(der: Uint8Array, at: number): [start: number, end: number] {
  const first = der[at + 1] ?? 0;
  const start = at + 2 + (first < 128 ? 0 : first - 128);
  const length = first < 128 ? first : der.subarray(at + 2, start).reduce((sum, byte) => sum * 256 + byte, 0);
  return [start, start + length];
}

/** vh as a byte string. Undefined on https with no certificate, or one for which RFC 5929 defines no hash. */
export function validationValue(url: string, certificate?: Uint8Array): string | undefined {
  const { protocol, hostname, port } = new URL(url);
  if (validationFor(url) === 'host') return `${protocol}//${hostname}:${port || 80}`;
  if (!certificate) return undefined;
  const [, signedPartEnd] = contentOf(certificate, contentOf(certificate, 0)[0]);
  const signature = bytesToHex(certificate.subarray(...contentOf(certificate, signedPartEnd)));
  const hash = signatureHashes.find(([pattern]) => pattern.test(signature))?.[1];
  return hash && fromBytes(hash(certificate));
}
