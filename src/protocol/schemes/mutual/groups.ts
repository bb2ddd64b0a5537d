import { pow } from '@noble/curves/abstract/modular.js';
import { p256, p521 } from '@noble/curves/nist.js';
import { bytesToNumberBE, concatBytes, numberToBytesBE } from '@noble/curves/utils.js';
import { MODP_2048, MODP_4096 } from './primes.ts';

/** A group of prime order, written multiplicatively. */
export interface Group<Element = unknown> {
  order: bigint;
  /** The smallest secret exponent that RFC 8121 §3.2 allows. */
  leastSecret: bigint;
  generator: Element;
  combine(a: Element, b: Element): Element;
  raise(base: Element, exponent: bigint): Element;
  /** OCTETS() at the natural length. Throws for the neutral element. */
  encode(element: Element): Uint8Array;
  /** Throws unless the octets are an element other than the neutral one. */
  decode(octets: Uint8Array): Element;
}

function check(valid: boolean): void {
  if (!valid) throw new RangeError('Not a valid group element');
}

/** RFC 8121 §3.2 */
function modular(prime: bigint, size: number): Group<bigint> {
  const order = (prime - 1n) / 2n;
  return {
    order,
    leastSecret: BigInt(size * 8 + 1),
    generator: 2n,
    combine: (a, b) => (a * b) % prime,
    raise: (base, exponent) => pow(base, exponent, prime),
    encode(element) {
      check(element > 1n && element < prime - 1n);
      return numberToBytesBE(element, size);
    },
    decode(octets) {
      const element = bytesToNumberBE(octets);
      check(octets.length === size && element > 1n && element < prime - 1n);
      // Beyond the RFC's range check: a value outside the subgroup would leak a bit of the exponent.
      check(pow(element, order, prime) === 1n);
      return element;
    },
  };
}

/** RFC 8121 §3.3: a point is the integer 2x + (y mod 2). */
function elliptic({ Point }: typeof p256, size: number): Group<typeof p256.Point.BASE> {
  const order = Point.Fn.ORDER;
  return {
    order,
    leastSecret: 1n,
    generator: Point.BASE,
    combine: (a, b) => a.add(b),
    raise: (base, exponent) => base.multiply(exponent % order),
    encode(point) {
      check(!point.is0());
      const { x, y } = point.toAffine();
      return numberToBytesBE(x * 2n + (y & 1n), size);
    },
    decode(octets) {
      const value = bytesToNumberBE(octets);
      check(octets.length === size && value >> 1n < Point.Fp.ORDER);
      const parity = Uint8Array.of(2 + Number(value & 1n));
      return Point.fromBytes(concatBytes(parity, numberToBytesBE(value >> 1n, Point.Fp.BYTES)));
    },
  };
}

export const groups = {
  modp2048: modular(MODP_2048, 256),
  modp4096: modular(MODP_4096, 512),
  p256: elliptic(p256, 33),
  p521: elliptic(p521, 66),
} satisfies Record<string, Group>;
