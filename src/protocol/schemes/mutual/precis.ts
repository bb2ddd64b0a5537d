import type { Identity, IdentityProblem } from '../scheme.ts';

// RFC 8120 §9, by the profiles of RFC 8265. The string classes are taken from Unicode properties;
// the exception tables, the contextual rules and the Bidi Rule are not applied.

const joiners = /[\u200c\u200d]/g;
const neverAllowed = /[\p{C}\p{Default_Ignorable_Code_Point}\p{Zl}\p{Zp}]/u;
const identifier = /^(?:[ -~]|[\p{Ll}\p{Lu}\p{Lo}\p{Nd}\p{Lm}\p{Mn}]|\p{Mc})+$/u;

export function prepareMutualIdentity(identity: Identity): Identity | IdentityProblem {
  // UsernameCasePreserved, §3.4
  const username = identity.username
    .replace(/[\uff01-\uffee\u3000]/g, (wide) => wide.normalize('NFKC'))
    .normalize();
  const letters = username.replace(joiners, '');
  if (!identifier.test(letters) || neverAllowed.test(letters)) return 'badUsername';
  if (username !== username.normalize('NFKC').trim()) return 'badUsername';

  // OpaqueString, §4.2
  const password = identity.password.replace(/\p{Zs}/gu, ' ').normalize();
  if (!password || neverAllowed.test(password.replace(joiners, ''))) return 'badPassword';
  return { username, password };
}
