// The origins that a saved login covers. In its stored form a pattern reads like an origin:
// `*://pr-*.example.com:*`, `https://*.example.com`, `http://192.168.1.0/24:8080`.
import { isWithin } from '../../../protocol/origin.ts';
import { hasSameOwner } from '../../../protocol/suffixes.ts';

export type Hosts =
  | { is: 'one'; host: string }
  /** Every host below `parent`, at any depth. */
  | { is: 'below'; parent: string }
  /** The hosts directly below `parent` whose label is these parts with anything between them. */
  | { is: 'label'; parent: string; parts: string[] }
  | { is: 'range'; network: number; bits: number };

export interface Pattern {
  scheme: 'http' | 'https' | '*';
  hosts: Hosts;
  /** Empty for the scheme's own port. */
  port: string;
}

/** A URL's origin, taken apart. To ask about a whole host, the scheme and the port are `*`. */
export interface Target {
  scheme: string;
  host: string;
  port: string;
}

export const DEFAULT_PORTS: Record<string, string> = { http: '80', https: '443' };
const PRIVATE_RANGES = [
  '10.0.0.0/8',
  '172.16.0.0/12',
  '192.168.0.0/16',
  '127.0.0.0/8',
  '169.254.0.0/16',
  '100.64.0.0/10',
];

export function ipv4Of(host: string): number | undefined {
  const octets = /^(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})$/.exec(host)?.slice(1).map(Number);
  return octets?.every((octet) => octet < 256) ? octets.reduce((sum, octet) => sum * 256 + octet) : undefined;
}

export const networkOf = (address: number, bits: number): number => address - (address % 2 ** (32 - bits));

export const isPrivate = (network: number, bits: number): boolean =>
  PRIVATE_RANGES.some((range) => {
    const [start = '', least] = range.split('/');
    return bits >= Number(least) && bits <= 32 && networkOf(network, Number(least)) === ipv4Of(start);
  });

function parseHosts(text: string): Hosts | undefined {
  const [address = '', bits] = text.split('/');
  if (bits !== undefined) {
    const network = ipv4Of(address);
    return network !== undefined && isPrivate(network, Number(bits))
      ? { is: 'range', network: networkOf(network, Number(bits)), bits: Number(bits) }
      : undefined;
  }
  if (!text.includes('*')) return { is: 'one', host: text };
  const [, label = '', parent = ''] = /^([\w*-]+)\.((?:[\w-]+\.)+[a-z][\w-]*|localhost)$/.exec(text) ?? [];
  if (!parent) return undefined;
  return label === '*' ? { is: 'below', parent } : { is: 'label', parent, parts: label.split('*') };
}

