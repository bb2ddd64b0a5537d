import { encodeText } from '../../../protocol/bytes.ts';
import {
  MUTUAL_ALGORITHMS,
  type MutualAlgorithm,
  mutualAlgorithm,
} from '../../../protocol/schemes/mutual/algorithms.ts';
import { kam3 } from '../../../protocol/schemes/mutual/kam3.ts';
import { prepareMutualIdentity } from '../../../protocol/schemes/mutual/precis.ts';

export const DEFAULT_ALGORITHM: MutualAlgorithm = 'iso-kam3-ec-p256-sha256';

export interface VerifierInput {
  username: string;
  password: string;
  realm: string;
  /** The `authScope` of the server's Mutual scheme, which by default is its origin. */
  authScope: string;
  algorithm?: MutualAlgorithm;
}

/** J(pi), which a Mutual server stores in place of the password. It holds for these inputs only. */
export async function createVerifier({
  realm,
  authScope,
  algorithm = DEFAULT_ALGORITHM,
  ...entered
}: VerifierInput): Promise<string> {
  if (mutualAlgorithm(algorithm) !== algorithm) throw new TypeError('The algorithm is not one of RFC 8121');
  const identity = prepareMutualIdentity(entered);
  if (typeof identity === 'string') {
    throw new TypeError(
      `The ${identity === 'badUsername' ? 'username' : 'password'} is empty or holds a character that RFC 8265 does not allow`,
    );
  }
  const math = kam3(algorithm);
  return math.publicValue(await math.credential(identity, authScope, encodeText(realm)));
}

/** The algorithm that the command's `--algorithm` names. */
export function algorithmNamed(name: string = DEFAULT_ALGORITHM): MutualAlgorithm {
  const known = mutualAlgorithm(name);
  if (!known) throw new Error(`--algorithm must be one of ${MUTUAL_ALGORITHMS.join(', ')}`);
  return known;
}
