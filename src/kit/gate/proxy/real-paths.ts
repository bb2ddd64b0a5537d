// Where a path in the served folder really leads, once symbolic links are followed.
import { realpathSync } from 'node:fs';
import { isAbsolute, join, normalize, relative, sep } from 'node:path';

export const INDEX = 'index.html';
/** RFC 8615. The one name with a dot that is served. */
export const WELL_KNOWN = '.well-known';

export function realPathOf(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}

/** The names that lead from a folder down to a path. Undefined when it lies outside. */
export function namesWithin(folder: string, path: string): string[] | undefined {
  const way = relative(folder, path);
  const names = way.split(sep).filter(Boolean);
  return names[0] === '..' || isAbsolute(way) ? undefined : names;
}

export const isHidden = (names: string[]): boolean =>
  names.some((name, index) => name.startsWith('.') && !(index === 0 && name === WELL_KNOWN));

/** The names that a URL's path asks for, as serve-static reads it. Undefined for a path that it refuses. */
function namesIn(path: string): string[] | undefined {
  try {
    const names = normalize(`.${sep}${decodeURIComponent(path)}`)
      .split(sep)
      .filter((name) => name && name !== '.');
    return names[0] === '..' ? undefined : [...names, ...(path.endsWith('/') ? [INDEX] : [])];
  } catch {
    return undefined;
  }
}

export function fileAt(folder: string, path: string): string | undefined {
  const names = namesIn(path);
  return names && join(folder, ...names);
}

/** The URL paths within the folder that a request for `path` passes through: one more for each link on its way. */
export function pathsTo(folder: string, path: string): string[] {
  const names = namesIn(path);
  const root = realPathOf(folder);
  if (!names || !root) return [];
  const urlOf = (list: string[]) => `/${list.map(encodeURIComponent).join('/')}`;
  const paths = [urlOf(names)];
  let place = root;
  for (const [index, name] of names.entries()) {
    const real = realPathOf(join(place, name));
    if (!real) break;
    const within = real !== join(place, name) && namesWithin(root, real);
    if (within) paths.push(urlOf([...within, ...names.slice(index + 1)]));
    place = real;
  }
  return paths;
}
