// What a login is, and how to find one. Only life.ts changes it.
import type { Identity } from '../../../protocol/schemes/scheme.ts';
import type { World } from '../context.ts';
import type { Offer } from '../offers.ts';
import { type Area, type Extent, reach, type Space, sameSpace } from '../space.ts';

/** The browser's own copy of a login: typed into its dialog, or handed to it. */
export interface Copy {
  /** A URL that answered 401 or 407. */
  readonly url: string;
  readonly madeAt: number;
  /** The browser may hold further copies, for pages of other sites. */
  readonly partitioned: boolean;
  /** The browser may have dropped it for a cause that was no logout, so it may be handed the password again. */
  readonly dropped?: true;
  /** It may hold another extension's password, so any header of its scheme is taken for it. */
  readonly displaced?: true;
}

/** Vestibule knows the password. */
export interface Known {
  /** `both`: the browser decides which requests are signed, and Vestibule writes a better header for them. */
  readonly by: 'browser' | 'vestibule' | 'both';
  readonly identity: Identity;
  /** The scheme's state. Absent until a challenge has arrived for this login. */
  readonly state?: unknown;
  readonly copy?: Copy;
}

/** Only the browser knows the password. */
interface Unknown {
  readonly by: 'browser';
  readonly identity?: undefined;
  readonly state?: undefined;
  readonly copy: Copy;
}

export type Signer = Known | Unknown;

export interface Timeout {
  readonly at: number;
  readonly setBy: 'site' | 'user';
}

export type CopyLeft =
  /** It is kept from being sent, until it is evicted. */
  | 'withheld'
  /** It is withheld, and an eviction has failed. */
  | 'stuck'
  /** It is evicted for the site's own pages, and withheld on other sites' pages. */
  | 'partitioned'
  /** It is evicted, and whatever another extension may have put in its place is withheld. */
  | 'refillable'
  /** The background evicted it, but a browser may keep its tabs' copies apart from the background's. */
  | 'unconfirmed';

/** docs/architecture.md draws the transitions. */
export type Life = Readonly<
  /** The browser's dialog has asked. A later success at the offer's URL means that the user answered. */
  | { is: 'asked'; since: number; signer?: undefined }
  /** The server has not judged the password yet. It is forgotten at `until`. */
  | { is: 'onTrial'; until: number; signer: Known }
  | { is: 'active'; since: number; signer: Signer; timeout?: Timeout }
  /** It was accepted, and one request finds out whether it still holds. */
  | { is: 'rechecking'; signer: Known; timeout?: Timeout }
  | { is: 'ended'; copy: Copy; left: CopyLeft; signer?: undefined }
>;

export interface Remember {
  automatic: boolean;
  /** The saved login that takes this password, in place of a new one. */
  updates?: string;
}

/** What comes with a saved password. */
export interface Terms {
  /** Who saved it: the user, or an administrator. */
  is: 'saved' | 'policy';
  /** The part of the origin to which it is limited. */
  bounds?: Extent;
}

/** A saved login that the user picked for an address which it does not cover. */
export interface Borrowed {
  is: 'borrowed';
  entryId: string;
  bounds?: Extent;
  /** Once the server has accepted it, the entry is widened to this host and its like. */
  widens?: boolean;
  savedId?: undefined;
}

/** The provenance of the password. Every source but `page` is an act of the user's. */
export type Source = Readonly<
  /** Typed into Vestibule. `remember` stands until the login is saved, and `unsaved` says that this has failed. */
  | { is: 'form'; savedId?: string; remember?: Remember; unsaved?: boolean }
  /** Picked from the saved logins, or `automatic`. */
  | (Terms & { savedId: string; automatic: boolean })
  | Borrowed
  /** The browser asked, and sent that very request again, which it does only once it has been answered. */
  | { is: 'dialog'; savedId?: undefined }
  /** The browser has it, and nothing shows that the user gave it: a page or an address can have made it. */
  | { is: 'page'; savedId?: undefined }
>;

export interface Login<Stage extends Life['is'] = Life['is']> extends Area {
  readonly space: Space;
  readonly offer: Offer;
  readonly username?: string;
  /** The tab in which it began. */
  readonly tabId: number;
  readonly source: Source;
  /** What the site has shown of itself under this login. */
  readonly served?: Readonly<{ pages: number; sendsControl: boolean }>;
  /** After a switch of account: the other tabs, which are loaded again once the server has accepted. */
  readonly followers?: readonly { tabId: number; url: string }[];
  readonly life: { [Each in Life as Each['is']]: Each }[Stage];
}

/** A space has at most one live login. */
export type LiveLogin = Login<'onTrial' | 'active' | 'rechecking'>;

type Logins = { readonly logins: readonly Login[] };

export const isIn = <Stage extends Life['is']>(
  login: Login,
  ...stages: Stage[]
): login is Login & Login<Stage> => stages.includes(login.life.is as Stage);

export const loginsIn = <Stage extends Life['is']>({ logins }: Logins, ...stages: Stage[]): Login<Stage>[] =>
  logins.filter((login) => isIn(login, ...stages));

export const liveLogins = (state: Logins): LiveLogin[] => loginsIn(state, 'onTrial', 'active', 'rechecking');

/** A login that was live before an `await` may have ended since. */
export const isLive = ({ logins }: Logins, login: LiveLogin): boolean => logins.includes(login);

export const isAccepted = ({ life }: LiveLogin): boolean => life.is !== 'onTrial';

/** Whether one header fits all of a login's requests. */
export const isFixed = ({ platform }: World, { space }: Login): boolean =>
  platform.schemes(space.scheme).signing === 'fixed';

export const isAutomatic = ({ source }: Login): boolean => 'automatic' in source && source.automatic;

export const isUsersOwn = ({ source }: Login): boolean => source.is !== 'page';

export const boundsOf = ({ source }: Login): Extent | undefined =>
  'bounds' in source ? source.bounds : undefined;

/** Whether Vestibule may send a login's password to a URL of its origin, or give it to the browser for one. */
export function mayGoTo(login: Login, url: string): boolean {
  const bounds = boundsOf(login);
  return !bounds || reach(bounds, url) > 0;
}

export const browserHolds = ({ life: { signer } }: LiveLogin): boolean =>
  signer.copy !== undefined && !signer.copy.dropped;

export const loginFor = (state: Logins, space: Space): LiveLogin | undefined =>
  liveLogins(state).find((login) => sameSpace(login.space, space));

export const endedFor = (state: Logins, space: Space): Login<'ended'> | undefined =>
  loginsIn(state, 'ended').findLast((login) => sameSpace(login.space, space));

/** The ended logins whose copies must not be sent. */
export const withheldLogins = (state: Logins): Login<'ended'>[] =>
  loginsIn(state, 'ended').filter(({ life }) => life.left !== 'unconfirmed');

export const deadlineOf = ({ life }: LiveLogin): number | undefined =>
  life.is === 'onTrial' ? life.until : life.timeout?.at;

export const isOverdue = (login: LiveLogin, now: number): boolean => (deadlineOf(login) ?? Infinity) <= now;
