import { originOf } from '../protocol/origin.ts';

export interface Address {
  origin: string;
  path?: string;
  /** The text named no scheme, so https was assumed. */
  assumed: boolean;
}

/** Reads what a person would type for a site: a URL, or a host with an optional port and path. */
export function readAddress(text: string): Address | undefined {
  const trimmed = text.trim();
  const assumed = !/^[a-z][a-z\d+.-]*:\/\//i.test(trimmed);
  const candidate = assumed ? `https://${trimmed}` : trimmed;
  if (/\s/.test(trimmed) || !/^https?:/i.test(candidate) || !URL.canParse(candidate)) return undefined;
  const { href, hostname, pathname, username, password } = new URL(candidate);
  if (!/^([\w-]+(\.[\w-]+)*\.?|\[[\da-f:]+\])$/.test(hostname) || (assumed && (username || password)))
    return undefined;
  return { origin: originOf(href), path: pathname === '/' ? undefined : pathname, assumed };
}
