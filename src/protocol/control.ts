import { decodeText } from './bytes.ts';
import { type Field, parseChallenges, readInteger } from './parse.ts';
import { isFor, type Realm, type ResponseKind, webLocation } from './response.ts';
import type { Challenge } from './scan.ts';
import { serializeChallenge } from './serialize.ts';

/** The parameters of Authentication-Control (RFC 8053 §4). */
export interface Control {
  authStyle?: 'modal' | 'non-modal';
  locationWhenUnauthenticated?: string;
  noAuth?: boolean;
  locationWhenLogout?: string;
  /** Seconds. */
  logoutTimeout?: number;
  username?: string;
}

export interface ControlContext extends Realm {
  kind: ResponseKind;
  /** The URL of the response, for relative locations. */
  url: string;
  /** Whether the challenge came with a status other than 401. */
  optional?: boolean;
}

export type IgnoreReason = 'unknown' | 'wrong-kind' | 'invalid' | 'duplicate' | 'optional' | 'no-auth-wins';

interface Rule<Key extends keyof Control = keyof Control> {
  key: Key;
  kinds: readonly ResponseKind[];
  read(value: string, context: Pick<ControlContext, 'url' | 'scheme'>): Control[Key];
}

const readLocation: Rule<'locationWhenLogout'>['read'] = (value, { url }) =>
  webLocation(decodeText(value), url);

// RFC 8053 Appendix A
const rules = new Map<string, Rule>(
  Object.entries({
    'auth-style': {
      key: 'authStyle',
      kinds: ['initializing', 'negative'],
      read: (value) => (['modal', 'non-modal'] as const).find((style) => style === value.toLowerCase()),
    },
    'location-when-unauthenticated': {
      key: 'locationWhenUnauthenticated',
      kinds: ['initializing'],
      read: readLocation,
    },
    'no-auth': {
      key: 'noAuth',
      kinds: ['initializing'],
      read: (value) => value.toLowerCase() === 'true' || undefined,
    },
    'location-when-logout': { key: 'locationWhenLogout', kinds: ['successful'], read: readLocation },
    'logout-timeout': {
      key: 'logoutTimeout',
      kinds: ['successful'],
      read: (value) => readInteger(value, 2 ** 31 - 1),
    },
    username: {
      key: 'username',
      kinds: ['initializing', 'negative'],
      read(value, { scheme }) {
        const name = decodeText(value);
        const forbidden = scheme === 'basic' || scheme === 'digest' ? /[:\p{Cc}]/u : /\p{Cc}/u;
        return name.length > 1024 || forbidden.test(name) ? undefined : name;
      },
    },
  } satisfies Record<string, Rule>),
);

type OnIgnored = (name: string, reason: IgnoreReason) => void;

/** Reads the entry for one scheme and realm. Each parameter that does not count goes to `onIgnored`. */
export const readControl = (field: Field, context: ControlContext, onIgnored?: OnIgnored): Control =>
  controlAmong(parseChallenges(field), context, onIgnored);

/** `readControl` for a field that is parsed already. */
export function controlAmong(
  entries: readonly Challenge[],
  context: ControlContext,
  onIgnored?: OnIgnored,
): Control {
  const control: Control = {};
  for (const entry of entries) {
    if (!isFor(entry, context)) continue;
    for (const [name, text] of entry.params) {
      if (name === 'realm') continue;
      const rule = rules.get(name);
      const value = rule?.read(text, context);
      if (!rule) onIgnored?.(name, 'unknown');
      else if (value === undefined) onIgnored?.(name, 'invalid');
      else if (!rule.kinds.includes(context.kind)) onIgnored?.(name, 'wrong-kind');
      else if (rule.key in control) onIgnored?.(name, 'duplicate');
      else if (context.optional && value === 'modal' && rule.key === 'authStyle')
        onIgnored?.(name, 'optional');
      else Object.assign(control, { [rule.key]: value });
    }
  }
  if (control.noAuth && control.locationWhenUnauthenticated) {
    delete control.locationWhenUnauthenticated;
    onIgnored?.('location-when-unauthenticated', 'no-auth-wins');
  }
  return control;
}

/**
 * Writes one entry, with only the parameters that count on `kind` when that is given.
 * Returns undefined when none is left, and throws a TypeError for a value that a client would ignore.
 */
export function serializeControl(
  { scheme, realm }: Realm,
  control: Control,
  kind?: ResponseKind,
): string | undefined {
  const params = new Map<string, string>();
  for (const [name, rule] of rules) {
    const value = control[rule.key];
    if (value === undefined || value === false) continue;
    if (rule.read(String(value), { scheme: scheme.toLowerCase(), url: 'http://localhost/' }) === undefined) {
      throw new TypeError(`Authentication-Control: the value of ${rule.key} is not valid (RFC 8053 §4)`);
    }
    if (!kind || rule.kinds.includes(kind)) params.set(name, String(value));
  }
  if (params.size === 0) return undefined;
  return serializeChallenge(
    { scheme, params: new Map([['realm', realm], ...params]) },
    { bare: ['auth-style', 'no-auth', 'logout-timeout'] },
  );
}
