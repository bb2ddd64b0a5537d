// A client's logins, one for each protection space that it has met.

import { exactPath, longestPrefix } from '../paths.ts';
import { RecentMap } from '../recent-map.ts';
import { type Realm, realmOf } from '../response.ts';
import type { Identity, Scheme } from '../schemes/scheme.ts';
import { isWeaker } from '../verdicts.ts';
import { unlessAborted } from './abort.ts';
import type { Choice } from './choose.ts';
import { type Cookies, createCookies } from './cookies.ts';
import { createRefusals } from './refusals.ts';

export interface Login extends Realm {
  origin: string;
  implementation: Scheme;
  identity: Identity;
  state: unknown;
  paths: Set<string>;
  cookies: Cookies;
  accepted: boolean;
}

const MAX_LOGINS = 1000;
const MAX_PATHS = 1000;
/** How long requests wait for the one that tries the password. It may be a long poll. */
const ANSWER_WAIT = 5000;

export function createLogins(entered: Identity) {
  const logins = new RecentMap<string, Login>(MAX_LOGINS);
  const refusals = createRefusals();
  const turns = new Map<string, Promise<unknown>>();
  const keyOf = ({ origin, scheme, realm }: Realm & { origin: string }) => `${origin} ${scheme} ${realm}`;
  const at = (origin: string) => [...logins.values()].filter((login) => login.origin === origin);

  function extend(login: Login, paths: string[]): void {
    for (const path of paths) if (login.paths.size < MAX_PATHS) login.paths.add(path);
  }

  const isLive = (login: Login) => logins.get(keyOf(login)) === login;

  return {
    extend,
    isLive,

    /** The login that a URL gets with no challenge. */
    covering(url: string): Login | undefined {
      const reach = ({ paths }: Login) => longestPrefix([...paths], exactPath(url));
      return at(new URL(url).origin)
        .filter((login) => reach(login) > 0)
        .sort((a, b) => reach(b) - reach(a))[0];
    },

    /** The login that answers a challenge. None where the password was refused, or the origin has had a stronger scheme. */
    answering({ challenge, scheme, strength }: Choice, url: string): Login | undefined {
      const space = { origin: new URL(url).origin, ...realmOf(challenge) };
      const known = logins.get(keyOf(space));
      const others = at(space.origin).filter(({ accepted }) => accepted);
      const rivals = others.filter(
        (other) => other.realm === space.realm || longestPrefix([...other.paths], exactPath(url)) > 0,
      );
      const weaker = rivals.some(({ implementation }) => isWeaker(strength, implementation.strength()));
      // A server may name a new realm in each challenge, so a refusal holds for all until one has accepted.
      const isUntried = others.length === 0 && !refusals.wasAccepted(keyOf(space));
      if (!known && (weaker || refusals.bars(keyOf(space)) || (isUntried && refusals.bars(space.origin))))
        return undefined;
      const identity = scheme.prepare(entered, challenge);
      if (typeof identity === 'string')
        throw new TypeError(
          `${scheme.label} cannot send this ${identity === 'badUsername' ? 'username' : scheme.entry}`,
        );

      if (known) scheme.hear?.(known.state, challenge);
      const login = known ?? {
        ...space,
        implementation: scheme,
        identity,
        state: scheme.begin(challenge, url),
        paths: new Set(),
        cookies: createCookies(),
        accepted: false,
      };
      extend(login, scheme.paths(challenge, url));
      logins.set(keyOf(login), login);
      return login;
    },

    accept(login: Login): void {
      login.accepted = true;
      if (isLive(login)) refusals.accept(keyOf(login));
    },

    /** Of the requests that a login had in flight, the first refusal counts. */
    refuse(login: Login): void {
      if (!isLive(login)) return;
      logins.delete(keyOf(login));
      refusals.refuse(keyOf(login), login.origin);
      if (login.accepted) return;
      for (const other of at(login.origin)) if (!other.accepted) logins.delete(keyOf(other));
    },

    drop: (login: Login) => void (isLive(login) && logins.delete(keyOf(login))),

    /**
     * While a login is unproven, one request of its origin at a time carries it. Resolves when this one may, to a
     * function that ends its turn if it needed one.
     */
    async takeTurn(login: Login, signal?: AbortSignal): Promise<(() => void) | undefined> {
      const needsTurn = () =>
        isLive(login) && (!login.accepted || login.implementation.isOpening?.(login.state, Date.now()));
      for (let turn = turns.get(login.origin); turn && needsTurn(); turn = turns.get(login.origin))
        await unlessAborted(turn, signal);
      if (!needsTurn()) return undefined;
      let end = () => {};
      const turn = new Promise<void>((resolve) => {
        const timer = setTimeout(() => end(), ANSWER_WAIT);
        end = () => {
          clearTimeout(timer);
          if (turns.get(login.origin) === turn) turns.delete(login.origin);
          resolve();
        };
      });
      turns.set(login.origin, turn);
      return end;
    },
  };
}
