// Chrome decides by a rule that is set beforehand, so there a pattern has to be written out for hosts that nobody has
// named yet. A spread never takes in more than its pattern covers. What it leaves out is looked up host by host.
import { escaped } from '../../../protocol/expressions.ts';
import { isWithin } from '../../../protocol/origin.ts';
import type { Spread } from '../../session/index.ts';
import { otherOwnersIn } from './other-owners.ts';
import { DEFAULT_PORTS, type Hosts, mayOverlap, type Pattern, parsePattern } from './pattern.ts';

function rangeExpression(network: number, bits: number): string {
  const octets = [24, 16, 8, 0].map((shift) => {
    const [first, count] = [Math.floor(network / 2 ** shift) % 256, 2 ** (32 - bits - shift)];
    if (count <= 1) return first;
    return count >= 256 ? '\\d+' : `(?:${Array.from({ length: count }, (_, i) => first + i).join('|')})`;
  });
  return octets.join('\\.');
}

/** No wildcard takes a character that could end the host or make it a username. */
function hostExpression(hosts: Hosts): string {
  if (hosts.is === 'one') return escaped(hosts.host);
  if (hosts.is === 'range') return rangeExpression(hosts.network, hosts.bits);
  return `${hosts.is === 'below' ? '[^/@]+' : hosts.parts.join('[^./@]*')}\\.${escaped(hosts.parent)}`;
}

function expressionsOf({ scheme, hosts, port }: Pattern): string[] {
  return (scheme === '*' ? ['https', 'http'] : [scheme]).map((each) => {
    const end = port === '*' ? '(?::\\d+)?' : port && port !== DEFAULT_PORTS[each] ? `:${port}` : '';
    return `${each}://${hostExpression(hosts)}${end}`;
  });
}

/** A pattern, less its parts with other owners and the addresses that are treated `apart`. Undefined if no rule can leave those out. */
export function spreadOf(pattern: Pattern, apart: readonly string[]): Spread | undefined {
  const domain = 'parent' in pattern.hosts ? pattern.hosts.parent : undefined;
  const except = new Set(domain ? otherOwnersIn(domain) : []);
  for (const other of apart.flatMap((address) => parsePattern(address) ?? [])) {
    if (!mayOverlap(pattern, other)) continue;
    if (other.hosts.is === 'range') return undefined;
    except.add(other.hosts.is === 'one' ? other.hosts.host : other.hosts.parent);
  }
  if (domain && [...except].some((name) => isWithin(domain, name))) return undefined;
  return { domain, expressions: expressionsOf(pattern), except: [...except] };
}
