// A browser has a cache of logins of its own, and each browser's behaves differently. This is all that the session
// asks about that. The files beside this one give each browser's answers.
import type { Identity } from '../../../protocol/schemes/scheme.ts';
import type { Context, Exchange } from '../context.ts';
import type { RoundTrip } from '../exchange/round-trip.ts';
import type { Request, Response, Verdict } from '../http.ts';
import type { LiveLogin, Login } from '../logins/login.ts';
import type { Offer } from '../offers.ts';
import type { Space } from '../space.ts';
import type { Tab } from '../tabs/tab.ts';

export type Caveat = 'dialogStays' | 'ownHeader' | 'certificateOnce';

export interface AuthCache {
  // Who signs.

  /** Whether the browser can answer this challenge with this identity. */
  canSign(offer: Offer, identity: Identity): boolean;
  /** Whether Vestibule is to write over the browser's header, for a login that this response has accepted. */
  needsBetterHeader(login: LiveLogin, response: Response): boolean;
  /** Readies a password that was entered in the toolbar for the load that tries it. */
  beforeFirstLoad(context: Context, login: LiveLogin, load: Request): Promise<void>;
  /** Sees to it that a challenged page carries Vestibule's header when it is loaded again. */
  beforeReload(context: Context, login: LiveLogin, exchange: Exchange, request: Request): Promise<void>;

  // What was sent.

  /** Whether a 401 is reported as a response first, and then once more as the request for a password. */
  reportsBeforeAsking: boolean;
  /** The login that the browser put on a request on which no header was seen, as far as that can be told. */
  presumeSent(context: Context, request: Request, response: Response): LiveLogin | undefined;
  /** Whether a request's header stays on the browser's retry, whatever the browser is told. */
  pinsHeader(exchange: Exchange): boolean;
  /** A request with no known login got no challenge. It may have left a login in the browser all the same. */
  afterUnknownHeader(context: Context, request: Request, response: Response): Promise<void>;

  // What a 401 drops.

  /** The browser asks for a password for this space. */
  onAsking(context: Context, space: Space, request: Request, exchange: Exchange): void;
  /** Whether a response that has no challenge for the copy which was sent makes the browser drop that. */
  dropsUnasked(response: Response, space: Space): boolean;
  /** Whether a refusal drops the copy, although the browser has not asked for its realm. */
  dropsOnRefusal(roundTrip: RoundTrip, login: LiveLogin): boolean;
  /** Whether the browser takes a refusal of a page's own credentials on this request for one of its copy. */
  blamesCopyFor(request: Request): boolean;

  // How to retry.

  /** The verdict that lets the browser retry a reported 401 by itself, where that is the better way. */
  leaveRetry(context: Context, roundTrip: RoundTrip, login: LiveLogin): Verdict | undefined;
  /** Waits until the browser may be given the password. False when the request has to go without. */
  beforeAnswer(context: Context, roundTrip: RoundTrip, login: LiveLogin): Promise<boolean>;
  /** The verdict that has the transport repeat a request. */
  repeat(context: Context, roundTrip: RoundTrip): Verdict;
  /** Gets a login onto a second host's sub-resource, for which the browser will not ask. */
  signEmbedded(context: Context, roundTrip: RoundTrip, login: LiveLogin): Promise<Verdict>;
  /** The hosts of a page's own domain that have an automatic login, and for which the browser may not ask. */
  unaskableHosts(context: Context, origin: string): Promise<string[]>;
  /** The browser's dialog is left to ask for a tab's document. */
  onDialog(tab: Tab): void;
  /** The browser's request for a password is cancelled. Resolves to whether the page has to be loaded again. */
  onCancel(context: Context, roundTrip: RoundTrip, wanted: Verdict, tab?: Tab): Promise<boolean>;
  /** Whether the browser's dialog will show for a challenge even so, and no prompt is to come beside it. */
  dialogTakesOver(context: Context, roundTrip: RoundTrip, space: Space): boolean;

  // How to evict.

  /** Tries to make the browser give up an ended login's copy now. */
  evict(context: Context, login: Login<'ended'>): Promise<void>;
  /** The same, by way of a tab that a logout is about to load again. */
  evictThrough(context: Context, tabId: number, url: string): Promise<void>;
  /** Evicts without the server, where that can be done. */
  clear(context: Context, login: Login<'ended'>): Promise<void>;
  /** The other logins that `clear` would end. */
  endedWith(context: Context, login: Login<'ended'>): LiveLogin[];
  /** What is left of a partitioned copy once a 401 has evicted the site's own. Undefined for nothing. */
  leftInPartitions(login: Login<'ended'>): Login<'ended'>['life']['left'] | undefined;

  // What the user has to be told.

  /** What the browser does not allow in a tab as it is now. */
  caveats(context: Context, tabId: number, login?: LiveLogin): Caveat[];
  /** The origins whose requests went their own way while the background was stopped. */
  missedWhileStopped(context: Context): string[];
}
