import { basic } from './basic.ts';
import type { Scheme } from './scheme.ts';

/** Only a browser can do the handshake, which signs a connection. This lets it be given a username and a password. */
export const ntlm: Scheme = {
  ...basic,
  name: 'ntlm',
  label: 'NTLM',
  signing: 'fresh',
  paths: () => ['/'],
  begin: () => undefined,
  sign() {
    throw new TypeError('NTLM has no header that can be written alone');
  },
};
