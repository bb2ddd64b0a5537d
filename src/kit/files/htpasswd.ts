import type { Awaitable } from '../server/schemes/scheme.ts';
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
  const lookup = lookupIn(followHashes(path, options), createPasswordCheck());
  return async (username, password) => lookup(username, password);
}

/** The same, with nothing to wait for where `check` remembers the password. */
export function lookupIn(
  accounts: () => Accounts,
  check: ReturnType<typeof createPasswordCheck>,
): (username: string, password: string) => Awaitable<string | undefined> {
  const decoysOf = new WeakMap<Accounts, string[]>();

  return (username, password) => {
    const all = accounts();
    const decoys = decoysOf.get(all) ?? decoysAmong(all.values.values());
    decoysOf.set(all, decoys);
    const checked = check(username, { password, hash: all.get(username), decoys });
    const userIf = (right: boolean) => (right ? username : undefined);
    return checked instanceof Promise ? checked.then(userIf) : userIf(checked);
  };
}
