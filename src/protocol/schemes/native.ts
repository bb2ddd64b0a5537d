// What Chrome and Firefox can do by themselves.
import type { Challenge } from '../scan.ts';

/** NTLM and Negotiate sign a connection, not a request, so they stay with the browser. */
export const isConnectionBased = (scheme: string): boolean => scheme === 'ntlm' || scheme === 'negotiate';

/** Whether a browser can answer a challenge. Neither knows Digest with SHA-512-256. */
export const isNative = ({ scheme, params }: Challenge): boolean =>
  scheme === 'basic' ||
  (scheme === 'digest' && /^(md5|sha-256)(-sess)?$/i.test(params.get('algorithm') ?? 'md5'));
