// What the session needs from the world outside it.
import type { Realm } from '../../protocol/response.ts';
import type { FindScheme } from '../../protocol/schemes/registry.ts';
import type { Identity } from '../../protocol/schemes/scheme.ts';
import type { Response, Signing, Trace } from './http.ts';
import type { Loan, PatternLoan } from './logins/loans.ts';
import type { Remember, Terms } from './logins/login.ts';
import type { Offer } from './offers.ts';
import type { Plan } from './plan.ts';
import type { SiteSettings } from './settings.ts';
import type { Place, Space } from './space.ts';
import type { State } from './state.ts';

/** How a browser behaves, as far as a decision depends on it. */
export interface Traits {
  /** Each request can be held and changed as it leaves. Otherwise rules set the headers, and no request waits for them. */
  signsEachRequest: boolean;
  /** A response can be checked before the page gets it, as Mutual needs. */
  checksResponses: boolean;
  /**
   * What a 401 removes from the authentication cache. `sentCopy`: the copy that the request carried, whatever the
   * challenge. `wholeServer`: once the browser asks for a password, all of that server's copies for the tab's site.
   */
  drops: 'sentCopy' | 'wholeServer';
  /** Once a tab has shown the browser's dialog, it shows it even for a page whose challenge was cancelled. */
  keepsDialog: boolean;
  /** It asks for the password of an image from another origin of the same site. */
  asksForImages: boolean;
  /** Whether the browser can answer this challenge with this identity. */
  canSign(offer: Offer, identity: Identity): boolean;
  /** Whether the browser ignores something in this challenge, or in the response that accepted its answer. */
  signsPoorly(offer: Offer, response: Response): boolean;
}

/** All that the session asks of a browser's network layer. None of it calls the session. */
export interface Transport extends Traits {
  /** Makes the browser follow the plan: rules, listeners, attachments. */
  apply(plan: Plan): Promise<void>;
  /** Asks a site from the background, with no cookies and no redirects. Undefined when that tells nothing. */
  probe(
    url: string,
    method: 'GET' | 'HEAD',
    timeout: number,
    signing?: Signing,
  ): Promise<Response | undefined>;
  /** The same by GET, with no login and with this Cookie header or none. A redirect has the status 0, unless it `follows`. */
  visit(
    url: string,
    timeout: number,
    how: { cookie?: string; follows?: boolean },
  ): Promise<Response | undefined>;
  /** Sends credentials that the server must refuse, so that the browser drops its copy. Absent where that cannot work. */
  provokeRefusal?(url: string): Promise<Response | undefined>;
  /** Removes every copy that was made for the origin's domain since then, and closes open connections. */
  clearCopies?(origin: string, since: number): Promise<void>;
  /** The cookie store of every tab that can be heard, if there is only one. That is quicker than asking for a tab's. */
  soleStore?(tabId: number): Promise<string | undefined>;
}

/** The saved logins that fit an offer. */
export interface SavedMatch {
  /** The most specific comes first. */
  ids: string[];
  /** The user's own logins could not be looked at, so only a policy's are here. That is not "none is saved". */
  locked?: boolean;
  /** What they lack is their passphrase. */
  needsPassphrase?: boolean;
  /** By id. */
  terms?: Record<string, Terms>;
  /** One was saved under a stronger scheme. */
  stronger?: boolean;
  automatic?: Identity & { id: string };
  /** None fits, but one is saved for a sibling of the host. */
  hasSibling?: boolean;
  /** One is automatic, but does not name these pages. */
  unnamed?: readonly string[];
}

/** The pages of other sites that are behind a request. `isPart`: it is no page, so nobody could be asked. */
export interface Asking {
  strangers: readonly string[];
  isPart: boolean;
}

export interface Cookie {
  name: string;
  value: string;
  remove(): Promise<unknown>;
}

export interface Platform {
  now(): number;
  /** Returns a function that cancels the timer. */
  setTimer(milliseconds: number, run: () => void): () => void;
  /** If it fails, no older state is left stored. */
  save(state: State): Promise<void>;
  /** Brings the toolbar, the prompt's window and the alarms in line with the plan. */
  present(plan: Plan): Promise<void>;
  schemes: FindScheme;
  settings(origin: string): SiteSettings;
  /** The origins and patterns whose own setting turns Vestibule off. */
  sitesOff(): string[];
  saved: {
    find(offer: Pick<Offer, 'space' | 'url' | 'strength'>, asking?: Asking): Promise<SavedMatch>;
    /** Whether an origin's site has an automatic login, or may have one behind the lock. */
    mayStartNear(origin: string): Promise<boolean>;
    /** The hosts of a `widestDomain` that have an automatic login. `*` may stand for a host's start, or for any host. */
    automaticHosts(domain: string): Promise<readonly string[]>;
    /** The hosts, written in the same way, and the single origins, of the logins that name a page. */
    namedBy(page: string): Promise<{ hosts: readonly string[]; origins: readonly string[] }>;
    /** Those hosts, for all pages. */
    allNamedHosts(): Promise<readonly string[]>;
    /** What a page's fetches to an origin are to carry. */
    loansTo(page: string, place: Place): Promise<Loan[]>;
    /** The same for each pattern as a whole, less the origins and patterns that are `apart`. */
    patternLoansTo(page: string, store: string, apart: readonly string[]): Promise<PatternLoan[]>;
    /** The hosts with a token that a page is likely to call: those of its own domain, or all for a page on this machine. */
    apisNear(page: string): Promise<readonly string[]>;
    /** Whether another port or scheme of an origin's host has an automatic login. */
    automaticBeside(origin: string): Promise<boolean>;
    hasUnasked(origin: string): Promise<boolean>;
    /** The scheme and realm of the login that is sent to a URL unasked, if one is. */
    unaskedFor(url: string): Promise<Realm | undefined>;
    /** Resolves to the id under which the login is saved, if it is. Rejects if it was to be remembered, and is not. */
    accepted(login: {
      offer: Offer;
      identity: Identity;
      savedId?: string;
      remember?: Remember;
    }): Promise<string | undefined>;
    /** Widens an entry to the narrowest pattern that also covers this offer's host. Resolves to whether it did. */
    widen(id: string, offer: Offer): Promise<boolean>;
    rejected(id: string, space: Space): void;
  };
  /** What the browser keeps of a site. */
  site: {
    /** The cookies that a page load sends to a URL. Those that other hosts get too come first. */
    cookies(store: string, url: string): Promise<Cookie[]>;
    dropCache(place: Place): Promise<void>;
    /** Removes its cookies and all that its pages have stored. */
    clear(place: Place): Promise<void>;
  };
  /** Each tab that shows a web page, with the page's origin. */
  openPages(): Promise<[number, string][]>;
  /** Undefined for a tab that has gone. */
  storeOf(tabId: number): Promise<string | undefined>;
  /** As `Request.askers`, for the document that a tab shows. */
  askersOf(tabId: number, url: string): Promise<readonly string[]>;
  /** Whether the user has cleared a site's cookies and data since the plan first listed it under `passwords`. */
  wasCleared(place: Place): Promise<boolean>;
  /** The document that a tab was last seen to show. It may get there before its response is dealt with. */
  shownIn(tabId: number): string | undefined;
  navigate(tabId: number, url: string): Promise<void>;
  reload(tabId: number): Promise<void>;
  /** Puts this URL in the place of a barred address that a tab shows, also in its history. */
  dropUserinfo(tabId: number, url: string): Promise<void>;
  trace(trace: Trace): void;
  /** Reports an error from which the session has recovered. */
  failed(where: string, error: unknown): void;
}
