import { getDomain } from 'tldts';
import { isScopeOf } from './scope.ts';

/** The library's check. The extension reads the public suffix list as data instead. */
export const isValidScope = (authScope: string, url: string): boolean =>
  isScopeOf(authScope, url, (host) => getDomain(host, { allowPrivateDomains: true }));
