import type { Credentials } from '../../../protocol/parse.ts';
import type { Store } from '../store.ts';

export type Awaitable<Value> = Value | Promise<Value>;

/** What a look-up gives: its result, or any falsy value for "no such user". */
export type Found<Value> = Awaitable<Value | undefined | null | false>;

/** The parts of node:http's type that are used, so that Fetch users need no Node.js types. */
export interface NodeRequest {
  method?: string;
  url?: string;
  /** Express keeps the whole target here when a router has cut `url`. */
  originalUrl?: string;
  headers: { authorization?: string };
  ip?: string;
  socket?: { remoteAddress?: string; encrypted?: boolean };
}

/** The request as the guard got it. A look-up may declare its own framework's type for it. */
export type IncomingRequest = NodeRequest | Request;

export interface SchemeContext {
  /** As a byte string. */
  realm: string;
  method: string;
  /** The request's path and query. */
  target: string;
  store: Store;
  request?: IncomingRequest;
  /** The header as it came. */
  authorization?: string;
}

export type Verification<User> =
  /** `info` is the value of Authentication-Info. `username` is for the count of attempts and the hook. */
  | { kind: 'successful'; user: User; info?: string; username?: string }
  /** Refusals with the same `guess` tried the same password, and count as one. */
  | { kind: 'intermediate' | 'negative'; challenges: string[]; username?: string; guess?: string }
  /** The credentials were made for another request, so they say nothing of the password. The answer is 400. */
  | { kind: 'misdirected'; username?: string }
  /** The credentials are for another realm. */
  | { kind: 'initializing' };

/** The server's side of a scheme. */
export interface ServerScheme<User> {
  /** As it is written in headers. */
  name: string;
  challenges(context: SchemeContext): Awaitable<string[]>;
  verify(credentials: Credentials, context: SchemeContext): Awaitable<Verification<User>>;
  /** The account that credentials claim, so that a locked one is refused before its password is checked. */
  username?(credentials: Credentials): string | undefined;
  /** Whether a client sends the same header with each request, so that the same header again is no new failure. */
  constant?: boolean;
  /** Whether, beyond that, the header alone decides, so that a refused one can be checked again any number of times. */
  repeatable?: boolean;
  /** A challenge to send with a 403. */
  forbidden?(context: SchemeContext): string;
}
