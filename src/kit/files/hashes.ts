// The kinds of hash in an htpasswd file.
import { createHash } from 'node:crypto';
import apacheMd5 from 'apache-md5';
import { compareSync } from 'bcryptjs';
import { encodeText, sameSecret } from '../../protocol/bytes.ts';
import { shaCrypt } from './sha-crypt.ts';

interface Kind {
  form: RegExp;
  /** Roughly in microseconds. Two hashes of one cost take the same time. */
  cost(parts: string[]): number;
  fits(password: string, parts: string[]): boolean;
}

/** More than a file has unless each of its lines was given a cost of its own. */
const MAX_DECOYS = 6;

// Its declarations describe an ES module, but it is a CommonJS function.
const apr1 = apacheMd5 as unknown as (password: string, salt: string) => string;

const shaCryptKind = (id: number, algorithm: 'sha256' | 'sha512', length: number): Kind => ({
  form: new RegExp(`^\\$${id}\\$(?:rounds=(\\d{1,9})\\$)?([^$]{0,16})\\$([./\\dA-Za-z]{${length}})$`),
  cost: ([, rounds = '5000']) => Number(rounds) * 3 + id,
  fits: (password, [, rounds = '5000', salt = '', sum = '']) =>
    sameSecret(
      shaCrypt(algorithm, Buffer.from(password), Buffer.from(salt), Math.max(1000, Number(rounds))),
      sum,
    ),
});

const KINDS: Kind[] = [
  {
    form: /^\$2[aby]\$(0[4-9]|[12]\d|3[01])\$[./\dA-Za-z]{53}$/,
    cost: ([, cost]) => 80 * 2 ** Number(cost),
    fits: (password, [hash = '']) => compareSync(password, hash),
  },
  {
    form: /^\$(?:apr)?1\$[^$]{0,8}\$[./\dA-Za-z]{22}$/,
    cost: () => 2000,
    fits: (password, [hash = '']) =>
      sameSecret(apr1(encodeText(password), encodeText(hash)), encodeText(hash)),
  },
  {
    // With {SSHA} a salt follows the 20 bytes of the hash.
    form: /^(?:\{SHA\}(?=.{28}$)|\{SSHA\})([+/\dA-Za-z]{27,}={0,2})$/,
    cost: () => 1,
    fits(password, [, encoded = '']) {
      const bytes = Buffer.from(encoded, 'base64');
      const sum = createHash('sha1').update(password).update(bytes.subarray(20)).digest('hex');
      return sameSecret(sum, bytes.toString('hex', 0, 20));
    },
  },
  shaCryptKind(5, 'sha256', 43),
  shaCryptKind(6, 'sha512', 86),
];

function read(hash = '') {
  for (const { form, cost, fits } of KINDS) {
    const parts = form.exec(hash);
    if (parts) return { cost: cost(parts), fits: (password: string) => fits(password, parts) };
  }
  return undefined;
}

export const isKnownHash = (hash: string): boolean => read(hash) !== undefined;

/** One hash of each cost among these. */
export const decoysAmong = (hashes: Iterable<string>): string[] =>
  [...new Map([...hashes].map((hash) => [read(hash)?.cost ?? 0, hash]))]
    .sort(([a], [b]) => b - a)
    .slice(0, MAX_DECOYS)
    .map(([, hash]) => hash);

export interface HashJob {
  password: string;
  /** None for an unknown name. */
  hash?: string;
  decoys: string[];
}

/** Every refusal pays for one hash of each cost, so its time does not tell whether the name exists. */
export function checkPassword({ password, hash, decoys }: HashJob): boolean {
  // Clients send composed characters, whatever was typed when the hash was made.
  const forms = [...new Set([password, password.normalize('NFD')])];
  const own = read(hash);
  if (own && forms.some(own.fits)) return true;
  for (const decoy of decoys.map(read)) if (decoy && decoy.cost !== own?.cost) forms.forEach(decoy.fits);
  return false;
}
