// Whose word counts on where a request came from.
import { BlockList, isIP } from 'node:net';
import { copyOf } from '../../protocol/bytes.ts';
import { SettingError } from './setting-error.ts';

export interface Proxies {
  has(address: string): boolean;
  /** The visitor's address, by a proxy's `X-Forwarded-For`: the last one that is not itself a listed proxy. */
  visitorBehind(peer: string, forwardedFor?: string | string[]): string;
}

const familyOf = (address: string) => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

/** Without a port, which some load balancers add, and with IPv4 in its own form. */
export const plainAddress = (text = ''): string =>
  text.replace(/^\[(.*)\](:\d+)?$|^([\d.]+):\d+$/, '$1$3').replace(/^::ffff:(?=\d+\.)|%.*/gi, '');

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

  return {
    has,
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
