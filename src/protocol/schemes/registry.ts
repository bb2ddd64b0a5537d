import { basic } from './basic.ts';
import { bearer } from './bearer.ts';
import { digest } from './digest.ts';
import { HEADER_SCHEME, headerToken } from './header-token.ts';
import { mutual } from './mutual/client.ts';
import { ntlm } from './ntlm.ts';
import type { Scheme } from './scheme.ts';
import { siteSpecific } from './site-specific.ts';

export type FindScheme = (name: string) => Scheme;

const SCHEMES: Scheme[] = [basic, digest, bearer, ntlm, mutual];

/** Every scheme that the client speaks. Any other name is taken for one of the site's own. */
export const findScheme: FindScheme = (name) =>
  SCHEMES.find((scheme) => scheme.name === name) ??
  (name.startsWith(HEADER_SCHEME) ? headerToken(name) : siteSpecific(name));
