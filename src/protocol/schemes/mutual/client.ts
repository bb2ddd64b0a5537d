import { sameSecret } from '../../bytes.ts';
import { readInteger } from '../../parse.ts';
import { exactPath, listedPaths } from '../../paths.ts';
import type { Challenge } from '../../scan.ts';
import { serializeCredentials } from '../../serialize.ts';
import type { Outcome, Reply, Scheme } from '../scheme.ts';
import { MUTUAL_ALGORITHMS, type MutualAlgorithm, mutualAlgorithm } from './algorithms.ts';
import { isValidScope } from './auth-scope.ts';
import { type Kam3, kam3, type Transcript } from './kam3.ts';
import { prepareMutualIdentity } from './precis.ts';
import { validationFor, validationValue } from './validation.ts';

export interface Keys extends Transcript {
  sid: string;
  vh: string;
  nc: number;
  ncMax: number;
  expires: number;
  /** Whether the server has proved itself with these keys. Until then the exchange is still open. */
  proven: boolean;
}

export interface MutualState {
  algorithm: MutualAlgorithm;
  validation: string;
  /** As the server wrote it; `scope` is the value that counts. */
  authScope?: string;
  scope: string;
  realm: string;
  /** Decimal. */
  pi?: string;
  keys?: Keys;
  /** Exchanges in a row that the server lost before it judged the proof. */
  lost?: number;
}

type KeyExchange = { pi: bigint; sc1: bigint; kc1: string };
type Verification = { keys: Keys; nc: number; midExchange: boolean };

/** A server may restart in the middle of an exchange. But each new one gives an impostor another guess. */
const MAX_LOST = 2;

const FORGED: Outcome = { is: 'forged' };

// Keys fresh from an exchange serve one request even when `time` is 0.
const usable = ({ keys }: MutualState, now: number) =>
  keys && keys.nc < keys.ncMax && (!keys.proven || now < keys.expires) ? keys : undefined;

const echoes = (state: MutualState, { params }: Challenge) =>
  params.get('version') === '1' &&
  mutualAlgorithm(params.get('algorithm')) === state.algorithm &&
  params.get('validation')?.toLowerCase() === state.validation &&
  (params.get('auth-scope') ?? state.scope) === state.scope;

const vhOf = async ({ url, certificate }: Reply) =>
  validationValue(url, validationFor(url) === 'host' ? undefined : await certificate());

/** The answer to req-KEX-C1 must be 401-KEX-S1 or 401-INIT (RFC 8120 §10.1). */
async function judgeExchange(
  math: Kam3,
  state: MutualState,
  sent: KeyExchange,
  reply: Reply,
  now: number,
): Promise<Outcome> {
  const params = reply.challenges.find((challenge) => echoes(state, challenge))?.params;
  if (reply.status !== 401 || !params || params.has('reason') === params.has('ks1')) return FORGED;
  if (params.has('reason')) return { is: 'rejected' };

  const sid = params.get('sid') ?? '';
  const [ncMax, ncWindow, time] = ['nc-max', 'nc-window', 'time'].map((name) =>
    readInteger(params.get(name)),
  );
  const vh = await vhOf(reply);
  if (!/^([\da-f]{2})+$/i.test(sid) || !ncMax || !ncWindow || time === undefined || !vh) return FORGED;
  try {
    const transcript = math.clientExchange(sent.pi, sent.sc1, sent.kc1, params.get('ks1') ?? '');
    state.keys = { ...transcript, sid, vh, nc: 0, ncMax, expires: now + time * 1000, proven: false };
  } catch {
    return FORGED;
  }
  return { is: 'continued', paths: listedPaths(params.get('path'), reply.url) };
}

