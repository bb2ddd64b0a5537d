import type { Credentials } from '../../protocol/parse.ts';
import type { Store } from '../store.ts';

export type Awaitable<Value> = Value | Promise<Value>;

/** What a look-up gives: its result, or any falsy value for "no such user". */
export type Found<Value> = Awaitable<Value | undefined | null | false>;

export interface SchemeContext {
  /** As a byte string. */
  realm: string;
  method: string;
  /** The request's path and query. */
  target: string;
  store: Store;
}

export type Verification<User> =
  /** `info` is the value of Authentication-Info. */
  | { kind: 'successful'; user: User; info?: string }
  | { kind: 'intermediate' | 'negative'; challenges: string[] }
  /** The credentials are for another realm. */
  | { kind: 'initializing' };

/** The server's side of a scheme. */
export interface ServerScheme<User> {
  /** As it is written in headers. */
  name: string;
  challenges(context: SchemeContext): Awaitable<string[]>;
  verify(credentials: Credentials, context: SchemeContext): Awaitable<Verification<User>>;
  /** A challenge to send with a 403. */
  forbidden?(context: SchemeContext): string;
}
