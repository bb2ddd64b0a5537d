import { RecentMap } from '../protocol/recent-map.ts';
import type { FindScheme } from '../protocol/schemes/registry.ts';
import type { Identity } from '../protocol/schemes/scheme.ts';
import type { Exchange, Request, Trace } from './exchange.ts';
import type { SiteSettings } from './settings.ts';
import { emptyState, type Leftover, type Login, type Offer, STATE_VERSION, type State } from './state.ts';

/** What differs between browsers. A transport provides it. */
export interface Carrier {
  /** Whether responses can be checked before the page gets them, as Mutual needs. */
  checksResponses: boolean;
  /** Whether the header that the browser adds from its own cache is visible. */
  seesCopies: boolean;
  /** Makes the browser match the state: rules, listeners, attachments. */
  sync(): Promise<void>;
  /** Gets the site to challenge again, so that a login from the toolbar is tried. */
  start(login: Login, url: string): Promise<void>;
  /** Tries to evict the browser's copy now. */
  evict(leftover: Leftover): Promise<void>;
}

/** The world outside the session logic. */
export interface Host {
  now(): number;
  /** Returns a function that cancels the timer. */
  setTimer(milliseconds: number, run: () => void): () => void;
  save(state: State): Promise<void>;
  /** Brings the toolbar, prompt windows and alarms in line with the state. */
  present(): Promise<void>;
  schemes: FindScheme;
  settings(origin: string): SiteSettings;
  saved: {
    /** `stronger`: a login for this site was saved under a stronger scheme. */
    find(
      offer: Offer,
    ): Promise<{ known: boolean; stronger?: boolean; automatic?: Identity & { id: string } }>;
    accepted(login: Login): void;
    rejected(id: string): void;
  };
  /** The document that a tab was last seen to show. It may get there before its response is dealt with. */
  shownIn(tabId: number): string | undefined;
  navigate(tabId: number, url: string): Promise<void>;
  reload(tabId: number): Promise<void>;
  trace(trace: Trace): void;
}

export interface Turn {
  requestId: string;
  over: Promise<void>;
  end(): void;
  cancelTimer(): void;
}

export interface Waiter {
  promptId: string;
  request: Request;
  resolve(submitted: boolean): void;
}

export interface Session {
  state: State;
  host: Host;
  carrier: Carrier;
  exchanges: Map<string, Exchange>;
  turns: Map<Login, Turn>;
  waiters: Set<Waiter>;
  /** Applies and stores the state. Resolves once a pass that began after the call is done. */
  commit(): Promise<void>;
  /** Commits soon, for changes that are safe to lose. */
  touch(): void;
}

const TOUCH_DELAY = 250;
const MAX_EXCHANGES = 2000;

export function createSession(host: Host, carrier: Carrier, stored?: State): Session {
  const state = stored?.version === STATE_VERSION ? stored : emptyState();
  for (const login of state.logins) if (login.state) host.schemes(login.space.scheme).resume?.(login.state);

  let running: Promise<unknown> = Promise.resolve();
  let queued: Promise<void> | undefined;
  let touched = false;

  function commit(): Promise<void> {
    queued ??= running.then(async () => {
      queued = undefined;
      // The browser is changed first: a stop in between then never leaves a stored logout that still signs.
      try {
        await carrier.sync();
      } finally {
        await host.save(state);
        await host.present();
      }
    });
    running = queued.catch(() => {});
    return queued;
  }

  function touch(): void {
    if (touched) return;
    touched = true;
    host.setTimer(TOUCH_DELAY, () => {
      touched = false;
      void commit();
    });
  }

  return {
    state,
    host,
    carrier,
    exchanges: new RecentMap(MAX_EXCHANGES),
    turns: new Map(),
    waiters: new Set(),
    commit,
    touch,
  };
}

/** A request authenticates to its proxy and to its site apart. */
export const exchangeKey = (requestId: string, proxy = false): string =>
  proxy ? `proxy ${requestId}` : requestId;

export function exchangeOf({ exchanges }: Session, requestId: string, proxy = false): Exchange {
  const key = exchangeKey(requestId, proxy);
  let exchange = exchanges.get(key);
  if (!exchange) {
    exchange = { retries: 0 };
    exchanges.set(key, exchange);
  }
  return exchange;
}
