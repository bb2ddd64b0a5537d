import { invert } from '@noble/curves/abstract/modular.js';
import { bytesToNumberBE } from '@noble/curves/utils.js';
import { sha256, sha512 } from '@noble/hashes/sha2.js';
import { bytesToHex, concatBytes, hexToBytes, randomBytes } from '@noble/hashes/utils.js';
import { encodeText, fromBase64, toBase64, toBytes } from '../../bytes.ts';
import type { Identity } from '../scheme.ts';
import type { MutualAlgorithm } from './algorithms.ts';
import { type Group, groups } from './groups.ts';

/** The values that both sides hold after a key exchange, in the algorithm's wire form. */
export interface Transcript {
  kc1: string;
  ks1: string;
  z: string;
}

/** The functions of RFC 8121 §3 and RFC 8120 §12.2. Each throws when given an invalid group element. */
export interface Kam3 {
  /** pi. `realm` is a byte string; the identity is already prepared. */
  credential(identity: Identity, authScope: string, realm: string): Promise<bigint>;
  randomSecret(): bigint;
  /** The generator raised to a secret: J from pi, and K_c1 from S_c1. */
  publicValue(secret: bigint): string;
  serverExchange(verifier: string, kc1: string, ss1: bigint): Transcript;
  clientExchange(pi: bigint, sc1: bigint, kc1: string, ks1: string): Transcript;
  /** VK_c or VK_s. `vh` is a byte string. */
  proof(side: 'client' | 'server', transcript: Transcript, nc: number, vh: string): string;
  /** Whether a number is a valid verifier or key. */
  isElement(number: string): boolean;
  /** The form in which to compare a number that the peer sent. */
  canonical(number: string): string;
  /** The parameters that go without quotes (RFC 8120 §3.2.3). */
  bare: readonly string[];
}

const PBKDF2_ITERATIONS = 16384;

// RFC 8120 §12.1
function vi(number: number): Uint8Array {
  const digits = [number % 128];
  for (let rest = Math.floor(number / 128); rest > 0; rest = Math.floor(rest / 128))
    digits.unshift(128 + (rest % 128));
  return Uint8Array.from(digits);
}
const vs = (byteString: string) => concatBytes(vi(byteString.length), toBytes(byteString));

const suites: Record<MutualAlgorithm, [Group, typeof sha256 | typeof sha512]> = {
  'iso-kam3-dl-2048-sha256': [groups.modp2048, sha256],
  'iso-kam3-dl-4096-sha512': [groups.modp4096, sha512],
  'iso-kam3-ec-p256-sha256': [groups.p256, sha256],
  'iso-kam3-ec-p521-sha512': [groups.p521, sha512],
};

export function kam3(algorithm: MutualAlgorithm): Kam3 {
  const [group, hash] = suites[algorithm];
  const { generator, order } = group;
  const inHex = algorithm.includes('-ec-');
  const write = inHex ? bytesToHex : toBase64;
  const read = (number: string) => (inHex ? hexToBytes(number) : (fromBase64(number) ?? new Uint8Array()));
  const element = (number: string) => group.decode(read(number));
  const power = (base: unknown, exponent: bigint) => write(group.encode(group.raise(base, exponent)));
  const t = (tag: number, ...numbers: string[]) =>
    bytesToNumberBE(hash(concatBytes(Uint8Array.of(tag), ...numbers.map(read))));

  return {
    bare: ['version', 'algorithm', 'validation', 'reason', 'sid', 'nc', 'nc-max', 'nc-window', 'time'].concat(
      inHex ? ['kc1', 'ks1', 'vkc', 'vks'] : [],
    ),
    canonical: (number) => (inHex ? number.toLowerCase() : number),
    publicValue: (secret) => power(generator, secret),

    isElement(number) {
      try {
        return element(number) !== undefined;
      } catch {
        return false;
      }
    },

    async credential({ username, password }, authScope, realm) {
      const salt = new Uint8Array(
        concatBytes(vs(algorithm), vs(authScope), vs(realm), vs(encodeText(username))),
      );
      const key = await crypto.subtle.importKey('raw', toBytes(encodeText(password)), 'PBKDF2', false, [
        'deriveBits',
      ]);
      const bits = hash.outputLen * 8;
      const derivation = { name: 'PBKDF2', hash: `SHA-${bits}`, salt, iterations: PBKDF2_ITERATIONS };
      return bytesToNumberBE(new Uint8Array(await crypto.subtle.deriveBits(derivation, key, bits)));
    },

    randomSecret() {
      // 128 bits more than the order make the bias of the reduction negligible.
      const random = bytesToNumberBE(randomBytes(Math.ceil(order.toString(16).length / 2) + 16));
      return group.leastSecret + (random % (order - group.leastSecret));
    },

    serverExchange(verifier, kc1, ss1) {
      const client = element(kc1);
      const ks1 = power(group.combine(element(verifier), group.raise(client, t(1, kc1))), ss1);
      return { kc1, ks1, z: power(group.combine(client, group.raise(generator, t(2, kc1, ks1))), ss1) };
    },

    clientExchange(pi, sc1, kc1, ks1) {
      const server = element(ks1);
      const exponent = ((sc1 + t(2, kc1, ks1)) * invert((sc1 * t(1, kc1) + pi) % order, order)) % order;
      return { kc1, ks1, z: power(server, exponent) };
    },

    proof: (side, { kc1, ks1, z }, nc, vh) =>
      write(
        hash(
          concatBytes(
            Uint8Array.of(side === 'client' ? 4 : 3),
            read(kc1),
            read(ks1),
            read(z),
            vi(nc),
            vs(vh),
          ),
        ),
      ),
  };
}
