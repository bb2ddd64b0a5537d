// A password manager's address ends in the path of a login form, which is of no use here. But where one user has
// different passwords on one host, the paths are all that tells them apart.
import type { Row } from './row.ts';

/** The directory of an address, unless that is the root or the address has no path. */
export const directoryIn = (address: string): string | undefined =>
  /^\/.+\//.exec(URL.parse(address.includes('://') ? address : `https://${address}`)?.pathname ?? '')?.[0];

export function withPathsWhereNeeded(rows: Row[]): Row[] {
  const keyOf = ({ address, login }: Row) =>
    JSON.stringify([address, login.username, login.realm, login.proxy]);
  const passwords = new Map<string, Set<string>>();
  for (const each of rows)
    passwords.set(keyOf(each), (passwords.get(keyOf(each)) ?? new Set<string>()).add(each.login.password));
  return rows.map((each) =>
    each.directory && (passwords.get(keyOf(each))?.size ?? 0) > 1
      ? { ...each, login: { ...each.login, path: each.directory } }
      : each,
  );
}
