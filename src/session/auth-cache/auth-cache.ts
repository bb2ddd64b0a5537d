// A browser has a cache of logins of its own, and each browser's behaves differently. This is all that the session
// asks about that. The files beside this one give each browser's answers.
import type { Identity } from '../../protocol/schemes/scheme.ts';
import type { Context, Exchange } from '../context.ts';
import type { RoundTrip } from '../exchange/round-trip.ts';
import type { Request, Response } from '../http.ts';
import type { LiveLogin } from '../logins/login.ts';
import type { Offer } from '../offers.ts';
import type { Space } from '../space.ts';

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
}
