// The server procedure of RFC 8120 §11.
import { copyOf, decodeText, fromBase64, randomHex, sameSecret } from '../../../protocol/bytes.ts';
import { readInteger } from '../../../protocol/parse.ts';
import { type MutualAlgorithm, mutualAlgorithm } from '../../../protocol/schemes/mutual/algorithms.ts';
import { isValidScope } from '../../../protocol/schemes/mutual/auth-scope.ts';
import { kam3, type Transcript } from '../../../protocol/schemes/mutual/kam3.ts';
import { validationFor, validationValue } from '../../../protocol/schemes/mutual/validation.ts';
import { serializeAuthenticationInfo, serializeChallenge } from '../../../protocol/serialize.ts';
import type { Attempt } from '../attempts.ts';
import { type Counts, noCounts, spend } from '../counts.ts';
import { createQueue } from '../threads.ts';
import { accountOf } from './account.ts';
import { exchangeKeys } from './key-exchange.ts';
import type { Found, IncomingRequest, SchemeContext, ServerScheme, Verification } from './scheme.ts';
import { DEFAULT_ALGORITHM } from './verifier.ts';

type Certificate = string | Uint8Array;

export interface MutualOptions {
  /** The origin that users see. It is not taken from the Host header, which a relay can set. */
  origin: string;
  /** On https, the certificate that users see, as PEM or DER. A function is asked at each request, for renewals. */
  certificate?: Certificate | ((request?: IncomingRequest) => Certificate);
  /** The origin (the default), its host, or `*.` and a domain. Verifiers depend on it. */
  authScope?: string;
  algorithm?: MutualAlgorithm;
  /** The paths that clients sign unasked. Every response below them must pass through the middleware. */
  path?: readonly string[];
  /** Seconds for which a session is good. The default is 900. */
  time?: number;
  ncMax?: number;
  ncWindow?: number;
  /** How many key exchanges may wait. Any more get a 503 at once. The default is 16. */
  maxWaiting?: number;
}

interface Session extends Transcript {
  username: string;
  /** The verifier that the keys came from; a fake session has one that no password fits. */
  verifier: string;
  /** What the keys are bound to (RFC 8120 §7). */
  vh?: string;
  expires: number;
  counts: Counts;
}

/** Lets a request that was signed just before `time` ran out still arrive. */
const GRACE = 30_000;
const MAX_USERNAME_LENGTH = 256;

const queueExchange = createQueue({
  name: 'Mutual key exchanges',
  file: './mutual-worker.js',
  run: exchangeKeys,
});

function toDer(certificate?: Certificate): Uint8Array | undefined {
  if (certificate === undefined || (typeof certificate !== 'string' && certificate[0] === 0x30))
    return certificate;
  const pem = typeof certificate === 'string' ? certificate : new TextDecoder().decode(certificate);
  const body = /-----BEGIN CERTIFICATE-----([^-]+)/.exec(pem)?.[1];
  return body ? fromBase64(body.replace(/\s/g, '')) : undefined;
}

/** Returns a function that gives a request's validation value. It throws at once if there can be none. */
function followCertificate(origin: string, given: MutualOptions['certificate']) {
  let known: { certificate?: Certificate; vh: string } | undefined;
  function vhOf(request?: IncomingRequest): string {
    const certificate = typeof given === 'function' ? given(request) : given;
    if (known && known.certificate === certificate) return known.vh;
    const vh = validationValue(origin, toDer(certificate));
    if (!vh) throw new TypeError('mutual: an https origin needs its certificate, signed with RSA or ECDSA');
    known = { certificate, vh };
    return vh;
  }
  vhOf();
  return vhOf;
}

