import type { Challenge } from '../scan.ts';
import { basic } from './basic.ts';
import { bearer } from './bearer.ts';
import { digest } from './digest.ts';
import { digestRank } from './digest-hash.ts';
import { createMutual, type LoadMutualEngine } from './mutual/client.ts';
import type { Scheme } from './scheme.ts';
import { siteSpecific } from './site-specific.ts';

export type FindScheme = (name: string) => Scheme;

/** NTLM and Negotiate sign a connection, not a request, so they stay with the browser. */
export const isConnectionBased = (scheme: string): boolean => scheme === 'ntlm' || scheme === 'negotiate';

/** Every scheme the client speaks. Any other name is taken for one of the site's own. */
export function createSchemes(loadMutual: LoadMutualEngine): FindScheme {
  const schemes: Scheme[] = [basic, digest, bearer, createMutual(loadMutual)];
  return (name) => schemes.find((scheme) => scheme.name === name) ?? siteSpecific(name);
}

/** Whether Chrome and Firefox can answer a challenge by themselves. Neither knows Digest with SHA-512-256. */
export function isNative({ scheme, params }: Challenge): boolean {
  const rank = digestRank(params.get('algorithm'));
  return scheme === 'basic' || (scheme === 'digest' && rank >= 0 && rank <= digestRank('SHA-256'));
}
