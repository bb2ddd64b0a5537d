import type { RouteOptions } from './decide.ts';
import { guardFetch } from './fetch-adapter.ts';
import { guardNode, incomingOf, type NodeResponse } from './node-adapter.ts';
import { createRoutes, type SiteOptions } from './routes.ts';
import type { Awaitable, IncomingRequest, NodeRequest } from './schemes/scheme.ts';
import { memoryStore, type Store } from './store.ts';
import { guarded } from './unavailable.ts';
import { guardUpgrade, headerLines, type NodeSocket } from './upgrade-adapter.ts';
import { createVisits } from './visits.ts';

export interface AuthOptions<User> extends SiteOptions<User> {
  /** The default is a bounded store in memory for each scheme. */
  store?: Store;
  /** The client's address. The default is Express's `request.ip`, else the socket's. `rest` is from `wrap`. */
  address?(request: IncomingRequest, ...rest: unknown[]): string | undefined;
}

/** Middleware for node:http and Express. It sets a member's `request.user`, and passes a look-up's error to `next`. */
export interface Guard<Visitor> {
  (request: NodeRequest, response: NodeResponse, next: (error?: unknown) => void): void;
  /** The same as a promise: true when the request may go on, false when it has been answered. For an upgrade, give the socket. */
  check(request: NodeRequest, response: NodeResponse | NodeSocket): Promise<boolean>;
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
  /** The header lines for the 101 of an upgrade that a guard let through. They hold Mutual's proof. */
  upgradeHeaders(request: IncomingRequest): string[];
}

const ownAddress = (request: IncomingRequest) =>
  (request as NodeRequest).ip ?? (request as NodeRequest).socket?.remoteAddress;

export function createAuth<User>(options: AuthOptions<User>): Auth<User> {
  const { store, address = ownAddress, ...site } = options;
  const routeOf = createRoutes(site, () => (store ? guarded(store) : memoryStore()));
  const visitOf = createVisits<User>();

  function guard<Visitor>(required: boolean, own: RouteOptions<User> = {}): Guard<Visitor> {
    const route = routeOf(required, own);
    async function check(request: NodeRequest & { user?: unknown }, answer: NodeResponse | NodeSocket) {
      const incoming = incomingOf(request, () => address(request));
      const { user, refusal } = await ('writeHead' in answer
        ? guardNode(route, incoming, answer, visitOf(request))
        : guardUpgrade(route, incoming, answer, visitOf(request)));
      if (user !== undefined) request.user = user;
      return !refusal;
    }

    function middleware(request: NodeRequest, response: NodeResponse, next: (error?: unknown) => void): void {
      check(request, response).then(
        (passed) => passed && next(),
        (error) => next(error instanceof Error ? error : new Error('A look-up failed', { cause: error })),
      );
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
    return Object.assign(middleware, { wrap, check });
  }

  return {
    optional: (own) => guard(false, own),
    required: (own) => guard(true, own),
    user: (request) => visitOf(request).decision?.user,
    upgradeHeaders: (request) => headerLines(visitOf(request).decision?.headers ?? []),
  };
}
