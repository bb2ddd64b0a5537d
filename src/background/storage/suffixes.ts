import { isSameSite } from '../../protocol/origin.ts';
import { isScopeOf } from '../../protocol/schemes/mutual/scope.ts';
import { lazySuffixes } from '../../protocol/suffixes.ts';

/** Read only for Mutual's wildcard scopes, a policy's patterns and a second host's login. */
export const suffixes = lazySuffixes('/suffixes.txt');

export async function isValidScope(authScope: string, url: string): Promise<boolean> {
  const list = authScope.startsWith('*.') ? await suffixes() : undefined;
  return isScopeOf(authScope, url, (host) => list?.domainOf(host) ?? null);
}

export const sameSite = async (a: string, b: string): Promise<boolean> =>
  isSameSite(a, b, (await suffixes()).domainOf);
