// From a site's options to what `decide` needs for each of its routes.
import { encodeText } from '../../protocol/bytes.ts';
import { serializeControl } from '../../protocol/control.ts';
import type { ResponseKind } from '../../protocol/response.ts';
import { serializeChallenge } from '../../protocol/serialize.ts';
import { type AttemptLimits, createAttempts } from './attempts.ts';
import { readOrigins } from './cross-origin.ts';
import type { AuthOutcome, Route, RouteOptions } from './decide.ts';
import type { Offered } from './identify.ts';
import { CONTENT_TYPES } from './refusal.ts';
import type { ServerScheme } from './schemes/scheme.ts';
import type { Store } from './store.ts';

export interface SiteOptions<User> extends RouteOptions<User> {
  realm: string;
  /** In the order in which they are offered. */
  schemes: readonly ServerScheme<User>[];
  /** Limits failed attempts. `true` takes the default limits. */
  attempts?: boolean | AttemptLimits;
  onOutcome?(outcome: AuthOutcome): unknown;
}

const KINDS = ['initializing', 'successful', 'intermediate', 'negative'] as const;

/** `storeFor` gets the name of a scheme, or `attempts`. */
export function createRoutes<User>(options: SiteOptions<User>, storeFor: (use: string) => Store) {
  const { realm: realmText, schemes, attempts: limits, ...shared } = options;
  if (typeof realmText !== 'string') throw new TypeError('createAuth: realm must be a string');
  if (!schemes?.length) throw new TypeError('createAuth: schemes must list at least one scheme');
  const realm = encodeText(realmText);
  const offered = schemes.map((scheme) => ({ scheme, store: storeFor(scheme.name) }));
  const attempts = limits
    ? createAttempts(storeFor('attempts'), realm, limits === true ? {} : limits)
    : undefined;

  return function routeOf(required: boolean, own: RouteOptions<User>): Route<User> {
    const control = { ...shared.control, ...own.control };
    const { format = shared.format ?? 'html' } = own;
    if (!Object.hasOwn(CONTENT_TYPES, format))
      throw new TypeError('createAuth: format must be html, json or text');
    // A value that no header can hold fails now, not at the first request.
    const lines = new Map<Offered<User>, Map<ResponseKind, string | undefined>>();
    for (const each of offered) {
      const { name: scheme } = each.scheme;
      serializeChallenge({ scheme, params: { realm } });
      lines.set(
        each,
        new Map(KINDS.map((kind) => [kind, serializeControl({ scheme, realm }, control, kind)])),
      );
    }
    const controlLine: Route<User>['controlLine'] = (each, kind) => lines.get(each)?.get(kind);
    const trustedOrigins = readOrigins(own.trustedOrigins ?? shared.trustedOrigins);
    return {
      ...shared,
      ...own,
      format,
      trustedOrigins,
      realm,
      required,
      schemes: offered,
      attempts,
      controlLine,
    };
  };
}
