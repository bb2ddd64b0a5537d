import type { Identity } from '../../protocol/schemes/scheme.ts';
import type { AuthCache } from './auth-cache/auth-cache.ts';
import type { Request } from './http.ts';
import type { LiveLogin, Login } from './logins/login.ts';
import type { Platform, Transport } from './ports.ts';
import type { Place } from './space.ts';
import type { State } from './state.ts';

/** The login that a request carries. */
export interface Sent {
  login: LiveLogin;
  by: 'browser' | 'vestibule';
  /** What the scheme needs to judge the response. Without it, the status decides. */
  memo?: { state: unknown; value: unknown };
}

/** What is known of one request's authentication, across its retries. It lives in memory only. */
export interface Exchange {
  id: string;
  header?:
    | ({ is: 'login' } & Sent)
    /** The page set Authorization itself, or put a password in the URL. */
    | { is: 'page'; scheme?: string }
    /** The browser added a login that Vestibule does not know yet. */
    | { is: 'unknown'; scheme: string; realm?: string; username?: string; password?: string }
    /** Vestibule kept the browser's copy off it. The browser will take a 401 for a refusal of that copy. */
    | { is: 'withheld'; login?: LiveLogin }
    /** The browser was given this login, and took another extension's answer instead. */
    | { is: 'overruled'; login: LiveLogin };
  /** Whether its last try came from the browser with a header, whatever became of that. */
  cameSigned?: boolean;
  /** Who answers the challenge that this request got at `url`. */
  answer?: { url: string; by: LiveLogin | 'dialog' };
  retries: number;
  /** The browser has just been given the password for it. */
  handed?: boolean;
  /** How often the browser has preferred another extension's answer. */
  overruled?: number;
  /** The transport was told to repeat it, and it has not left again yet. */
  repeating?: boolean;
  /** It has had the one further try that an accepted password gets. */
  rechecked?: boolean;
}

/** The request that finds out whether a password holds, while the others wait. */
export interface Test {
  exchange: Exchange;
  waiting: number;
  over: Promise<void>;
  end(): void;
  cancelTimer(): void;
}

/** A request that is held behind a prompt. */
export interface Held {
  promptId: string;
  request: Request;
  resolve(submitted: boolean): void;
}

/** A header for the next load of one URL in one tab. */
export interface SignedLoad {
  tabId: number;
  url: string;
  header: string;
  login: LiveLogin;
  exchange: Exchange;
}

/** The duty to check the proof in a response. It lasts from the signing of a request to its end. */
export interface Check extends Place {
  tabId: number;
  sent: Sent;
}

/** What the parts of the session share. */
export interface Context {
  state: State;
  platform: Platform;
  transport: Transport;
  cache: AuthCache;
  exchanges: Map<string, Exchange>;
  /** By request. Unlike an exchange, none is dropped to make room. */
  checks: Map<string, Check>;
  /** The latest responses whose proofs held, by store, URL and proof. */
  proved: Map<string, true>;
  /** The logins from before a stop of the background, whose requests may have left unrecorded. */
  restored: WeakSet<Login>;
  /** The keys of the spaces where the browser prefers another extension's answers to Vestibule's. */
  contested: Map<string, true>;
  /** How often the saved logins have been locked. */
  locks: number;
  tests: Map<LiveLogin | string, Test>;
  held: Set<Held>;
  loads: Set<SignedLoad>;
  /** Called once, when the tab of their key shows its next document. */
  onShown: Map<number, () => void>;
  /** By tab: the hosts whose sub-resources may call for an automatic login on its page. */
  secondHosts: Map<number, readonly string[]>;
  /** By tab: the origin on show, if a login is saved that is sent there unasked. */
  unasked: Map<number, string>;
  /** The passwords that the browser was seen to send for its own logins, so that they can be saved. Never stored. */
  seenPasswords: WeakMap<Login, Identity>;
  /** Called once, when the server accepts the login of their key. */
  onAccepted: WeakMap<Login, () => void>;
  /** Tabs that closed lately. Their last responses may still be on the way. */
  closed: Map<number, true>;
  /**
   * A change of the state commits by itself. This is for waiting until the browser follows it, and for what the plan
   * takes from outside the state. It resolves once a pass that began after the call is done, and never rejects.
   */
  commit(): Promise<void>;
}

/** A request authenticates to its proxy and to its site apart. */
export const exchangeKey = (requestId: string, proxy = false): string =>
  proxy ? `proxy ${requestId}` : requestId;

export function exchangeOf({ exchanges }: Context, id: string, proxy = false): Exchange {
  const exchange = exchanges.get(exchangeKey(id, proxy)) ?? { id, retries: 0 };
  exchanges.set(exchangeKey(id, proxy), exchange);
  return exchange;
}

export const sentIn = (exchange: Exchange | undefined): Sent | undefined =>
  exchange?.header?.is === 'login' ? exchange.header : undefined;

/** The login with which a request is being repeated at this URL. */
export const answerAt = (exchange: Exchange | undefined, url: string): LiveLogin | 'dialog' | undefined =>
  exchange?.answer?.url === url ? exchange.answer.by : undefined;

export const delay = ({ platform }: Context, milliseconds: number): Promise<void> =>
  new Promise((resolve) => platform.setTimer(milliseconds, resolve));
