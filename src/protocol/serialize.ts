import { encodeText, isAscii } from './bytes.ts';
import { encodeExtValue } from './ext-value.ts';
import type { Challenge } from './scan.ts';

/** Parameters as a map or an object. Undefined values are left out. */
export type Params = ReadonlyMap<string, string> | Readonly<Record<string, string | number | undefined>>;

export interface SerializeOptions {
  /** Parameters to write without quotes, where their value is a token. */
  bare?: readonly string[];
  /** Parameters whose value is a byte string, to write as it is and not in the RFC 8187 form. */
  bytes?: readonly string[];
}

type Message = Omit<Challenge, 'params'> & { params?: Params };

const isToken = (text: string): boolean => /^[\w!#$%&'*+.^`|~-]+$/.test(text);
const isToken68 = (text: string): boolean => /^[\w.~+/-]+=*$/.test(text);

// These are echoed byte for byte, so they have no RFC 8187 form.
const opaqueParams = new Set(['realm', 'nonce', 'opaque']);

function serializeParam(name: string, value: string, options: SerializeOptions): string {
  if (!isToken(name) || name.endsWith('*'))
    throw new TypeError('A parameter name must be a token with no final *');
  if (/[^\t -~\u0080-\uffff]/.test(value)) {
    throw new TypeError(`The value of "${name}" holds CR, LF, NUL or another control character`);
  }
  const verbatim = opaqueParams.has(name.toLowerCase()) || options.bytes?.includes(name);
  if (!verbatim && !isAscii(value)) return `${name}*=${encodeExtValue(value)}`;
  if (options.bare?.includes(name) && isToken(value)) return `${name}=${value}`;
  const bytes = /[\u0100-\uffff]/.test(value) ? encodeText(value) : value;
  return `${name}="${bytes.replace(/["\\]/g, '\\$&')}"`;
}

/** Writes a parameter list, which is all that Authentication-Info holds. */
export function serializeAuthenticationInfo(params: Params, options: SerializeOptions = {}): string {
  const entries: [string, string | number | undefined][] =
    params instanceof Map ? [...params] : Object.entries(params);
  return entries
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => serializeParam(name, String(value), options))
    .join(', ');
}

/** Writes one challenge. Throws a TypeError for what no header can hold; the error quotes no value. */
export function serializeChallenge(
  { scheme, params = {}, token68 }: Message,
  options?: SerializeOptions,
): string {
  if (!isToken(scheme)) throw new TypeError('A scheme name must be a token');
  const list = serializeAuthenticationInfo(params, options);
  if (token68 === undefined) return list ? `${scheme} ${list}` : scheme;
  if (!isToken68(token68))
    throw new TypeError('The token68 holds a character that RFC 7235 §2.1 does not allow');
  if (list) throw new TypeError('A token68 cannot be combined with parameters');
  return `${scheme} ${token68}`;
}

export const serializeCredentials = serializeChallenge;

export const serializeChallenges = (challenges: readonly Message[], options?: SerializeOptions): string =>
  challenges.map((challenge) => serializeChallenge(challenge, options)).join(', ');
