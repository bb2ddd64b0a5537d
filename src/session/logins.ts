import { directoryOf, exactPath } from '../protocol/paths.ts';
import type { Challenge } from '../protocol/scan.ts';
import type { Session } from './session.ts';
import { closest, type Extent, reach, type Space, sameSpace, spaceKey } from './space.ts';
import type { Login, Offer } from './state.ts';

const MAX_PATHS = 64;
/** How long a password that no request has tried yet is kept. */
const UNTRIED_LIFETIME = 5 * 60_000;

export const challengeOf = ({ space, params }: Offer): Challenge => ({
  scheme: space.scheme,
  params: new Map(params),
});

export const loginFor = ({ state }: Session, space: Space): Login | undefined =>
  state.logins.find((login) => sameSpace(login.space, space));

/** A pause outlasts a change of scheme. */
export const pauseKey = (space: Space): string => spaceKey({ ...space, scheme: '' });

/** Starts a login. It counts for nothing until the server accepts it. */
export function addLogin(session: Session, offer: Offer, details: Partial<Login> & { tabId: number }): Login {
  const login: Login = {
    space: offer.space,
    offer,
    username: details.identity?.username,
    accepted: false,
    unasked: offer.optional || !offer.native,
    paths: [],
    foreign: [],
    deadline: session.host.now() + UNTRIED_LIFETIME,
    ...details,
  };
  session.state.logins.push(login);
  return login;
}

/** Notes that a URL, and `paths` with it, lies in a login's space. */
export function extend({ state }: Session, login: Login, paths: string[], url: string): void {
  const add = (path: string) => {
    login.foreign = login.foreign.filter((each) => each !== path);
    if (!login.paths.includes(path)) login.paths = [...login.paths.slice(0, MAX_PATHS - 1), path];
  };
  // A directory that is known to be another realm's stays so; this one URL is the exception.
  for (const path of paths) if (!login.foreign.includes(path)) add(path);
  if (!login.space.proxy && closest(state.logins, { ...login.space, url }) !== login) add(exactPath(url));
}

/** Readies a login to answer a challenge of its space. */
export function adopt(session: Session, login: Login, offer: Offer): void {
  const scheme = session.host.schemes(offer.space.scheme);
  const challenge = challengeOf(offer);
  if (login.state === undefined) login.state = scheme.begin(challenge, offer.url);
  else scheme.hear?.(login.state, challenge);
  extend(session, login, scheme.paths(challenge, offer.url), offer.url);
  login.unasked ||= offer.optional || !offer.native;
}

/** Notes that a URL belongs to another space: with its directory, unless that is this space's own. */
export function exclude(extent: Extent, url: string): void {
  const directory = directoryOf(url);
  const path = directory.length > reach(extent, url) ? directory : exactPath(url);
  if (!extent.foreign.includes(path)) extent.foreign = [...extent.foreign.slice(1 - MAX_PATHS), path];
}

/** Whether one header fits all of a login's requests. */
export const isFixed = ({ host }: Session, { space }: Login): boolean =>
  host.schemes(space.scheme).signing === 'fixed';
