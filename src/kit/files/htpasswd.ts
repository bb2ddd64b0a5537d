import { type Accounts, type FileOptions, followAccounts } from './accounts.ts';
import { decoysAmong, isKnownHash } from './hashes.ts';
import { createPasswordCheck } from './password-check.ts';

export const followHashes = (path: string, options?: FileOptions): (() => Accounts) =>
  followAccounts(path, options, (line) => {
    const [name = '', hash = ''] = line.split(':');
    if (/:.*:[\da-f]{32}$/i.test(line) && !isKnownHash(hash))
      return { name, problem: 'is from htdigest, whose files go with --digest-users' };
    return isKnownHash(hash)
      ? { name, value: hash }
      : { name, problem: 'has no bcrypt, apr1, SHA-1, SSHA, SHA-256 or SHA-512 hash after the name' };
  });

/** A look-up for `basic`, from a file that `htpasswd` wrote. The user is the name. */
export function htpasswd(
  path: string,
  options?: FileOptions,
): (username: string, password: string) => Promise<string | undefined> {
  return lookupIn(followHashes(path, options), createPasswordCheck());
}

export function lookupIn(
  accounts: () => Accounts,
  check: ReturnType<typeof createPasswordCheck>,
): (username: string, password: string) => Promise<string | undefined> {
  const decoysOf = new WeakMap<Accounts, string[]>();

  return async (username, password) => {
    const all = accounts();
    const decoys = decoysOf.get(all) ?? decoysAmong(all.values.values());
    decoysOf.set(all, decoys);
    return (await check(username, { password, hash: all.get(username), decoys })) ? username : undefined;
  };
}
