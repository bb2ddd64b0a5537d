import type { Realm, ResponseHead, ResponseKind } from '../protocol/response.ts';
import type { Login } from './state.ts';

export interface Request {
  /** Stays the same across redirects and retries. */
  id: string;
  /** As `plainUrl` gives it. */
  url: string;
  origin: string;
  method: string;
  /** Negative for a request of no tab. */
  tabId: number;
  store: string;
  kind: 'document' | 'frame' | 'resource';
  /** A document, or a request that a page of the same origin made in a tab of the same origin. */
  firstParty: boolean;
  /** Whether another request cannot go on while this one is kept waiting. */
  holdsUp?(requestId: string): boolean;
  /** For a frame or resource, its tab's document. The method is empty when it is not known. */
  page?: { url: string; method: string };
}

export interface Response extends ResponseHead {
  /** The proxy's origin, on a 407. */
  proxy?: string;
  /** Set when the browser is about to ask for this realm, which shows that it holds no login for it. */
  browserAsks?: Realm;
  certificate?: () => Promise<Uint8Array | undefined>;
}

export type Verdict =
  /** Leave the response to the browser, dialog included. */
  | { do: 'pass' }
  /** Let the page have the response, with no dialog. */
  | { do: 'show' }
  /** Repeat the request with this login. */
  | { do: 'retry'; login: Login }
  /** Nothing of the response may reach the page. */
  | { do: 'block' };

export const PASS: Verdict = { do: 'pass' };
export const SHOW: Verdict = { do: 'show' };

/** What is known of one request's authentication. It lives in memory only. */
export interface Exchange {
  /** The login that the request carries. With no signature, the browser wrote the header. */
  sent?: { login: Login; signature?: { memo: unknown } };
  /** The login for the next try. */
  next?: Login;
  /** The page set Authorization itself. */
  own?: boolean;
  /** Credentials from the browser's own cache. */
  copy?: Partial<Realm> & { username?: string };
  retries: number;
  /** The tab was sent to location-when-unauthenticated. */
  redirected?: boolean;
}

export type Action =
  | 'accepted'
  | 'verified'
  | 'retried'
  | 'rejected'
  | 'blocked'
  | 'offered'
  | 'prompted'
  | 'redirected'
  | 'suppressed'
  | 'leftToBrowser'
  | 'leftToPage'
  | 'nothing';

/** One response, for the inspector. */
export interface Trace {
  request: Request;
  response: Response;
  sent?: Realm;
  kind?: ResponseKind;
  action: Action;
}
