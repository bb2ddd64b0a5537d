import { encodeText, randomHex, sameSecret } from '../bytes.ts';
import { directoryOf, listedPaths, requestTarget } from '../paths.ts';
import type { Challenge } from '../scan.ts';
import { serializeCredentials } from '../serialize.ts';
import { prepareUserPass } from './basic.ts';
import { type DigestInput, digestRank, digestResponse, digestSecret, digestUserhash } from './digest-hash.ts';
import { judgeByStatus } from './reply.ts';
import type { Identity, Scheme, Signature, Target } from './scheme.ts';

interface Nonce {
  value: string;
  opaque?: string;
  /** One per nonce, so that both readings of the -sess rule (RFC 7616 §3.4.2) agree. */
  cnonce: string;
  count: number;
}

export interface DigestState {
  realm: string;
  algorithm?: string;
  qops: string[];
  userhash: boolean;
  /** Whether the server announced UTF-8. Older servers do not know `username*` and expect raw bytes. */
  extended: boolean;
  /** Newest last. Older ones stay, so that a late response cannot restart a nonce's count. */
  nonces: Nonce[];
}

const MAX_NONCES = 64;
/** More requests than can be signed between two saves of the state. */
const RESUME_GAP = 1000;

const isTrue = (value?: string) => value?.toLowerCase() === 'true';
const qopsOf = ({ params }: Challenge): string[] =>
  params
    .get('qop')
    ?.toLowerCase()
    .match(/[\w-]+/g) ?? [];
const sameAlgorithm = (state: DigestState, { params }: Challenge) =>
  (params.get('algorithm') ?? 'md5').toLowerCase() === (state.algorithm ?? 'md5').toLowerCase();

function learn(state: DigestState, value: string | undefined, opaque: string | undefined): void {
  if (value === undefined || /[^\t -~\u0080-\u00ff]/.test(value)) return;
  if (state.nonces.some((nonce) => nonce.value === value)) return;
  state.nonces = [...state.nonces.slice(1 - MAX_NONCES), { value, opaque, cnonce: randomHex(16), count: 0 }];
}

function hear(state: DigestState, challenge: Challenge): void {
  if (sameAlgorithm(state, challenge))
    learn(state, challenge.params.get('nonce'), challenge.params.get('opaque'));
}

/** Signs one request. With a `body` it uses auth-int where the server offers that. */
export function signDigest(
  state: DigestState,
  identity: Identity,
  { method, url, body }: Target & { body?: Uint8Array },
): Signature<DigestInput> {
  // An unused nonce goes first: some servers accept each nonce once.
  const nonce = state.nonces.findLast(({ count }) => count === 0) ?? state.nonces.at(-1);
  if (!nonce) throw new TypeError('The Digest challenge has no nonce');
  const { algorithm, realm, qops } = state;
  const qop = (body ? ['auth-int', 'auth'] : ['auth', 'auth-int']).find((known) => qops.includes(known));

  nonce.count++;
  const input = {
    algorithm,
    secret: digestSecret(algorithm, identity, realm),
    nonce: nonce.value,
    method,
    uri: requestTarget(new URL(url).href),
    qop,
    nc: qop && nonce.count.toString(16).padStart(8, '0'),
    cnonce: qop || /-sess$/i.test(algorithm ?? '') ? nonce.cnonce : undefined,
  };
  const username = state.extended ? identity.username : encodeText(identity.username);
  const params = {
    username: state.userhash ? digestUserhash(algorithm, identity.username, realm) : username,
    realm,
    nonce: input.nonce,
    uri: input.uri,
    algorithm,
    response: digestResponse({ ...input, body }),
    opaque: nonce.opaque,
    qop,
    nc: input.nc,
    cnonce: input.cnonce,
    userhash: state.userhash ? 'true' : undefined,
  };
  const options = { bare: ['algorithm', 'qop', 'nc', 'userhash'], bytes: state.extended ? [] : ['username'] };
  return { header: serializeCredentials({ scheme: 'Digest', params }, options), memo: input };
}

/** RFC 7616, and RFC 2617 for servers that send no qop. */
export const digest: Scheme<DigestState, DigestInput> = {
  name: 'digest',
  label: 'Digest',
  entry: 'password',
  style: 'modal',
  signing: 'fresh',
  strength: (challenge) => 30 + Math.max(0, digestRank(challenge?.params.get('algorithm'))),
  prepare: prepareUserPass,
  hear,
  sign: signDigest,

  refuse(challenge) {
    const qops = qopsOf(challenge);
    // A browser does not show an extension the bytes of a request body, which auth-int needs.
    const usable = qops.length === 0 || qops.includes('auth');
    const known = digestRank(challenge.params.get('algorithm')) >= 0;
    return usable && known && challenge.params.has('nonce') ? undefined : 'unsupportedChallenge';
  },

  // Without `domain` the RFC allows the whole origin. The directory keeps neighbouring realms apart.
  paths: ({ params }, url) => [directoryOf(url), ...listedPaths(params.get('domain'), url)],

  begin(challenge) {
    const { params } = challenge;
    const state: DigestState = {
      realm: params.get('realm') ?? '',
      algorithm: params.get('algorithm'),
      qops: qopsOf(challenge),
      userhash: isTrue(params.get('userhash')),
      extended: params.get('charset')?.toLowerCase() === 'utf-8',
      nonces: [],
    };
    hear(state, challenge);
    return state;
  },

  resume(state) {
    for (const nonce of state.nonces) nonce.count += RESUME_GAP;
  },

  observe(state, identity, params, method) {
    const { algorithm, nonce = '', uri = '', qop, nc, cnonce, response, opaque } = Object.fromEntries(params);
    if (digestRank(algorithm) < 0) return undefined;
    const secret = digestSecret(algorithm, identity, state.realm);
    const input = { algorithm, secret, nonce, method, uri, qop, nc, cnonce };
    if (digestResponse(input) !== response) return undefined;
    learn(state, nonce, opaque);
    const used = state.nonces.find(({ value }) => value === nonce);
    if (used)
      Object.assign(used, {
        cnonce: cnonce ?? used.cnonce,
        count: Math.max(used.count, Number.parseInt(nc ?? '1', 16)),
      });
    return input;
  },

  judge(state, sent, reply) {
    const outcome = judgeByStatus(reply);
    const stale = reply.challenges.find(
      (each) => isTrue(each.params.get('stale')) && sameAlgorithm(state, each),
    );
    if (outcome.is === 'rejected' && stale) {
      hear(state, stale);
      return { is: 'continued' };
    }
    if (outcome.is !== 'accepted') return outcome;
    const proof = reply.info.get('rspauth')?.toLowerCase();
    // With auth-int the proof covers the response body, so the caller checks it with digestResponse.
    if (proof && sent.qop !== 'auth-int' && !sameSecret(proof, digestResponse({ ...sent, method: '' }))) {
      return { is: 'forged' };
    }
    learn(state, reply.info.get('nextnonce'), state.nonces.at(-1)?.opaque);
    return outcome;
  },
};
