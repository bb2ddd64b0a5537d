import { MUTUAL_ALGORITHMS, type MutualAlgorithm } from '../../protocol/schemes/mutual/algorithms.ts';
import { kam3 } from '../../protocol/schemes/mutual/kam3.ts';
import { DEFAULT_ALGORITHM } from '../server/schemes/verifier.ts';
import { type Accounts, type FileOptions, followAccounts } from './accounts.ts';

type Options = FileOptions & { algorithm?: MutualAlgorithm };

export function followVerifiers(
  path: string,
  { algorithm = DEFAULT_ALGORITHM, ...options }: Options = {},
): () => Accounts {
  if (!MUTUAL_ALGORITHMS.includes(algorithm))
    throw new TypeError('verifiers: the algorithm is not one of RFC 8121');
  // Whether it is a group element is left to the key exchange, since that can take a second for each line.
  const { length } = kam3(algorithm).publicValue(2n);
  const form = algorithm.includes('-ec-') ? /^[\da-f]+$/i : /^[\da-z+/]+=*$/i;
  return followAccounts(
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
}

/** A look-up for `mutual`, from lines of a name, a colon and what `vestibule verifier` printed. A name's last line counts. */
export function verifiers(
  path: string,
  options?: Options,
): (username: string) => { user: string; verifier: string } | undefined {
  const accounts = followVerifiers(path, options);
  return (user) => {
    const verifier = accounts().get(user);
    return verifier === undefined ? undefined : { user, verifier };
  };
}
