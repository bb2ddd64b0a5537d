import { directoryOf } from '../../../protocol/paths.ts';
import { isConnectionBased } from '../../../protocol/schemes/native.ts';
import type { Identity } from '../../../protocol/schemes/scheme.ts';
import { change, changedInside } from '../change.ts';
import type { Context, World } from '../context.ts';
import type { Request } from '../http.ts';
import { challengeOf, type Offer } from '../offers.ts';
import { extend, type Space, sameSpace, spaceKey } from '../space.ts';
import {
  type Copy,
  type CopyLeft,
  type Known,
  type LiveLogin,
  type Login,
  liveLogins,
  loginsIn,
  type Source,
  type Timeout,
} from './login.ts';

/** How long a password that no request has tried yet is kept. */
const UNTRIED_LIFETIME = 5 * 60_000;
const MAX_ASKED = 20;

const add = ({ state }: Context, login: Login): void => change(state, { logins: [...state.logins, login] });

function changeSigner(login: LiveLogin, changes: Partial<Known>): void {
  const { life } = login;
  if (life.signer.identity) change(login, { life: { ...life, signer: { ...life.signer, ...changes } } });
}

/** Takes logins out of the state, and leaves nothing of them. */
export function discard({ state }: Context, matches: (login: Login) => boolean): void {
  change(state, { logins: state.logins.filter((login) => !matches(login)) });
}

const discardIn = (context: Context, space: Space, ...stages: Login['life']['is'][]) =>
  discard(context, (login) => stages.includes(login.life.is) && sameSpace(login.space, space));

/** A new copy takes the place of the one that an ended login left, but not on other sites' pages. */
const discardOverwritten = (context: Context, space: Space) =>
  discard(
    context,
    (login) =>
      login.life.is === 'ended' && login.life.left !== 'partitioned' && sameSpace(login.space, space),
  );

/** → asked */
export function askedByBrowser(context: Context, offer: Offer, tabId: number): void {
  const { space, url } = offer;
  const [oldest] = loginsIn(context.state, 'asked').slice(-MAX_ASKED, 1 - MAX_ASKED);
  discard(
    context,
    (login) =>
      login === oldest ||
      (login.life.is === 'asked' && login.offer.url === url && sameSpace(login.space, space)),
  );
  const life = { is: 'asked', since: context.platform.now() } as const;
  add(context, { space, offer, tabId, paths: [], foreign: [], source: { is: 'page' }, life });
}

/** asked, or ended with an unconfirmed eviction, or nothing → active: the browser turns out to hold a login. */
export function foundInBrowser(
  context: Context,
  offer: Offer,
  tabId: number,
  copy: Copy,
  provenance: 'dialog' | 'page',
  username?: string,
): LiveLogin {
  const { space, url } = offer;
  discardIn(context, space, 'asked');
  discardOverwritten(context, space);
  const life = { is: 'active', since: context.platform.now(), signer: { by: 'browser', copy } } as const;
  const login: LiveLogin = {
    space,
    offer,
    tabId,
    username,
    paths: [],
    foreign: [],
    source: { is: provenance },
    life,
  };
  add(context, login);
  extend(login, [directoryOf(url)], url, liveLogins(context.state));
  return login;
}

/** The browser signs where it can. One that lets Vestibule sign every request does not get a weaker variant. */
export function signerFor(
  { transport, contested }: World,
  offer: Offer,
  identity: Identity,
): 'browser' | 'vestibule' {
  if (isConnectionBased(offer.space.scheme)) return 'browser';
  const browsers =
    !offer.optional && !contested.has(spaceKey(offer.space)) && transport.canSign(offer, identity);
  return browsers ? 'browser' : 'vestibule';
}

/** → on trial */
export function startTrial(
  context: Context,
  offer: Offer,
  tabId: number,
  identity: Identity,
  source: Source,
): LiveLogin {
  const { space } = offer;
  const until = context.platform.now() + UNTRIED_LIFETIME;
  const life = {
    is: 'onTrial',
    until,
    signer: { by: signerFor(context, offer, identity), identity },
  } as const;
  const login = { space, offer, tabId, username: identity.username, paths: [], foreign: [], source, life };
  discardIn(context, space, 'asked');
  add(context, login);
  return login;
}

/** Readies a login to answer a challenge of its space. */
export function applyChallenge(context: Context, login: LiveLogin, offer: Offer): void {
  const scheme = context.platform.schemes(offer.space.scheme);
  const challenge = challengeOf(offer);
  const { state, identity } = login.life.signer;
  if (state === undefined) changeSigner(login, { state: scheme.begin(challenge, offer.url) });
  else scheme.hear?.(state, challenge);
  changedInside(login);
  if (identity && signerFor(context, offer, identity) === 'vestibule') signBy(login, 'vestibule');
  extend(
    login,
    offer.unasked ? ['/'] : scheme.paths(challenge, offer.url),
    offer.url,
    liveLogins(context.state),
  );
}

/** The page for which a password was entered now names another realm, or says more of this one. */
export function replaceOffer(login: LiveLogin, offer: Offer): void {
  const renamed = !sameSpace(login.space, offer.space);
  change(login, { offer, space: offer.space });
  if (renamed) changeSigner(login, { state: undefined });
}

