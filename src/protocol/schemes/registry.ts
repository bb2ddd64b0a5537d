import { basic } from './basic.ts';
import { bearer } from './bearer.ts';
import { digest } from './digest.ts';
import { HEADER_SCHEME, headerToken } from './header-token.ts';
import { createMutual, type LoadMutualEngine } from './mutual/client.ts';
import { ntlm } from './ntlm.ts';
import type { Scheme } from './scheme.ts';
import { siteSpecific } from './site-specific.ts';

export type FindScheme = (name: string) => Scheme;

/** Every scheme the client speaks. Any other name is taken for one of the site's own. */
export function createSchemes(loadMutual: LoadMutualEngine): FindScheme {
  const schemes: Scheme[] = [basic, digest, bearer, ntlm, createMutual(loadMutual)];
  return (name) =>
    schemes.find((scheme) => scheme.name === name) ??
    (name.startsWith(HEADER_SCHEME) ? headerToken(name) : siteSpecific(name));
}
