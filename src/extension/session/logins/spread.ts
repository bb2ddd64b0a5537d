import { hostOf, isWithin } from '../../../protocol/origin.ts';

/** The origins of a pattern, in the terms of a browser's rules. */
export interface Spread {
  /** The domain below which they lie. A range of addresses has none. */
  domain?: string;
  /** Regular expressions, one of which each of them matches as a whole. */
  expressions: string[];
  /** The hosts that are left out, with their subdomains. */
  except: string[];
}

/** Leaves out these origins' hosts. One at or above the domain is not in the spread, and would take all of it along. */
export function leavingOut(spread: Spread, origins: readonly string[]): Spread {
  const hosts = origins.map(hostOf).filter((host) => !isWithin(spread.domain ?? '', host));
  return { ...spread, except: [...new Set([...spread.except, ...hosts])] };
}