/** RFC 8120. `lookup` finds a user and their verifier by name. */
export function mutual<User, Incoming = IncomingRequest>(
  lookup: (username: string, request: Incoming) => Found<{ user: User; verifier: string }>,
  options: MutualOptions,
): ServerScheme<User> {
  if (!/^https?:\/\//.test(options?.origin))
    throw new TypeError('mutual: origin must be an http or https origin');
  const { origin } = new URL(options.origin);
  const {
    algorithm = DEFAULT_ALGORITHM,
    authScope = origin,
    path,
    time = 900,
    ncMax = 2 ** 31 - 1,
    ncWindow = 1024,
    maxWaiting = 16,
  } = options;
  if (mutualAlgorithm(algorithm) !== algorithm)
    throw new TypeError('mutual: the algorithm is not one of RFC 8121');
  if (!isValidScope(authScope, origin))
    throw new TypeError(`mutual: ${origin} cannot claim the authScope ${authScope}`);
  const vhOf = followCertificate(origin, options.certificate);

  const math = kam3(algorithm);
  const decoy = math.publicValue(math.randomSecret());
  const common = { version: '1', algorithm, validation: validationFor(origin), 'auth-scope': authScope };
  const ttl = time * 1000 + GRACE;
  const challenge = ({ realm }: SchemeContext, rest: Record<string, string | number | undefined>) => [
    serializeChallenge({ scheme: 'Mutual', params: { ...common, realm, ...rest } }, math),
  ];
  const refuse = (
    context: SchemeContext,
    reason: string,
    attempt?: Pick<Attempt, 'username' | 'guess'>,
  ): Verification<User> => ({
    ...attempt,
    kind: reason === 'stale-session' ? 'intermediate' : 'negative',
    challenges: challenge(context, { reason }),
  });
  const keyOf = ({ realm }: SchemeContext, sid: string) => `mutual ${origin} ${sid.toLowerCase()} ${realm}`;

  async function find(
    username: string,
    { request }: SchemeContext,
  ): Promise<{ user: User; verifier: string } | undefined> {
    const account = accountOf(await lookup(username, request as Incoming));
    const verifier = account?.verifier;
    return account && typeof verifier === 'string' && verifier ? { user: account.user, verifier } : undefined;
  }

  async function exchange(
    context: SchemeContext,
    username: string,
    kc1: string,
  ): Promise<Verification<User>> {
    if (username.length > MAX_USERNAME_LENGTH) return refuse(context, 'invalid-parameters');
    const verifier = (await find(username, context))?.verifier ?? decoy;
    const transcript = await queueExchange({ algorithm, verifier, kc1 }, maxWaiting);
    if (transcript === 'badKey') return refuse(context, 'invalid-parameters');
    if (transcript === 'badVerifier')
      throw new TypeError(
        `mutual: the look-up gave a malformed verifier. It must be one for ${algorithm}, with no space or line break`,
      );
    const sid = randomHex(16);
    const session = {
      ...transcript,
      username: copyOf(username),
      verifier,
      vh: vhOf(context.request),
      expires: Date.now() + ttl,
      counts: noCounts(),
    };
    await context.store.update<Session>(keyOf(context, sid), ttl, () => session);
    const params = {
      sid,
      ks1: transcript.ks1,
      'nc-max': ncMax,
      'nc-window': ncWindow,
      time,
      path: path?.join(' '),
    };
    return { kind: 'intermediate', challenges: challenge(context, params) };
  }

  async function verify(
    context: SchemeContext,
    sid: string,
    nc: number,
    vkc: string,
  ): Promise<Verification<User>> {
    const key = keyOf(context, sid);
    const session = await context.store.get<Session>(key);
    const vh = vhOf(context.request);
    if (!session || session.expires <= Date.now() || (session.vh ?? vh) !== vh)
      return refuse(context, 'stale-session');
    // Looked up each time, so that a changed password or a removed user ends the session.
    const account = await find(session.username, context);
    const right = sameSecret(math.canonical(vkc), math.proof('client', session, nc, vh));
    const valid = right && account && account.verifier === session.verifier;

    let reason: string | undefined;
    await context.store.update<Session>(key, ttl, (current) => {
      const counts = current && nc <= ncMax ? spend(current.counts, nc, ncWindow) : undefined;
      reason = counts ? (valid ? undefined : 'auth-failed') : 'stale-session';
      if (!current || !counts) return undefined;
      // One key exchange allows one guess. An onlooker's wrong proof does not end a session in use.
      if (!valid) return current.counts.largest > 0 ? current : undefined;
      return { ...current, counts };
    });
    if (reason || !account)
      return refuse(context, reason ?? 'auth-failed', { username: session.username, guess: key });
    const info = serializeAuthenticationInfo(
      { version: 1, sid, vks: math.proof('server', session, nc, vh) },
      math,
    );
    return { kind: 'successful', user: account.user, username: session.username, info };
  }

  return {
    name: 'Mutual',
    username: ({ params }) => (params.has('user') ? decodeText(params.get('user') ?? '') : undefined),
    challenges: (context) => challenge(context, { reason: 'initial' }),

    verify({ params }, context) {
      const sameRealm =
        params.get('realm') === context.realm && mutualAlgorithm(params.get('algorithm')) === algorithm;
      if (!sameRealm || (params.get('auth-scope') ?? origin) !== authScope) return { kind: 'initializing' };
      const { user, kc1, sid, vkc, version, validation } = Object.fromEntries(params);
      const nc = readInteger(params.get('nc'));
      if (version === '1' && validation?.toLowerCase() === common.validation) {
        if (user !== undefined && kc1 && vkc === undefined) return exchange(context, decodeText(user), kc1);
        if (sid && vkc && nc !== undefined && kc1 === undefined) return verify(context, sid, nc, vkc);
      }
      return refuse(context, 'invalid-parameters');
    },
  };
}
