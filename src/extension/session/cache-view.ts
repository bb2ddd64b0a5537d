// What the session knows of the browser's authentication cache. A transport that cannot see a request's header infers it from this.
import type { Context } from './context.ts';
import { needsProof } from './exchange/proofs.ts';
import {
  browserHolds,
  isAccepted,
  isOverdue,
  type LiveLogin,
  liveLogins,
  loginFor,
  loginsIn,
  withheldLogins,
} from './logins/login.ts';
import { testOf } from './logins/one-at-a-time.ts';
import type { Area, Space } from './space.ts';

export interface LiveArea extends Area {
  /** For `Sent`. A transport reads nothing in it. */
  login: LiveLogin;
  /** Whether the browser has been given the login, and whether it still has it. */
  copy: 'none' | 'held' | 'dropped';
  isAccepted: boolean;
  /** When it was last accepted, unless that is in doubt now. */
  activeSince?: number;
  /** One request is trying the password, and the others wait. */
  isOnTest: boolean;
  /** Vestibule writes its header, whatever the browser holds. */
  isOurs: boolean;
  needsProof: boolean;
}

export interface CacheView {
  live: LiveArea[];
  /** Where the copy of an ended login is kept from being sent. */
  withheld: Area[];
  /** The challenges that the browser's dialog has taken. */
  inDialog: { space: Space; url: string }[];
  /** The copies that the background has evicted, and that may have survived for tabs. */
  unconfirmed: { space: Space; url: string }[];
}

export function cacheView(context: Context): CacheView {
  const { state, platform } = context;
  const live = liveLogins(state).filter((login) => !isOverdue(login, platform.now()));
  return {
    live: live.map((login) => {
      const { space, paths, foreign, life } = login;
      return {
        space,
        paths,
        foreign,
        login,
        copy: browserHolds(login) ? 'held' : life.signer.copy ? 'dropped' : 'none',
        isAccepted: isAccepted(login),
        activeSince: life.is === 'active' ? life.since : undefined,
        isOnTest: testOf(context, login) !== undefined,
        isOurs: life.signer.by === 'vestibule',
        needsProof: needsProof(context, login),
      };
    }),
    withheld: withheldLogins(state),
    inDialog: loginsIn(state, 'asked').map(({ space, offer }) => ({ space, url: offer.url })),
    unconfirmed: loginsIn(state, 'ended')
      .filter(({ space, life }) => life.left === 'unconfirmed' && !loginFor(state, space))
      .map(({ space, life }) => ({ space, url: life.copy.url })),
  };
}
