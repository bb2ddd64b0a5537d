// Requests and responses as a transport reports them, and what it is told to do with them.
import type { ParsedResponse, Realm, ResponseKind } from '../../protocol/response.ts';
import type { Challenge } from '../../protocol/scan.ts';
import type { Identity } from '../../protocol/schemes/scheme.ts';
import type { SentLogin } from './exchange/sent.ts';

/** Stands for a page whose origin the browser does not tell. No login can name it. */
export const UNKNOWN_PAGE = 'null';

export type Request = Readonly<{
  /** Stays the same across redirects and retries. */
  id: string;
  /** As `plainUrl` gives it. */
  url: string;
  origin: string;
  method: string;
  /** Negative for a request of no tab. */
  tabId: number;
  store: string;
  /** `fetch` includes XMLHttpRequest. `speculative` is a prefetch or prerender. */
  kind: 'document' | 'frame' | 'fetch' | 'resource' | 'speculative';
  /**
   * `origin`: a document, or a request by a page of the same origin in a tab of the same origin.
   * `site`: the tab shows the same site, so the browser looks among the same copies of logins.
   */
  from: 'origin' | 'site' | 'elsewhere';
  /** The origin of the page or frame that made it. */
  initiator?: string;
  /** The origins of the pages and redirects that led to this document, or to the page of any other request. */
  askers(): Promise<readonly string[]>;
  /** The browser will not ask for its password: it is a sub-resource of another origin. */
  unaskable?: boolean;
  /** When the transport got the event. */
  at: number;
  /** Whether the transport can carry out the verdict `repeat`. */
  repeatable: boolean;
  /** The username and password in its URL. */
  userinfo?: Identity;
  /** The requests that cannot go on while this one is kept waiting, by id. */
  holdsUp?: ReadonlyMap<string, { origin: string; tabId: number }>;
  /** For a frame or resource, its tab's document. The method is empty when it is not known. `fresh`: it has just come. */
  page?: { url: string; method: string; fresh?: boolean };
  /** Whether its tab has set off elsewhere since this event. */
  isLeft?(): boolean;
  /** Where showing the response would drop a navigation that has yet to begin: resolves once that has begun. */
  left?(): Promise<void>;
  /** For a document: resolves when the tab shows it, or never will. False if the tab is going elsewhere. */
  shown?(): Promise<boolean>;
}>;

export interface Response extends ParsedResponse {
  /** The proxy's origin, on a 407. */
  proxy?: string;
  /** The browser asks for a password for this realm, which shows that it holds none. */
  asks?: Realm;
  /** The origin of the proxy that it came through, where the browser tells. */
  via?: string;
  /** Whether it came from the browser's cache of pages, and so says nothing of a login. It may not be known. */
  cached?: boolean;
  certificate?: () => Promise<Uint8Array | undefined>;
}

/** What becomes of a request's Authorization header: a new value, or with none, its removal. */
export interface Signing {
  header?: string;
  /** The header's name, if that is another. */
  field?: string;
  /** The answer must come from the server, not from a cache. */
  revalidate?: boolean;
}

export type Verdict =
  /** Leave the response to the browser, dialog included. With `only`, it is to see no other challenge. */
  | { do: 'pass'; only?: Challenge }
  /** Let the page have the response, with no dialog. */
  | { do: 'show' }
  /** Send the request again. */
  | { do: 'repeat' }
  /** Answer the browser's request for a password. It signs the retry, and keeps a copy. */
  | { do: 'answer'; identity: Identity; sent: SentLogin }
  /** Nothing of the response may reach the page. */
  | { do: 'block'; isBusy?: boolean };

export const PASS = { do: 'pass' } as const;
export const SHOW: Verdict = { do: 'show' };
export const BLOCK: Verdict = { do: 'block' };
export const REPEAT: Verdict = { do: 'repeat' };

export const isPageOrFrame = ({ kind }: Request): boolean => kind === 'document' || kind === 'frame';

/** Whether a request may be sent twice. */
export const isSafe = ({ method }: Request): boolean => method === 'GET' || method === 'HEAD';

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
