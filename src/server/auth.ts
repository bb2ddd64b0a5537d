import { serializeControl } from '../protocol/control.ts';
import { serializeChallenge } from '../protocol/serialize.ts';
import type { Route, RouteOptions } from './decide.ts';
import { guardFetch } from './fetch-adapter.ts';
import { guardNode, type NodeRequest, type NodeResponse } from './node-adapter.ts';
import type { Awaitable, ServerScheme } from './schemes/scheme.ts';
import { memoryStore, type Store } from './store.ts';

export interface AuthOptions<User> extends RouteOptions<User> {
  realm: string;
  /** In the order in which they are offered. */
  schemes: readonly ServerScheme<User>[];
  /** The default is a bounded store in memory for each scheme. */
  store?: Store;
}

/** Middleware for node:http and Express. It sets `request.user`, and passes a look-up's error to `next`. */
export interface Guard<Visitor> {
  (request: NodeRequest, response: NodeResponse, next: (error?: unknown) => void): void;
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
  user(request: NodeRequest): User | undefined;
}

export function createAuth<User>({ realm, schemes, store, ...shared }: AuthOptions<User>): Auth<User> {
  if (typeof realm !== 'string') throw new TypeError('createAuth: realm must be a string');
  if (!schemes?.length) throw new TypeError('createAuth: schemes must list at least one scheme');
  const stored = schemes.map((scheme) => ({ scheme, store: store ?? memoryStore() }));
  const users = new WeakMap<NodeRequest, User | undefined>();

  function guard<Visitor>(required: boolean, options: RouteOptions<User> = {}): Guard<Visitor> {
    const control = { ...shared.control, ...options.control };
    // A value that no header can hold fails now, not at the first request.
    for (const { name } of schemes) {
      serializeChallenge({ scheme: name, params: { realm } });
      serializeControl({ scheme: name, realm }, control);
    }
    const route: Route<User> = { ...shared, ...options, control, realm, required, schemes: stored };

    const middleware = (request: NodeRequest, response: NodeResponse, next: (error?: unknown) => void) =>
      void guardNode(route, request, response).then(
        ({ user, refusal }) => {
          if (refusal) return;
          users.set(request, user);
          Object.assign(request, { user });
          next();
        },
        (error) => next(error || new Error('A look-up failed')),
      );
    const wrap: Guard<Visitor>['wrap'] =
      (handler) =>
      (request, ...rest) =>
        guardFetch(route, request, (user) => handler(request, user as Visitor, ...rest));
    return Object.assign(middleware, { wrap });
  }

  return {
    optional: (options) => guard(false, options),
    required: (options) => guard(true, options),
    user: (request) => users.get(request),
  };
}
