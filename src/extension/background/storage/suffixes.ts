import { hostOf, isSameSite, mayBeSameSite } from '../../../protocol/origin.ts';
import { isScopeOf } from '../../../protocol/schemes/mutual/scope.ts';
import { lazySuffixes } from '../../../protocol/suffixes.ts';

/** Read only for Mutual's wildcard scopes, a policy's patterns and two hosts that may be one site. */
export const suffixes = lazySuffixes('/suffixes.txt');

export async function isValidScope(authScope: string, url: string): Promise<boolean> {
  const list = authScope.startsWith('*.') ? await suffixes() : undefined;
  return isScopeOf(authScope, url, (host) => list?.domainOf(host) ?? null);
}

export const sameSite = async (a: string, b: string): Promise<boolean> =>
  mayBeSameSite(a, b) && isSameSite(a, b, hostOf(a) === hostOf(b) ? undefined : (await suffixes()).domainOf);
