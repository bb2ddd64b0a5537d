import { createHash, createHmac, randomBytes } from 'node:crypto';
import apacheMd5 from 'apache-md5';
import { compare } from 'bcryptjs';
import { verify } from 'unixcrypt';
import { encodeText, sameSecret } from '../protocol/bytes.ts';
import { RecentMap } from '../protocol/recent-map.ts';

/** `htpasswd` takes no longer one, and SHA-crypt's time grows with the square of the length. */
const MAX_PASSWORD_BYTES = 255;
const REMEMBER = 5 * 60_000;
const MAX_REMEMBERED = 10_000;

// Its declarations describe an ES module, but it is a CommonJS function.
const apr1 = apacheMd5 as unknown as (password: string, salt: string) => string;

const kinds: [RegExp, (password: string, hash: string) => boolean | Promise<boolean>][] = [
  [/^\$2[aby]\$(0[4-9]|[12]\d|3[01])\$[./\dA-Za-z]{53}$/, compare],
  [
    /^\$(apr)?1\$[./\dA-Za-z]{1,8}\$[./\dA-Za-z]{22}$/,
    (password, hash) => sameSecret(apr1(encodeText(password), hash), hash),
  ],
  [
    /^\{SHA\}[+/\dA-Za-z]{27}=$/,
    (password, hash) => sameSecret(`{SHA}${createHash('sha1').update(password).digest('base64')}`, hash),
  ],
  [/^\$5\$(rounds=\d{1,9}\$)?[./\dA-Za-z]{1,16}\$[./\dA-Za-z]{43}$/, verify],
  [/^\$6\$(rounds=\d{1,9}\$)?[./\dA-Za-z]{1,16}\$[./\dA-Za-z]{86}$/, verify],
];

export const isKnownHash = (hash: string): boolean => kinds.some(([form]) => form.test(hash));

/**
 * Returns a function that checks a password against a hash. Each of a page's requests carries the password, so
 * the outcome is remembered for a while, under a keyed hash that is of no use outside this process.
 */
export function createPasswordCheck(): (
  username: string,
  password: string,
  hash?: string,
) => Promise<boolean> {
  const key = randomBytes(32);
  const outcomes = new RecentMap<string, { until: number; right: Promise<boolean> }>(MAX_REMEMBERED);

  return async (username, password, hash = '') => {
    const check = kinds.find(([form]) => form.test(hash))?.[1];
    if (!check || Buffer.byteLength(password) > MAX_PASSWORD_BYTES || password.includes('\0')) return false;
    const id = createHmac('sha256', key)
      .update(JSON.stringify([username, password, hash]))
      .digest('base64');
    const known = outcomes.get(id);
    if (known && known.until > Date.now()) return known.right;
    const right = Promise.resolve(check(password, hash));
    outcomes.set(id, { until: Date.now() + REMEMBER, right });
    return right;
  };
}
