import { webLocation } from './response.ts';

// A path here is a prefix of `pathname + "?"`, so a final "?" makes it match one resource alone.

/** The path and query of a URL in its normal form, as they stand in a request line. */
export const requestTarget = (url: string): string => /^[^/]*\/\/[^/]*(\/[^#]*)/.exec(url)?.[1] ?? '/';

export const exactPath = (url: string): string => `${requestTarget(url).split('?', 1)[0]}?`;

/** RFC 7617 §2.2: everything at or below the URL's last slash. */
export const directoryOf = (url: string): string => new URL('.', url).pathname;

/** Reads Digest's `domain` or Mutual's `path`. A login stays on its origin, so other origins are dropped. */
export function listedPaths(list: string | undefined, url: string): string[] {
  const { origin } = new URL(url);
  return (list?.split(/\s+/, 32) ?? []).flatMap((reference) => {
    const location = webLocation(reference, url);
    return location?.startsWith(`${origin}/`) ? [new URL(location).pathname] : [];
  });
}

/** The length of the longest of `paths` that holds the exact path `path`, or 0. */
export function longestPrefix(paths: readonly string[], path: string): number {
  let longest = 0;
  for (const prefix of paths) if (prefix.length > longest && path.startsWith(prefix)) longest = prefix.length;
  return longest;
}
