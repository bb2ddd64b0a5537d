import type { Session } from './session.ts';
import { type Space, sameSpace } from './space.ts';
import type { Leftover, Login } from './state.ts';

export const leftoverFor = ({ state }: Session, space: Space): Leftover | undefined =>
  state.leftovers.find((leftover) => sameSpace(leftover.space, space));

export function dropLeftover({ state }: Session, space: Space): void {
  state.leftovers = state.leftovers.filter((leftover) => !sameSpace(leftover.space, space));
}

/** Notes the browser's copy of a login that ends, if it may have one. */
export function addLeftover(session: Session, login: Login): Leftover | undefined {
  const { space, copiedAt, username, scattered, paths, foreign } = login;
  if (!copiedAt) return undefined;
  // The browser would answer a challenge for this realm anywhere on the origin.
  const leftover = { space, url: copiedAt, username, scattered, paths: ['/', ...paths], foreign };
  dropLeftover(session, space);
  session.state.leftovers.push(leftover);
  return leftover;
}

/** Whether a proxy's login has ended, so that the browser's copy must be taken off requests to it. */
export const isProxyWithheld = ({ state }: Session, store: string, origin: string): boolean =>
  state.leftovers.some(({ space }) => space.proxy && space.store === store && space.origin === origin);
