import { exactPath, longestPrefix } from '../protocol/paths.ts';
import { RecentMap } from '../protocol/recent-map.ts';
import type { Realm } from '../protocol/response.ts';

/** A protection space. A login belongs to exactly one. */
export interface Space extends Realm {
  /** The cookie store: DEFAULT_STORE, PRIVATE_STORE or a container's id. */
  store: string;
  origin: string;
  proxy: boolean;
}

export type Place = Pick<Space, 'store' | 'origin'>;

/** The part of an origin that a space is known to cover. The longest matching path decides. */
export interface Extent {
  paths: string[];
  /** Paths that turned out to belong to another space. */
  foreign: string[];
}

export const DEFAULT_STORE = 'default';
export const PRIVATE_STORE = 'private';

export const spaceKey = ({ store, origin, proxy, scheme, realm }: Space): string =>
  `${store} ${origin} ${proxy ? 'proxy' : 'site'} ${scheme} ${realm}`;

// Each request asks for its origin several times, and the URL parser is the slowest step of signing one.
const origins = new RecentMap<string, string>(200);

/** The origin of an http, https, ws or wss URL, where ws counts as http and wss as https. Else empty. */
export function originOf(url: string | undefined): string {
  const start = /^(?:http|ws)s?:\/\/[^/?#]*/.exec(url ?? '')?.[0];
  if (!start) return '';
  const known = origins.get(start);
  if (known) return known;
  const origin = URL.canParse(start) ? new URL(start).origin.replace(/^ws/, 'http') : '';
  if (!start.includes('@')) origins.set(start, origin);
  return origin;
}

/** A URL as it is stored: with no password and no fragment, and ws as http. */
export const plainUrl = (url: string): string =>
  url
    .replace(/^ws/, 'http')
    .replace(/^(https?:\/\/)[^/]*@/, '$1')
    .replace(/#.*/s, '');

/** How closely an extent holds a URL: the length of the deciding path, or 0 when it lies outside. */
export function reach({ paths, foreign }: Extent, url: string): number {
  const path = exactPath(url);
  const inside = longestPrefix(paths, path);
  return inside > longestPrefix(foreign, path) ? inside : 0;
}

/** Of several spaces, the site's one that holds a request most closely. */
export function closest<T extends Extent & { space: Space }>(
  candidates: readonly T[],
  request: Place & { url: string },
): T | undefined {
  let best: T | undefined;
  let bestReach = 0;
  for (const candidate of candidates) {
    if (!isAt(candidate.space, request)) continue;
    const length = reach(candidate, request.url);
    if (length > bestReach) [best, bestReach] = [candidate, length];
  }
  return best;
}

export const sameSpace = (a: Space, b: Space): boolean =>
  a.origin === b.origin && spaceKey(a) === spaceKey(b);

/** Whether a space is a site's own, and lies on this origin in this store. */
export const isAt = (space: Space, { store, origin }: Place): boolean =>
  space.origin === origin && space.store === store && !space.proxy;
