import { directoryOf } from '../paths.ts';
import { judgeByStatus } from './reply.ts';
import type { Identity, Scheme } from './scheme.ts';

type Description = Pick<Scheme, 'name' | 'label' | 'entry' | 'style' | 'strength' | 'prepare'>;

/** A scheme whose header depends on the identity alone. */
export const fixedScheme = (
  description: Description,
  header: (identity: Identity) => string,
): Scheme<null, null> => ({
  ...description,
  signing: 'fixed',
  paths: (_challenge, url) => [directoryOf(url)],
  begin: () => null,
  sign: (_state, identity) => ({ header: header(identity), memo: null }),
  judge: (_state, _memo, reply) => judgeByStatus(reply),
});
