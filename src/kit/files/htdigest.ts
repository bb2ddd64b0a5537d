import { type Accounts, type FileOptions, followAccounts } from './accounts.ts';

type Options = FileOptions & { realm: string };

export function followSecrets(path: string, { realm, ...options }: Options): () => Accounts {
  if (typeof realm !== 'string') throw new TypeError('htdigest: realm must be a string');
  return followAccounts(path, options, (line) => {
    const [, name = line.split(':')[0] ?? '', given, value] =
      /^([^:]*):(.*):([\da-f]{32})$/i.exec(line) ?? [];
    if (value === undefined)
      return { name, problem: 'is not a name, a realm and an MD5 hash with colons between them' };
    return given === realm ? { name, value } : undefined;
  });
}

/** A look-up for `digest` with the algorithm MD5, from a file that `htdigest` wrote. Other realms' lines are passed over. */
export function htdigest(
  path: string,
  options: Options,
): (username: string) => { user: string; secret: string } | undefined {
  const accounts = followSecrets(path, options);
  return (user) => {
    const secret = accounts().get(user);
    return secret === undefined ? undefined : { user, secret };
  };
}
