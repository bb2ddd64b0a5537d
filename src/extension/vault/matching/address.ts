// Addresses as people type them.
import { isLoopback, originOf } from '../../../protocol/origin.ts';
import { ownsSubdomains } from '../../../protocol/suffixes.ts';
import { ipv4Of, isPrivate, networkOf, parsePattern } from './pattern.ts';

export interface Address {
  /** An origin, or a pattern in its stored form. */
  origin: string;
  path?: string;
  /** The text named no scheme, so one was assumed. */
  assumed: boolean;
}

export type AddressProblem =
  'address' | 'wildcardPlace' | 'manyOwners' | 'publicRange' | 'manyPaths' | 'sitePath';

const SCHEME = /^([a-z][a-z\d+.-]*|\*):\/\//i;

/** Reads what a person would type for one site: a URL, or a host with an optional port and path. */
export function readAddress(text: string): Address | undefined {
  const trimmed = text.trim();
  const assumed = !SCHEME.test(trimmed);
  const candidate = assumed ? `https://${trimmed}` : trimmed;
  if (/\s/.test(trimmed) || !/^https?:/i.test(candidate) || !URL.canParse(candidate)) return undefined;
  const { href, hostname, pathname, username, password } = new URL(candidate);
  if (!/^([\w-]+(\.[\w-]+)*\.?|\[[\da-f:]+\])$/.test(hostname) || (assumed && (username || password)))
    return undefined;
  return { origin: originOf(href), path: pathname === '/' ? undefined : pathname, assumed };
}

/** `192.168.1.*` means the same as `192.168.1.0/24`. */
function readRange(text: string): string | 'publicRange' | undefined {
  const [, start = '', stars] = /^((?:\d+\.){1,3})(\*(?:\.\*)*)$/.exec(text) ?? [];
  const known = start.split('.').length - 1;
  const [address = '', bits] = stars
    ? [`${start}${'0.'.repeat(3 - known)}0`, String(known * 8)]
    : text.split('/');
  const value = ipv4Of(address);
  if (value === undefined || bits === undefined) return undefined;
  if (!isPrivate(value, Number(bits))) return 'publicRange';
  const network = networkOf(value, Number(bits));
  return `${[24, 16, 8, 0].map((shift) => (network >>> shift) & 255).join('.')}/${Number(bits)}`;
}

/** Reads one address, which may be a pattern. `scheme` is for one that names none, unless its port does. */
export function readPattern(text: string, scheme = 'https'): Address | AddressProblem {
  const trimmed = text.trim();
  const named = SCHEME.exec(trimmed)?.[1]?.toLowerCase();
  const [, hosts = '', port, rest = ''] =
    /^((?:\d+\.){3}\d+\/\d\d?(?=$|[:/])|\[[^\]]*\]|[^/:?#]*)(?::(\d+|\*))?(.*)$/s.exec(
      trimmed.replace(SCHEME, ''),
    ) ?? [];
  const chosen = named ?? { 80: 'http', 443: 'https' }[port ?? ''] ?? scheme;
  const range = readRange(hosts);
  if (range === 'publicRange') return range;
  const [label = '', ...parents] = hosts.split('.');
  const wild = !range && hosts.includes('*');
  if (wild && (parents.length === 0 || parents.join().includes('*'))) return 'wildcardPlace';
  if (wild && !/^[\w*-]+$/.test(label)) return 'address';

  // The URL parser checks and normalises whatever is fixed.
  const fixed = range ? 'range' : wild ? parents.join('.') : hosts;
  const probe = `${chosen === '*' ? 'https' : chosen}://${fixed}${port && port !== '*' ? `:${port}` : ''}${rest.replace(/\/\*$/, '/')}`;
  const address = named || !/^[^/]*@/.test(trimmed) ? readAddress(probe) : undefined;
  if (!address) return 'address';
  const url = new URL(address.origin);
  if (wild && url.hostname !== 'localhost' && !ownsSubdomains(url.hostname)) return 'manyOwners';
  const host = range ?? (wild ? `${label.toLowerCase().replace(/\*+/g, '*')}.${url.hostname}` : url.hostname);
  const ownPort = port === '*' ? port : chosen === '*' && port ? String(Number(port)) : url.port;
  const origin = `${chosen}://${host}${ownPort && `:${ownPort}`}`;
  return parsePattern(origin)
    ? { origin, path: address.path, assumed: !named && port !== '80' && port !== '443' }
    : 'address';
}

export interface Addresses {
  origin: string;
  moreOrigins?: string[];
  path?: string;
}

/** A browser tells a proxy by host and port alone, and Vestibule writes that with http. */
const asProxy = (text: string) => `http://${text.replace(SCHEME, '')}`;

/** Reads a list with commas or spaces between its addresses. A problem comes with the address that has it. */
export function readAddresses(
  text: string,
  { scheme, proxy }: { scheme?: string; proxy?: boolean } = {},
): (Addresses & { assumed: boolean }) | { problem: AddressProblem; at: string } {
  const found: Address[] = [];
  const words = text.split(/[\s,]+/).filter(Boolean);
  // Prose with spaces would pass for a list of one-word hosts.
  const prose = !text.includes(',') && words.length > 1 && words.some((word) => !/[.:]/.test(word));
  for (const word of prose || words.length === 0 ? [text] : words) {
    const address = readPattern(proxy ? asProxy(word) : word, scheme);
    if (typeof address === 'string') return { problem: address, at: word };
    if (found[0] && found[0].path !== address.path) return { problem: 'manyPaths', at: word };
    found.push(address);
  }
  const [origin = '', ...more] = new Set(found.map((each) => each.origin));
  return {
    origin,
    moreOrigins: more.length > 0 ? more : undefined,
    path: found[0]?.path,
    assumed: found.some(({ assumed }) => assumed),
  };
}

/** Reads the address of a site's settings. They hold for a whole origin, so a path cannot be kept. */
export function readSite(text: string): Address | AddressProblem {
  const address = readPattern(text);
  return typeof address !== 'string' && address.path ? 'sitePath' : address;
}

/** Reads the pages that may use a login. A browser tells only their origins. A front end on this machine is http. */
export function readPages(text: string): string[] | { problem: AddressProblem; at: string } {
  const pages = new Set<string>();
  for (const word of text.split(/[\s,]+/).filter(Boolean)) {
    const address = readPattern(word, isLoopback(`http://${word.replace(':*', '')}`) ? 'http' : 'https');
    if (typeof address === 'string') return { problem: address, at: word };
    pages.add(address.origin);
  }
  return [...pages];
}
