import { decodeBase64, decodeText, encodeText } from '../bytes.ts';
import type { Credentials } from '../parse.ts';
import { fixedScheme } from './fixed.ts';
import type { Identity, Scheme } from './scheme.ts';

/** RFC 7617 §2 and §2.1. Digest has the same rules (RFC 7616 §4). */
export const prepareUserPass: Scheme['prepare'] = ({ username, password }, { params }) => {
  if (/[:\p{Cc}]/u.test(username)) return 'badUsername';
  if (/\p{Cc}/u.test(password)) return 'badPassword';
  if (params.get('charset')?.toLowerCase() !== 'utf-8') return { username, password };
  return { username: username.normalize(), password: password.normalize() };
};

export function encodeBasic({ username, password }: Identity): string {
  if (username.includes(':')) throw new TypeError('A Basic username cannot hold a colon');
  return `Basic ${btoa(encodeText(`${username}:${password}`))}`;
}

export function decodeBasic({ scheme, token68 }: Credentials): Identity | undefined {
  const pair = decodeText((scheme === 'basic' && token68 && decodeBase64(token68)) || '');
  const colon = pair.indexOf(':');
  return colon < 0 ? undefined : { username: pair.slice(0, colon), password: pair.slice(colon + 1) };
}

export const basic = fixedScheme(
  {
    name: 'basic',
    label: 'Basic',
    entry: 'password',
    style: 'modal',
    strength: () => 20,
    prepare: prepareUserPass,
  },
  encodeBasic,
);
