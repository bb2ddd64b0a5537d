import { encodeText } from '../protocol/bytes.ts';
import { serializeControl } from '../protocol/control.ts';
import type { ResponseKind } from '../protocol/response.ts';
import { serializeChallenge } from '../protocol/serialize.ts';
import { type AttemptLimits, createAttempts } from './attempts.ts';
import type { AuthOutcome, Route, RouteOptions } from './decide.ts';
import { guardFetch } from './fetch-adapter.ts';
import type { Offered } from './identify.ts';
import { guardNode, type NodeResponse } from './node-adapter.ts';
import { CONTENT_TYPES } from './refusal.ts';
import type { Awaitable, IncomingRequest, NodeRequest, ServerScheme } from './schemes/scheme.ts';
import { memoryStore, type Store } from './store.ts';
import { guarded } from './unavailable.ts';
import { createVisits } from './visits.ts';
import { whenReady } from './when-ready.ts';

export interface AuthOptions<User> extends RouteOptions<User> {
  realm: string;
  /** In the order in which they are offered. */
  schemes: readonly ServerScheme<User>[];
  /** The default is a bounded store in memory for each scheme. */
  store?: Store;
  /** Limits failed attempts. `true` takes the default limits. */
  attempts?: boolean | AttemptLimits;
  /** The client's address. The default is Express's `request.ip`, else the socket's. `rest` is from `wrap`. */
  address?(request: IncomingRequest, ...rest: unknown[]): string | undefined;
  onOutcome?(outcome: AuthOutcome): unknown;
}

/** Middleware for node:http and Express. It sets a member's `request.user`, and passes a look-up's error to `next`. */
export interface Guard<Visitor> {
  (request: NodeRequest, response: NodeResponse, next: (error?: unknown) => void): void;
  /** The same as a promise: true when the request may go on, false when it has been answered. */
  check(request: NodeRequest, response: NodeResponse): Promise<boolean>;
  /** Guards a Fetch-style handler. */
  wrap<Rest extends unknown[]>(
    handler: (request: Request, user: Visitor, ...rest: Rest) => Awaitable<Response>,
  ): (request: Request, ...rest: Rest) => Promise<Response>;
}

export interface Auth<User> {
  /** Guests get the page, with an offer to log in. */
  optional(options?: RouteOptions<User>): Guard<User | undefined>;
  /** Guests get a 401. */
  required(options?: RouteOptions<User>): Guard<User>;
  /** The user of a request that a guard let through: `request.user`, with its type. */
  user(request: IncomingRequest): User | undefined;
}

const KINDS = ['initializing', 'successful', 'intermediate', 'negative'] as const;

const ownAddress = (request: IncomingRequest) =>
  (request as NodeRequest).ip ?? (request as NodeRequest).socket?.remoteAddress;

export function createAuth<User>(options: AuthOptions<User>): Auth<User> {
  const { realm: realmText, schemes, store, attempts: limits, address = ownAddress, ...shared } = options;
  if (typeof realmText !== 'string') throw new TypeError('createAuth: realm must be a string');
  if (!schemes?.length) throw new TypeError('createAuth: schemes must list at least one scheme');
  const realm = encodeText(realmText);
  const storeOf = () => (store ? guarded(store) : memoryStore());
  const offered = schemes.map((scheme) => ({ scheme, store: storeOf() }));
  const attempts = limits ? createAttempts(storeOf(), realm, limits === true ? {} : limits) : undefined;

  const visitOf = createVisits<User>();

  function routeOf(required: boolean, own: RouteOptions<User>): Route<User> {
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
    return { ...shared, ...own, format, realm, required, schemes: offered, attempts, controlLine };
  }

  function guard<Visitor>(required: boolean, own: RouteOptions<User> = {}): Guard<Visitor> {
    const route = routeOf(required, own);
    const admits = (request: NodeRequest & { user?: unknown }, response: NodeResponse) =>
      whenReady(
        guardNode(route, request, response, visitOf(request), () => address(request)),
        ({ user, refusal }) => {
          if (user !== undefined) request.user = user;
          return !refusal;
        },
      );

    function middleware(request: NodeRequest, response: NodeResponse, next: (error?: unknown) => void): void {
      const fail = (error: unknown) =>
        next(error instanceof Error ? error : new Error('A look-up failed', { cause: error }));
      let admitted: Awaitable<boolean>;
      try {
        admitted = admits(request, response);
      } catch (error) {
        admitted = Promise.reject(error);
      }
      if (admitted === true) next();
      else if (admitted) admitted.then((passed) => passed && next(), fail);
    }
    const wrap: Guard<Visitor>['wrap'] =
      (handler) =>
      (request, ...rest) =>
        guardFetch(
          route,
          request,
          visitOf(request),
          () => address(request, ...rest),
          (user) => handler(request, user as Visitor, ...rest),
        );
    return Object.assign(middleware, {
      wrap,
      check: async (request: NodeRequest, response: NodeResponse) => admits(request, response),
    });
  }

  return {
    optional: (own) => guard(false, own),
    required: (own) => guard(true, own),
    user: (request) => visitOf(request).decision?.user,
  };
}
