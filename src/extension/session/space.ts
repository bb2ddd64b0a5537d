import { directoryOf, exactPath, longestPrefix } from '../../protocol/paths.ts';
import type { Realm } from '../../protocol/response.ts';
import { change } from './change.ts';

/** A protection space. A login belongs to exactly one. */
export interface Space extends Realm {
  /** The cookie store: DEFAULT_STORE, PRIVATE_STORE or a container's id. */
  store: string;
  origin: string;
  proxy: boolean;
}

export type Server = Pick<Space, 'store' | 'origin' | 'proxy'>;
export type Place = Pick<Space, 'store' | 'origin'>;

/** The part of an origin that a space is known to cover. The longest matching path decides. */
export interface Extent {
  readonly paths: readonly string[];
  /** Paths that turned out to belong to another space. */
  readonly foreign: readonly string[];
}

/** A space with its extent. */
export interface Area extends Extent {
  space: Space;
}

const MAX_PATHS = 64;

export const spaceKey = ({ store, origin, proxy, scheme, realm }: Space): string =>
  `${store} ${origin} ${proxy ? 'proxy' : 'site'} ${scheme} ${realm}`;

/** How closely an extent holds a URL: the length of the deciding path, or 0 when it lies outside. */
export const reach = (extent: Extent, url: string): number => reachOfPath(extent, exactPath(url));

function reachOfPath({ paths, foreign }: Extent, path: string): number {
  const inside = longestPrefix(paths, path);
  return inside > longestPrefix(foreign, path) ? inside : 0;
}

/** What lies in both extents. */
export function overlap(a: Extent, b: Extent): Extent {
  const edges = [...new Set([a, b].flatMap(({ paths, foreign }) => [...paths, ...foreign]))];
  const paths = edges.filter((path) => reachOfPath(a, path) > 0 && reachOfPath(b, path) > 0);
  return { paths, foreign: edges.filter((path) => !paths.includes(path) && longestPrefix(paths, path) > 0) };
}

/** Of several spaces, the site's one that holds a request most closely. */
export function closest<T extends Area>(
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

export const samePlace = (a: Place, b: Place): boolean => a.origin === b.origin && a.store === b.store;

/** Whether a space is a site's own, and lies on this origin in this store. */
export const isAt = (space: Space, place: Place): boolean => samePlace(space, place) && !space.proxy;

/** Whether two spaces differ in scheme and realm at most. */
export const sameServer = (a: Server, b: Server): boolean => samePlace(a, b) && a.proxy === b.proxy;

/** Notes that a URL, and `paths` with it, lies in an area. `rivals` are the areas that might hold it more closely. */
export function extend(area: Area, paths: string[], url: string, rivals: readonly Area[]): void {
  const add = (path: string) => {
    change(area, { foreign: area.foreign.filter((each) => each !== path) });
    if (!area.paths.includes(path)) change(area, { paths: [...area.paths.slice(0, MAX_PATHS - 1), path] });
  };
  // A directory that is known to be another realm's stays so; this one URL is the exception.
  for (const path of paths) if (!area.foreign.includes(path)) add(path);
  if (!area.space.proxy && closest(rivals, { ...area.space, url }) !== area) add(exactPath(url));
}

/** Notes that a URL belongs to another space: with its directory, unless that is this space's own. */
export function exclude(extent: Extent, url: string): void {
  const directory = directoryOf(url);
  const path = directory.length > reach(extent, url) ? directory : exactPath(url);
  if (!extent.foreign.includes(path))
    change(extent, { foreign: [...extent.foreign.slice(1 - MAX_PATHS), path] });
}
