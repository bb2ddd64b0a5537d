// Where the gate's pages lead. Each address is a path on the site, as the visitor sees it.
import { isOwnUrl } from '../../server/cross-origin.ts';
import { type Asked, pathOf, queryOf } from '../asked.ts';
import { FORGET, loginPathsOf } from '../login-paths.ts';
import type { GateConfig } from '../settings/schema.ts';

const BASE = 'http://gate';
/** A longer address would not fit a proxy's limit once it is escaped in a query. */
const MAX_LENGTH = 2000;

/** Undefined for anything that a browser could take for another site's address. */
function localPath(text?: string | null): string | undefined {
  const url = text?.startsWith('/') && text.length <= MAX_LENGTH ? URL.parse(text, BASE) : undefined;
  return url?.origin === BASE && !url.pathname.startsWith('//')
    ? url.pathname + url.search + url.hash
    : undefined;
}

export function linksFor(asked: Asked, config: GateConfig) {
  const { prefix, target, method, headers } = asked;
  const paths = loginPathsOf(config);
  const [home, login, logout] = [`${prefix}/`, prefix + paths.login, prefix + paths.logout];
  const isAt = (path: string, address: string) => pathOf(address).replace(/\/$/, '') === path;
  const ordinary = (address?: string) =>
    address && !isAt(login, address) && !isAt(logout, address) ? address : undefined;

  const { referer = '' } = headers;
  const earlier = isOwnUrl(referer, asked) ? localPath(referer.replace(/^\w+:\/\/[^/]*/, '')) : undefined;
  const here = method === 'GET' ? localPath(prefix + target) : undefined;
  const named = isAt(paths.login, target) ? localPath(queryOf(target).get('next')) : undefined;
  /** Where a visitor wants to be once they are logged in. */
  const next = ordinary(named) ?? ordinary(here) ?? ordinary(earlier) ?? home;
  const loginFor = (address: string) => `${login}?next=${encodeURIComponent(address)}`;

  const owners = config.control?.locationWhenLogout;
  return {
    home,
    logout,
    next,
    login: loginFor(next),
    loginAgain: loginFor(home),
    retry: here ?? earlier ?? home,
    forget: `${logout}?${FORGET}`,
    goodbye:
      owners && !isAt(logout, URL.parse(owners, BASE + logout)?.pathname ?? logout) ? owners : undefined,
  };
}
