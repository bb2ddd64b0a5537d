import { RecentMap } from './recent-map.ts';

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

/** The host of an origin, without its port. */
export const hostOf = (origin: string): string => origin.split('/')[2]?.replace(/:\d+$/, '') ?? '';

/** Whether `host` is `parent` or one of its subdomains. */
export const isWithin = (host: string, parent: string): boolean => `.${host}`.endsWith(`.${parent}`);

/** No registrable domain of a host is shorter than this, which takes no list of public suffixes to tell. */
export const widestDomain = (host: string): string =>
  /^[\d.]+$/.test(host) ? host : host.slice(host.lastIndexOf('.', host.lastIndexOf('.') - 1) + 1);

/** Whether an origin's requests never leave this machine. */
export const isLoopback = (origin: string): boolean =>
  /^(127(\.\d+){3}|\[::1\]|(.+\.)?localhost\.?)$/.test(hostOf(origin));

/** Whether others on a network can read what is sent to an origin. */
export const isUnencrypted = (origin: string): boolean => origin.startsWith('http:') && !isLoopback(origin);

/**
 * Whether two origins have the same scheme and registrable domain. With no `domainOf`, for want of a list of public
 * suffixes, only a host and its subdomains are known to be one site.
 */
export function isSameSite(a: string, b: string, domainOf?: (host: string) => string | null): boolean {
  const [first, second] = [hostOf(a), hostOf(b)];
  if (a.split(':')[0] !== b.split(':')[0]) return false;
  if (!domainOf) return isWithin(first, second) || isWithin(second, first);
  return (domainOf(first) ?? first) === (domainOf(second) ?? second);
}

/** Whether two origins cannot be told to be of different sites without that list. */
export const mayBeSameSite = (a: string, b: string): boolean =>
  widestDomain(hostOf(a)) === widestDomain(hostOf(b));

/** The text of a URL's username or password. Unlike decodeURIComponent, this takes a stray percent sign. */
export const percentDecoded = (text: string): string =>
  new URLSearchParams(`=${text.replaceAll('+', '%2B').replaceAll('&', '%26')}`).get('') ?? '';
