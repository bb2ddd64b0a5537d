// The package's `./files` export, for Node.js: look-ups that read password files.
// What is listed here stays compatible from release to release.
import { MUTUAL_ALGORITHMS, type MutualAlgorithm } from '../protocol/schemes/mutual/algorithms.ts';
import { kam3 } from '../protocol/schemes/mutual/kam3.ts';
import { DEFAULT_ALGORITHM } from '../server/schemes/verifier.ts';
import { type FileOptions, followAccounts } from './accounts.ts';

export type { FileFault, FileOptions } from './accounts.ts';
export { htpasswd } from './htpasswd.ts';

/** A look-up for `digest` with the algorithm MD5, from a file that `htdigest` wrote. Other realms' lines are passed over. */
export function htdigest(
  path: string,
  { realm, ...options }: FileOptions & { realm: string },
): (username: string) => { user: string; secret: string } | undefined {
  if (typeof realm !== 'string') throw new TypeError('htdigest: realm must be a string');
  const accounts = followAccounts(path, options, (line) => {
    const [, name = line.split(':')[0] ?? '', given, value] =
      /^([^:]*):(.*):([\da-f]{32})$/i.exec(line) ?? [];
    if (value === undefined)
      return { name, problem: 'is not a name, a realm and an MD5 hash with colons between them' };
    return given === realm ? { name, value } : undefined;
  });
  return (user) => {
    const secret = accounts().get(user);
    return secret === undefined ? undefined : { user, secret };
  };
}

/** A look-up for `mutual`, from lines of a name, a colon and what `vestibule verifier` printed. A name's last line counts. */
export function verifiers(
  path: string,
  { algorithm = DEFAULT_ALGORITHM, ...options }: FileOptions & { algorithm?: MutualAlgorithm } = {},
): (username: string) => { user: string; verifier: string } | undefined {
  if (!MUTUAL_ALGORITHMS.includes(algorithm))
    throw new TypeError('verifiers: the algorithm is not one of RFC 8121');
  // Whether it is a group element is left to the key exchange, since that can take a second for each line.
  const { length } = kam3(algorithm).publicValue(2n);
  const form = algorithm.includes('-ec-') ? /^[\da-f]+$/i : /^[\da-z+/]+=*$/i;
  const accounts = followAccounts(
    path,
    options,
    (line) => {
      const [name, value] = [
        line.slice(0, Math.max(0, line.lastIndexOf(':'))),
        line.slice(line.lastIndexOf(':') + 1),
      ];
      return value.length === length && form.test(value)
        ? { name, value }
        : { name, problem: `has no ${algorithm} verifier after the name` };
    },
    'last',
  );
  return (user) => {
    const verifier = accounts().get(user);
    return verifier === undefined ? undefined : { user, verifier };
  };
}
