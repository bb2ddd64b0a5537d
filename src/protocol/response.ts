import { parseChallenges } from './parse.ts';
import type { Challenge } from './scan.ts';

/** Header lines by lower-case field name. */
export type Fields = Readonly<Partial<Record<string, readonly string[]>>>;

export interface ResponseHead {
  status: number;
  fields: Fields;
}

/** RFC 8053 §2.1 */
export type ResponseKind = 'non-authenticated' | 'initializing' | 'successful' | 'intermediate' | 'negative';

/** What tells one protection space from another on the same origin. */
export interface Realm {
  scheme: string;
  realm: string;
}

export const AUTH_FIELDS: readonly string[] = [
  'www-authenticate',
  'optional-www-authenticate',
  'proxy-authenticate',
  'authentication-control',
  'authentication-info',
];

export const hasAuthFields = (fields: Fields): boolean => AUTH_FIELDS.some((name) => name in fields);

export const realmOf = ({ scheme, params }: Challenge): Realm => ({
  scheme,
  realm: params.get('realm') ?? '',
});

export const isFor = (challenge: Challenge, { scheme, realm }: Realm): boolean =>
  challenge.scheme === scheme && (challenge.params.get('realm') ?? '') === realm;

export const demandsLogin = (status: number): boolean => status === 401 || status === 407;

/** Whether a Vary value keeps a cache from mixing guest and member pages. */
export const variesByLogin = (vary: string): boolean => /(^|,)\s*(authorization|\*)\s*(,|$)/i.test(vary);

/** The challenges that count. On any status but 401 and 407 they are optional (RFC 8053 §3, §3.1). */
export function challengesOf({ status, fields }: ResponseHead): Challenge[] {
  if (status === 407) return parseChallenges(fields['proxy-authenticate'] ?? []);
  const plain = parseChallenges(fields['www-authenticate'] ?? []);
  return status === 401 ? plain : [...parseChallenges(fields['optional-www-authenticate'] ?? []), ...plain];
}

/** A response with its challenges and its Authentication-Control entries. */
export interface ParsedResponse extends ResponseHead {
  challenges: readonly Challenge[];
  controls: readonly Challenge[];
}

export const parseResponse = (head: ResponseHead): ParsedResponse => ({
  ...head,
  challenges: challengesOf(head),
  controls: parseChallenges(head.fields['authentication-control'] ?? []),
});

/** Resolves a location that a server named. Only http and https count, and they carry no password. */
export function webLocation(reference: string, base: string): string | undefined {
  if (!reference || !URL.canParse(reference, base)) return undefined;
  const url = new URL(reference, base);
  return /^https?:$/.test(url.protocol) && !url.username && !url.password ? url.href : undefined;
}
