// Where one owner's domain ends, by the public suffix list.
import { getDomain, parse } from 'tldts';
import { isSameSite } from './origin.ts';

const OF_HOST = { allowPrivateDomains: true, extractHostname: false, validateHostname: false };

/** A host's registrable domain. Null for a public suffix and for an IP address. */
export const domainOf = (host: string): string | null => getDomain(host.replace(/\.$/, ''), OF_HOST);

/** Whether a host lies in the same registrable domain as one of its parents. */
export const hasSameOwner = (host: string, parent: string): boolean =>
  domainOf(parent) !== null && domainOf(host) === domainOf(parent);

/** Whether a domain's subdomains are its owner's, as far as the list does not name single ones. */
export const ownsSubdomains = (domain: string): boolean => hasSameOwner(`any-name.${domain}`, domain);

export const isTopLevel = (label: string): boolean => parse(`a.b.${label}`, OF_HOST).isIcann === true;

/** Whether two origins have the same scheme and registrable domain. */
export const sameSite = (a: string, b: string): boolean => isSameSite(a, b, domainOf);