/** The answer to req-VFY-C must be 200-VFY-S, 401-STALE or 401-INIT (RFC 8120 §10.1). */
async function judgeProof(
  math: Kam3,
  state: MutualState,
  sent: Verification,
  reply: Reply,
): Promise<Outcome> {
  const { keys, nc, midExchange } = sent;
  const vh = await vhOf(reply);

  if (reply.status === 401) {
    const params = reply.challenges.find((challenge) => echoes(state, challenge))?.params;
    if (!params) return midExchange ? FORGED : { is: 'elsewhere' };
    if (!params.has('reason') || params.has('ks1')) return FORGED;
    if (state.keys === keys) state.keys = undefined;
    // A renewed certificate voids the keys as a stale session does.
    const stale = params.get('reason')?.toLowerCase() === 'stale-session' || (vh !== keys.vh && !midExchange);
    if (!stale) return { is: 'rejected' };
    if (midExchange) state.lost = (state.lost ?? 0) + 1;
    return (state.lost ?? 0) > MAX_LOST ? { is: 'rejected', stale: true } : { is: 'continued' };
  }

  const vks = reply.info.get('vks');
  if (vks === undefined) return midExchange ? FORGED : { is: 'unproven' };
  const framed =
    reply.info.get('version') === '1' && reply.info.get('sid')?.toLowerCase() === keys.sid.toLowerCase();
  if (!framed || !vh || !sameSecret(math.canonical(vks), math.proof('server', keys, nc, vh))) return FORGED;
  keys.proven = true;
  state.lost = 0;
  return { is: 'accepted', verified: true };
}

/** The client of RFC 8120. */
export const mutual: Scheme<MutualState, KeyExchange | Verification> = {
  name: 'mutual',
  label: 'Mutual',
  entry: 'password',
  style: 'non-modal',
  signing: 'proven',
  strength: (challenge) =>
    41 +
    MUTUAL_ALGORITHMS.findIndex(
      (name) => name === mutualAlgorithm(challenge?.params.get('algorithm') ?? MUTUAL_ALGORITHMS[0]),
    ),
  prepare: prepareMutualIdentity,
  isOpening: (state, now) => !usable(state, now)?.proven,

  // A signed request must be answered with a proof, so nothing is signed on a guess: `path` extends this.
  paths: (_challenge, url) => [exactPath(url)],

  async refuse({ params }, url) {
    if (params.get('version') !== '1' || !mutualAlgorithm(params.get('algorithm')))
      return 'unsupportedChallenge';
    if (!params.has('reason') || params.has('ks1')) return 'unsupportedChallenge';
    if (params.get('validation')?.toLowerCase() !== validationFor(url)) return 'badValidation';
    const authScope = params.get('auth-scope');
    return authScope === undefined || isValidScope(authScope, url) ? undefined : 'badScope';
  },

  begin({ params }, url) {
    const algorithm = mutualAlgorithm(params.get('algorithm'));
    if (!algorithm) throw new TypeError('Unknown Mutual algorithm');
    const authScope = params.get('auth-scope');
    // §4.1 makes the origin the default scope, §5 the host. The normative parameter list wins.
    const scope = authScope ?? new URL(url).origin;
    return { algorithm, validation: validationFor(url), authScope, scope, realm: params.get('realm') ?? '' };
  },

  resume(state) {
    state.keys = undefined;
  },

  async sign(state, identity, _target, now) {
    const math = kam3(state.algorithm);
    const { algorithm, validation, authScope, realm } = state;
    const header = (rest: Record<string, string | number>) =>
      serializeCredentials(
        {
          scheme: 'Mutual',
          params: { version: 1, algorithm, validation, 'auth-scope': authScope, realm, ...rest },
        },
        math,
      );

    const keys = usable(state, now);
    if (keys) {
      const nc = ++keys.nc;
      const vkc = math.proof('client', keys, nc, keys.vh);
      return { header: header({ sid: keys.sid, nc, vkc }), memo: { keys, nc, midExchange: !keys.proven } };
    }
    // WebCrypto derives pi on another thread while this one computes K_c1.
    const deriving = state.pi ?? math.credential(identity, state.scope, realm);
    const sc1 = math.randomSecret();
    const kc1 = math.publicValue(sc1);
    const pi = BigInt(await deriving);
    state.pi = String(pi);
    return { header: header({ user: identity.username, kc1 }), memo: { pi, sc1, kc1 } };
  },

  async judge(state, sent, reply, now) {
    const math = kam3(state.algorithm);
    return 'keys' in sent
      ? judgeProof(math, state, sent, reply)
      : judgeExchange(math, state, sent, reply, now);
  },
};