/** Reads the stored form. */
export function parsePattern(text: string): Pattern | undefined {
  const [, scheme, hostText = '', port = ''] =
    /^(https?|\*):\/\/(\[[\da-f:.]+\]|[^\s/:@?#A-Z[\]]+(?:\/\d\d?)?)(?::(\d{1,5}|\*))?$/.exec(text) ?? [];
  const hosts = scheme && parseHosts(hostText);
  return hosts ? { scheme: scheme as Pattern['scheme'], hosts, port } : undefined;
}

/** The hosts alone. Most addresses name one host, which this finds several times sooner than `parsePattern`. */
export function hostsOf(text: string): Hosts | undefined {
  const host = /^https?:\/\/([a-z\d.-]+)(?::\d{1,5})?$/.exec(text)?.[1];
  return host ? { is: 'one', host } : parsePattern(text)?.hosts;
}

export const isOneOrigin = (pattern: string): boolean => !/\*|\/\d\d?(:|$)/.test(pattern.replace('://', ''));

export function targetOf(origin: string): Target {
  const [, scheme = '', host = '', port] = /^(\w+|\*):\/\/(.*?)(?::(\d+|\*))?$/.exec(origin) ?? [];
  return { scheme, host, port: port ?? DEFAULT_PORTS[scheme] ?? '' };
}

function labelFits(label: string, [first = '', ...rest]: string[]): boolean {
  const last = rest.pop() ?? '';
  let at = first.length;
  for (const part of rest) {
    const found = label.indexOf(part, at);
    if (found < 0) return false;
    at = found + part.length;
  }
  return label.startsWith(first) && label.endsWith(last) && at <= label.length - last.length;
}

export function hostFits(hosts: Hosts, host: string): boolean {
  if (hosts.is === 'one') return hosts.host === host;
  if (hosts.is === 'range') return networkOf(ipv4Of(host) ?? Number.NaN, hosts.bits) === hosts.network;
  if (!host.endsWith(`.${hosts.parent}`)) return false;
  const label = host.slice(0, -hosts.parent.length - 1);
  return hosts.is === 'below' || (!label.includes('.') && labelFits(label, hosts.parts));
}

/** The public suffix list may give a part of a domain to other owners, as it does `*.s3.amazonaws.com`. */
const staysWithOwner = (hosts: Hosts, host: string): boolean =>
  !('parent' in hosts) || hosts.parent === 'localhost' || hasSameOwner(host, hosts.parent);

export const covers = ({ scheme, hosts, port }: Pattern, target: Target): boolean =>
  (scheme === '*' || target.scheme === '*' || scheme === target.scheme) &&
  (port === '*' || target.port === '*' || (port || DEFAULT_PORTS[target.scheme]) === target.port) &&
  hostFits(hosts, target.host) &&
  staysWithOwner(hosts, target.host);

function hostsInclude(outer: Hosts, inner: Hosts): boolean {
  if (inner.is === 'one') return hostFits(outer, inner.host);
  if (inner.is === 'range')
    return (
      outer.is === 'range' &&
      outer.bits <= inner.bits &&
      networkOf(inner.network, outer.bits) === outer.network
    );
  // No fixed part of a label holds a star, so a star of the inner pattern fits only where the outer has one.
  const label = inner.is === 'label' ? inner.parts.join('*') : '*.*';
  return outer.is !== 'one' && hostFits(outer, `${label}.${inner.parent}`);
}

/** Whether a pattern covers all that another does. */
export const includes = (outer: Pattern, inner: Pattern): boolean =>
  (outer.scheme === '*' || outer.scheme === inner.scheme) &&
  (outer.port === '*' ||
    (outer.port || DEFAULT_PORTS[inner.scheme]) === (inner.port || DEFAULT_PORTS[inner.scheme])) &&
  hostsInclude(outer.hosts, inner.hosts);

/** False only if they have no host in common. */
function mayShareHosts(a: Hosts, b: Hosts): boolean {
  if (a.is === 'one') return hostFits(b, a.host);
  if (b.is === 'one') return hostFits(a, b.host);
  if (a.is === 'range' && b.is === 'range') {
    const bits = Math.min(a.bits, b.bits);
    return networkOf(a.network, bits) === networkOf(b.network, bits);
  }
  if (a.is === 'range' || b.is === 'range') return false;
  if (a.is === 'below' && isWithin(b.parent, a.parent)) return true;
  if (b.is === 'below') return isWithin(a.parent, b.parent);
  const [first = '', second = ''] = [a.is === 'label' ? a.parts[0] : '', b.parts[0]];
  return a.parent === b.parent && (first.startsWith(second) || second.startsWith(first));
}

export const mayOverlap = (a: Pattern, b: Pattern): boolean =>
  (a.scheme === '*' || b.scheme === '*' || a.scheme === b.scheme) &&
  (a.port === b.port || [a.port, b.port].some((port) => !/^\d+$/.test(port))) &&
  mayShareHosts(a.hosts, b.hosts);

/** Higher for a pattern that covers less: by its hosts first, then by its port and its scheme. */
export function specificity({ scheme, hosts, port }: Pattern): number {
  const fixed =
    hosts.is === 'one'
      ? 1000
      : hosts.is === 'range'
        ? hosts.bits
        : hosts.parent.length + (hosts.is === 'label' ? hosts.parts.join('').length + 0.5 : 0);
  return fixed * 8 + (port === '*' ? 0 : 2) + (scheme === '*' ? 0 : 1);
}

/** Whether a pattern names a device on a local network: a private address, a bare name, or a name such as `nas.lan`. */
export function isLocal(text: string): boolean {
  const hosts = parsePattern(text)?.hosts;
  if (!hosts || hosts.is === 'range') return hosts !== undefined;
  const name = hosts.is === 'one' ? hosts.host : hosts.parent;
  const address = ipv4Of(name);
  if (address !== undefined) return isPrivate(address, 32);
  return /^\[(f[cd]|fe80:|::1\])|^[\w-]+$|\.(local|localhost|localdomain|lan|home|home\.arpa|internal)$|^fritz\.box$/.test(
    name,
  );
}
