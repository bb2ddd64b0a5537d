import type { ChallengeProblem, Identity } from '../protocol/schemes/scheme.ts';
import type { Extent, Space } from './space.ts';

/** Why a challenge cannot be answered. `needsFullBuild`: this build cannot sign each request. */
export type OfferProblem = ChallengeProblem | 'needsFullBuild';

/** A challenge that the user can answer. */
export interface Offer {
  space: Space;
  /** The URL that gave the challenge. */
  url: string;
  params: [string, string][];
  strength: number;
  optional: boolean;
  /** Whether the browser could answer it by itself. */
  native: boolean;
  /** Whether Vestibule took charge of it, so that the browser's dialog stays away. */
  ours?: boolean;
  /** The site has used, or now also offers, a stronger scheme. */
  weaker?: boolean;
  username?: string;
  problem?: OfferProblem;
}

export interface Remember {
  automatic: boolean;
}

export interface Login extends Extent {
  space: Space;
  offer: Offer;
  /** Absent when the password went into the browser's own dialog. */
  identity?: Identity;
  username?: string;
  /** The scheme's state. Absent until a challenge has arrived for this login. */
  state?: unknown;
  accepted: boolean;
  /** An accepted login that was challenged again. One request finds out whether it still holds. */
  doubted?: boolean;
  /** A URL that answered 401 or 407. Set when the browser's own cache may hold this login. */
  copiedAt?: string;
  /** The browser may hold further copies, for pages of other sites. */
  scattered?: boolean;
  /** The browser cannot be left to sign: the space has optional pages, or a scheme that it lacks. */
  unasked?: boolean;
  deadline?: number;
  /** Whether the deadline is the site's logout-timeout. */
  siteTimeout?: boolean;
  /** The tab in which the login began. */
  tabId: number;
  /** The user started it in a form, which is still there to report a refusal. */
  byHand?: boolean;
  savedId?: string;
  remember?: Remember;
}

/** The browser's own copy of a login that has ended. It is kept from being sent until it is evicted. */
export interface Leftover extends Extent {
  space: Space;
  url: string;
  username?: string;
  scattered?: boolean;
  /** Only scattered copies remain. */
  evicted?: boolean;
  /** An eviction was tried and failed. */
  stuck?: boolean;
}

/** A challenge that was left to the browser's dialog. A later success at its URL means a login. */
export interface Attempt {
  offer: Offer;
  tabId: number;
  at: number;
}

export interface Page {
  url: string;
  method: string;
  offers: Offer[];
  /** The key of the space under whose login the page was served. */
  login?: string;
  verified?: boolean;
  forbidden?: boolean;
  logoutLocation?: string;
}

export type NoticeCode =
  'rejected' | 'forged' | 'unproven' | 'unreachable' | 'timedOut' | 'debuggerClosed' | 'resend';

export interface Tab {
  store: string;
  /** The document on show. */
  url?: string;
  /** Recent documents, newest last: Back can show one again with no request. */
  pages: Page[];
  notice?: { code: NoticeCode; origin: string };
  /** The next document follows a logout, so it raises no prompt or dialog. */
  quiet?: boolean;
  /** The browser has shown its own dialog for a document in this tab. */
  hadDialog?: boolean;
  /** An origin whose pages set Authorization themselves in this tab. */
  signsItself?: string;
  /** The response of the document on show went unseen: a service worker gave it. */
  unseen?: boolean;
  /** Navigations that Vestibule caused since the last document that stayed. */
  hops: string[];
}

export interface Prompt {
  id: string;
  offers: Offer[];
  waiting: { tabId: number; url: string; method: string }[];
  windowId?: number;
}

export const STATE_VERSION = 1;

/** All that outlives a stop of the background. It holds passwords, so it belongs in memory-only storage. */
export interface State {
  version: typeof STATE_VERSION;
  logins: Login[];
  leftovers: Leftover[];
  attempts: Attempt[];
  prompts: Prompt[];
  tabs: Record<number, Tab>;
  /** Realms in which nothing logs in by itself, because the user or the site logged out. */
  paused: string[];
  /** The strongest scheme that was accepted, by realm and by directory. */
  strongest: Record<string, number>;
}

export const emptyState = (): State => ({
  version: STATE_VERSION,
  logins: [],
  leftovers: [],
  attempts: [],
  prompts: [],
  tabs: {},
  paused: [],
  strongest: {},
});
