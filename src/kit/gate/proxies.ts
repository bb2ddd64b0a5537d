// Whose word counts on where a request came from.
import type { IncomingHttpHeaders } from 'node:http';
import { BlockList, isIP, type Socket } from 'node:net';
import { copyOf } from '../../protocol/bytes.ts';
import { SettingError } from './settings/setting-error.ts';

/** The other end of a connection. */
export interface Peer {
  /** Empty when the connection has gone. */
  address: string;
  isListed: boolean;
}

export interface Proxies {
  peerOf(socket: Socket): Peer;
  /** Whether a request comes from a proxy of the owner's, who has listed none. */
  isUnlisted(peer: Peer, headers: IncomingHttpHeaders): boolean;
  /** The visitor's address, by a proxy's `X-Forwarded-For`: the last one that is not itself a listed proxy. */
  visitorBehind(peer: string, forwardedFor?: string | string[]): string;
}

const familyOf = (address: string) => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

/** Without a port, which some load balancers add, and with IPv4 in its own form. */
const plainAddress = (text = ''): string =>
  text.replace(/^\[(.*)\](:\d+)?$|^([\d.]+):\d+$/, '$1$3').replace(/^::ffff:(?=\d+\.)|%.*/gi, '');

const LOOPBACK = /^(127\.|::1$)/;
const PRIVATE = /^(10\.|192\.168\.|172\.(1[6-9]|2\d|3[01])\.|f[cd][\da-f]{2}:)/;

export function readProxies(ranges: string[] = []): Proxies {
  const list = new BlockList();
  for (const [index, range] of ranges.entries()) {
    const [, address = '', bits] = /^([^/]*)(?:\/(\d{1,3}))?$/.exec(range.trim()) ?? [];
    const all = isIP(address) === 6 ? 128 : 32;
    if (!isIP(address) || Number(bits ?? all) > all)
      throw new SettingError(
        `trustedProxies[${index}]`,
        '--trusted-proxies must list addresses or ranges, such as 127.0.0.1 or 10.0.0.0/8',
      );
    list.addSubnet(address, Number(bits ?? all), familyOf(address));
  }
  const has = (address: string) => ranges.length > 0 && list.check(address, familyOf(address));

  const peers = new WeakMap<Socket, Peer>();

  return {
    peerOf(socket) {
      const known = peers.get(socket);
      if (known) return known;
      const address = plainAddress(socket.remoteAddress);
      const peer = { address, isListed: has(address) };
      peers.set(socket, peer);
      return peer;
    },
    isUnlisted({ address }, headers) {
      if (ranges.length > 0) return false;
      // A visitor's own proxy on the local network may add an address too, but names no scheme or host.
      if (headers['x-forwarded-proto'] ?? headers['x-forwarded-host'])
        return LOOPBACK.test(address) || PRIVATE.test(address);
      return (
        Boolean(headers['x-forwarded-for'] ?? headers['x-real-ip'] ?? headers.forwarded) &&
        LOOPBACK.test(address)
      );
    },
    visitorBehind(peer, forwardedFor = '') {
      let visitor = peer;
      for (const hop of String(forwardedFor).split(',').reverse()) {
        const address = plainAddress(hop.trim());
        if (!isIP(address)) break;
        visitor = copyOf(address);
        if (!has(address)) break;
      }
      return visitor;
    },
  };
}
