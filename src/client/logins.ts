// A client's logins, one for each protection space that it has met.

import { exactPath, longestPrefix } from '../protocol/paths.ts';
import { RecentMap } from '../protocol/recent-map.ts';
import { type Realm, realmOf } from '../protocol/response.ts';
import type { Identity, Scheme } from '../protocol/schemes/scheme.ts';
import { isWeaker } from '../protocol/verdicts.ts';
import type { Choice } from './choose.ts';

export interface Login extends Realm {
  origin: string;
  implementation: Scheme;
  identity: Identity;
  state: unknown;
  paths: Set<string>;
  accepted: boolean;
}

const MAX_LOGINS = 1000;
const MAX_PATHS = 1000;
/** How long requests wait for the one that tries the password. It may be a long poll. */
const ANSWER_WAIT = 5000;

export function createLogins(entered: Identity) {
  const logins = new RecentMap<string, Login>(MAX_LOGINS);
  const refused = new Set<string>();
  const tests = new Map<string, Promise<unknown>>();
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
      if (
        !known &&
        (weaker || refused.has(keyOf(space)) || (refused.has(space.origin) && others.length === 0))
      )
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
        accepted: false,
      };
      extend(login, scheme.paths(challenge, url));
      logins.set(keyOf(login), login);
      return login;
    },

    /** A password that was never accepted is not sent again. One that was may be tried by a later request. */
    refuse(login: Login): void {
      if (isLive(login)) logins.delete(keyOf(login));
      if (login.accepted) return;
      refused.add(keyOf(login)).add(login.origin);
      for (const other of at(login.origin)) if (!other.accepted) logins.delete(keyOf(other));
    },

    drop: (login: Login) => void (isLive(login) && logins.delete(keyOf(login))),

    /** While a login is unproven, one request of its origin at a time carries it. */
    async oneAtATime<Result>(login: Login, work: () => Promise<Result>): Promise<Result> {
      const isUnproven = () => !login.accepted || login.implementation.isOpening?.(login.state, Date.now());
      while (isUnproven() && isLive(login) && tests.has(login.origin)) await tests.get(login.origin);
      if (!isUnproven() || !isLive(login)) return work();
      const result = work();
      let timer: ReturnType<typeof setTimeout>;
      const late = new Promise((resolve) => {
        timer = setTimeout(resolve, ANSWER_WAIT);
      });
      const over = Promise.race([result.catch(() => {}), late]).then(() => {
        clearTimeout(timer);
        tests.delete(login.origin);
      });
      tests.set(login.origin, over);
      return result;
    },
  };
}
