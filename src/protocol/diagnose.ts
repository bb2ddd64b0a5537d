import { decodeText } from './bytes.ts';
import { type Control, type IgnoreReason, readControl } from './control.ts';
import { parseAuthenticationInfo, parseChallenges } from './parse.ts';
import {
  AUTH_FIELDS,
  challengesOf,
  demandsLogin,
  isFor,
  type Realm,
  type ResponseHead,
  type ResponseKind,
  realmOf,
  variesByLogin,
} from './response.ts';
import type { Challenge } from './scan.ts';

export type FindingCode =
  | `ignored-${IgnoreReason}`
  | 'syntax'
  | 'no-challenge'
  | 'no-realm'
  | 'optional-on-401'
  | 'optional-on-success'
  | 'realm-mismatch'
  | 'missing-vary'
  | 'basic-over-http';

export interface Finding {
  code: FindingCode;
  /** An error breaks a rule or defeats the header's purpose. A warning does no harm by itself. */
  level: 'error' | 'warning';
  /** The names and values concerned, in the order in which the code's sentence uses them. */
  subjects: string[];
}

export interface Observation extends ResponseHead {
  url: string;
  /** The scheme and realm of the request's credentials, if it had any. */
  sent?: Realm;
  /** The kind of response, where the observer knows more than the headers tell. */
  kind?: ResponseKind;
}

export interface Diagnosis {
  kind: ResponseKind;
  optional: boolean;
  challenges: Challenge[];
  /** The parameters that count, for each scheme and realm that is in play. */
  controls: (Realm & { control: Control })[];
  findings: Finding[];
}

type Report = (level: Finding['level'], code: FindingCode, ...subjects: string[]) => void;

/** RFC 8053 §2.1 */
function kindOf({ status, sent }: Observation, challenges: Challenge[]): ResponseKind {
  const own = sent && challenges.find((challenge) => isFor(challenge, sent));
  if (!sent || (challenges.length > 0 && !own))
    return challenges.length > 0 ? 'initializing' : 'non-authenticated';
  if (!demandsLogin(status)) return 'successful';
  const stale =
    own?.params.get('stale')?.toLowerCase() === 'true' || own?.params.get('reason') === 'stale-session';
  return stale || own?.params.has('ks1') ? 'intermediate' : 'negative';
}

function checkSyntax({ fields }: Observation, report: Report): void {
  for (const name of AUTH_FIELDS) {
    let count = 0;
    const parse = name === 'authentication-info' ? parseAuthenticationInfo : parseChallenges;
    parse(fields[name] ?? [], {
      onFault: ({ message }) => count++ < 5 && report('error', 'syntax', name, message),
    });
  }
}

function checkChallenges(
  { status, fields, url }: Observation,
  { kind, challenges }: Diagnosis,
  report: Report,
): void {
  if (demandsLogin(status) && challenges.length === 0) report('error', 'no-challenge', String(status));
  if (fields['optional-www-authenticate'] && status === 401) report('error', 'optional-on-401');
  if (fields['optional-www-authenticate'] && kind === 'successful') report('warning', 'optional-on-success');
  for (const { scheme, params } of challenges) {
    if (['basic', 'digest', 'mutual'].includes(scheme) && !params.has('realm'))
      report('error', 'no-realm', scheme);
  }
  if (url.startsWith('http:') && challenges.some(({ scheme }) => scheme === 'basic'))
    report('warning', 'basic-over-http');
}

function checkCaching({ fields }: Observation, { kind, optional }: Diagnosis, report: Report): void {
  const varies = variesByLogin(fields.vary?.join() ?? '');
  const unstored = /\bno-store\b/i.test(fields['cache-control']?.join() ?? '');
  if (kind === 'initializing' && optional && !varies && !unstored) report('error', 'missing-vary');
}

/** Says how a client reads a response, and what is wrong with its headers. */
export function diagnose(observation: Observation): Diagnosis {
  const { status, fields, url, sent } = observation;
  const challenges = challengesOf(observation);
  const kind = observation.kind ?? kindOf(observation, challenges);
  const optional = !demandsLogin(status) && challenges.length > 0;
  const diagnosis: Diagnosis = { kind, optional, challenges, controls: [], findings: [] };
  const seen = new Set<string>();
  const report: Report = (level, code, ...subjects) => {
    const key = [code, ...subjects].join();
    if (!seen.has(key)) diagnosis.findings.push({ level, code, subjects });
    seen.add(key);
  };

  checkSyntax(observation, report);
  checkChallenges(observation, diagnosis, report);
  checkCaching(observation, diagnosis, report);

  const field = fields['authentication-control'] ?? [];
  const settled = kind === 'initializing' || kind === 'successful';
  const inPlay =
    sent && (kind === 'successful' || kind === 'intermediate') ? [sent] : challenges.map(realmOf);
  for (const realm of new Map(inPlay.map((each) => [`${each.scheme} ${each.realm}`, each])).values()) {
    const control = readControl(field, { ...realm, kind, url, optional }, (name, reason) =>
      // A web server's static configuration cannot tell its 401s apart, so those get a warning only.
      report(
        reason === 'invalid' || (reason === 'wrong-kind' && settled) ? 'error' : 'warning',
        `ignored-${reason}`,
        name,
        kind,
      ),
    );
    diagnosis.controls.push({ ...realm, control });
  }
  const entries = parseChallenges(field);
  const strays = entries.filter((entry) => !inPlay.some((realm) => isFor(entry, realm)));
  for (const { scheme, realm } of strays.map(realmOf)) {
    const level = inPlay.length > 0 && strays.length === entries.length ? 'error' : 'warning';
    report(level, 'realm-mismatch', scheme, decodeText(realm));
  }
  return diagnosis;
}