export const signBy = (login: LiveLogin, by: Known['by']): void => changeSigner(login, { by });

/** on trial or rechecking → active */
export function accept({ platform }: Context, login: LiveLogin): void {
  const { life } = login;
  if (life.is === 'active') return;
  const timeout = life.is === 'rechecking' ? life.timeout : undefined;
  change(login, { life: { is: 'active', since: platform.now(), signer: life.signer, timeout } });
}

/** active → rechecking. Only a password that Vestibule knows can be tried again. */
export function recheck(login: LiveLogin): void {
  const { life } = login;
  if (life.is === 'active' && life.signer.identity)
    change(login, { life: { is: 'rechecking', signer: life.signer, timeout: life.timeout } });
}

/** The browser gets a copy. */
export function handOver(context: Context, login: LiveLogin, { url, from }: Request): void {
  const { copy } = login.life.signer;
  const partitioned = Boolean(copy?.partitioned) || (from === 'elsewhere' && !login.space.proxy);
  changeSigner(login, {
    copy: { url, madeAt: copy?.madeAt ?? context.platform.now(), partitioned, displaced: copy?.displaced },
  });
  discardOverwritten(context, login.space);
}

export function copyDropped(login: LiveLogin): void {
  const { copy } = login.life.signer;
  if (copy) changeSigner(login, { copy: { ...copy, dropped: true } });
}

/** The browser took another extension's password for its copy, so Vestibule writes the header over it. */
export function copyDisplaced(login: LiveLogin): void {
  const { copy } = login.life.signer;
  if (copy) changeSigner(login, { by: 'vestibule', copy: { ...copy, displaced: true } });
}

export function copyPartitioned(login: LiveLogin): void {
  const { life } = login;
  const { copy } = life.signer;
  if (life.is === 'active' && copy)
    change(login, { life: { ...life, signer: { ...life.signer, copy: { ...copy, partitioned: true } } } });
}

/**
 * active or rechecking → active, with the password forgotten: the login lasts as long as the browser's copy.
 * False when it cannot go on like that.
 */
export function leaveToBrowser({ platform }: Context, login: LiveLogin): boolean {
  const { life } = login;
  const { by, copy } = life.signer;
  if (life.is === 'onTrial' || by === 'vestibule' || !copy || copy.dropped) return false;
  change(login, {
    life: { is: 'active', since: platform.now(), signer: { by: 'browser', copy }, timeout: life.timeout },
  });
  return true;
}

export function limitTime(login: LiveLogin, timeout: Timeout | undefined): void {
  const { life } = login;
  if (life.is === 'onTrial') return;
  const putsOff = timeout?.setBy === 'user' && timeout.at >= (life.timeout?.at ?? Infinity);
  change(login, { life: { ...life, timeout } }, putsOff ? 'soon' : 'now');
}

export function noteServed(login: LiveLogin, isPage: boolean, hasControl: boolean): void {
  const { pages, sendsControl } = login.served ?? { pages: 0, sendsControl: false };
  if ((isPage && pages < 2) || (hasControl && !sendsControl))
    change(login, { served: { pages: pages + Number(isPage), sendsControl: sendsControl || hasControl } });
}

export const noteSource = (login: LiveLogin, source: Source): void => change(login, { source });

/** Any live stage → ended, if the browser may hold a copy, and else → nothing. */
export function end(context: Context, login: LiveLogin): Login<'ended'> | undefined {
  const { copy } = login.life.signer;
  discard(context, (each) => each === login);
  discardIn(context, login.space, 'asked');
  return copy && copyRemains(context, login, copy);
}

/** nothing → ended: a login that is over has a copy in the browser. */
export function copyRemains(context: Context, login: LiveLogin, copy: Copy): Login<'ended'> {
  discardOverwritten(context, login.space);
  // The browser would answer a challenge for this realm anywhere on the origin.
  const ended = {
    ...login,
    paths: ['/', ...login.paths],
    life: { is: 'ended', copy, left: 'withheld' } as const,
  };
  add(context, ended);
  return ended;
}

export const noteLeft = (login: Login<'ended'>, left: CopyLeft): void =>
  change(login, { life: { ...login.life, left } });

/** The browser dropped its copy and asked about `url`, where another extension may have given it any other. */
export const mayBeRefilled = (login: Login<'ended'>, url: string): void =>
  change(login, {
    life: { is: 'ended', left: 'refillable', copy: { ...login.life.copy, url, displaced: true } },
  });

/** ended → nothing, unless pages of other sites may still have copies. */
export function evicted(context: Context, login: Login<'ended'>): void {
  const { copy, left: before } = login.life;
  // Where the background can clear them, `evict` is still to do that, unless it has given up.
  const left =
    copy.partitioned && (context.transport.clearCopies ? before !== 'stuck' && before : 'partitioned');
  if (left) noteLeft(login, left);
  else discard(context, (each) => each === login);
}

/** Keeps the password of a login that the browser got by itself, in memory, so that one click can save it. */
export function notePassword(
  context: Context,
  login: LiveLogin,
  { username, password }: Partial<Identity>,
): void {
  const isBrowsers = login.source.is === 'dialog' || login.source.is === 'page';
  if (isBrowsers && username === login.username && username !== undefined && password !== undefined)
    context.seenPasswords.set(login, { username, password });
}
