import {
  decodeText,
  encodeText,
  isAscii,
  percentDecoded,
  sameSecret,
  toBytes,
} from '../../../protocol/bytes.ts';
import { RecentMap } from '../../../protocol/recent-map.ts';
import { digestHash, digestRank, digestResponder, type Hash } from '../../../protocol/schemes/digest-hash.ts';
import { serializeChallenge } from '../../../protocol/serialize.ts';
import { native } from '../native.ts';
import { accountOf } from './account.ts';
import { createNonces } from './nonces.ts';
import type { Found, IncomingRequest, SchemeContext, ServerScheme } from './scheme.ts';

export type DigestAlgorithm = `${'MD5' | 'SHA-256' | 'SHA-512-256'}${'' | '-sess'}`;

/** A user with their password, or with H(username:realm:password) in hex. */
export type DigestAccount<User> = { user: User; password: string } | { user: User; secret: string };

export interface DigestOptions {
  /** In order of preference. The default is SHA-256 alone. */
  algorithms?: readonly DigestAlgorithm[];
  /** The paths that the login covers. */
  domain?: readonly string[];
  /** Seconds for which a nonce is good. The default is 300. */
  nonceLifetime?: number;
  /** The start of the path that a proxy in front removes, such as `/app`. */
  pathPrefix?: string;
}

const MAX_NAMES = 10_000;

/** Node.js hashes several times as fast as JavaScript does, unless it is set to refuse the algorithm. */
function hashOf(algorithm: DigestAlgorithm): Hash {
  const name = ['md5', 'sha256', 'sha512-256'][digestRank(algorithm)] ?? '';
  const crypto = native('node:crypto');
  if (!crypto?.hash || !crypto.getHashes().includes(name) || crypto.getFips()) return digestHash(algorithm);
  return (data) => crypto.hash(name, typeof data === 'string' && !isAscii(data) ? toBytes(data) : data);
}

/**
 * Gives H(username:realm:password) of an account, if it has a usable password or secret. An unknown user costs
 * what the last known one did.
 */
function createSecrets(hash: Hash) {
  const { length } = hash('');
  let derives = true;
  return (
    account: Record<string, unknown> | undefined,
    username: string,
    realm: string,
  ): string | undefined => {
    const { password, secret } = account ?? {};
    if (account) derives = secret === undefined || secret === null;
    if (!derives)
      return typeof secret === 'string' && secret.length === length && /^[\da-f]+$/i.test(secret)
        ? secret.toLowerCase()
        : undefined;
    const known = typeof password === 'string';
    const derived = hash(`${encodeText(username)}:${realm}:${known ? encodeText(password.normalize()) : ''}`);
    return known ? derived : undefined;
  };
}

/**
 * Each Digest request looks like a new guess. So that an open page which still has the old password counts as one,
 * the last two secrets that were accepted for a name are kept in memory.
 */
function createHistory() {
  const accepted = new RecentMap<string, string[]>(MAX_NAMES);
  const former = (username: string, secret?: string) =>
    accepted.get(username)?.find((each) => each !== secret);
  return {
    former,
    accept(username: string, secret: string): void {
      const [last] = accepted.get(username) ?? [];
      if (last !== secret) accepted.set(username, last ? [secret, last] : [secret]);
    },
  };
}

/** Clients, proxies and frameworks each escape a target in their own way, and some write it as a whole URL. */
function normalized(target: string): string | undefined {
  const url = target.startsWith('/') ? `http://host${target}` : target;
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) return undefined;
  const { pathname, search } = new URL(url);
  return percentDecoded(pathname) + search;
}

/** RFC 7616 §3.4 forbids both forms of the name, which the parser would merge. */
function namesTwice(authorization = ''): boolean {
  const names =
    authorization.includes('*') &&
    authorization.replace(/"(?:[^"\\]|\\.)*"?/gs, '').match(/(?<![\w-])username\*?\s*=/gi);
  return Boolean(names && names.length > 1);
}

/** RFC 7616 with qop=auth. `lookup` finds an account by its name. */
export function digest<User, Incoming = IncomingRequest>(
  lookup: (username: string, algorithm: DigestAlgorithm, request: Incoming) => Found<DigestAccount<User>>,
  { algorithms = ['SHA-256'], domain, nonceLifetime = 300, pathPrefix = '' }: DigestOptions = {},
): ServerScheme<User> {
  if (algorithms.length === 0 || algorithms.some((name) => digestRank(name) < 0)) {
    throw new TypeError('digest: algorithms must list MD5, SHA-256, SHA-512-256 or their -sess forms');
  }
  if (pathPrefix && !pathPrefix.startsWith('/')) throw new TypeError('digest: pathPrefix must start with /');
  const prefix = pathPrefix.replace(/\/$/, '');
  const nonces = createNonces(nonceLifetime * 1000);
  const variants = new Map(
    algorithms.map((algorithm) => {
      const hash = hashOf(algorithm);
      return [
        algorithm.toLowerCase(),
        { algorithm, hash, secretOf: createSecrets(hash), history: createHistory() },
      ];
    }),
  );

  const isFor = (uri: string, target: string) =>
    uri === prefix + target || (normalized(uri) ?? '') === `${percentDecoded(prefix)}${normalized(target)}`;

  async function challenges({ realm, store }: SchemeContext, stale?: 'true'): Promise<string[]> {
    const nonce = await nonces.issue(store, realm);
    const params = (algorithm: string) => ({
      realm,
      qop: 'auth',
      algorithm,
      nonce,
      domain: domain?.join(' '),
      charset: 'UTF-8',
      stale,
    });
    return algorithms.map((algorithm) =>
      serializeChallenge(
        { scheme: 'Digest', params: params(algorithm) },
        { bare: ['algorithm', 'charset', 'stale'] },
      ),
    );
  }

  return {
    name: 'Digest',
    challenges: (context) => challenges(context),
    username: ({ params }) => decodeText(params.get('username') ?? ''),

    async verify({ params }, context) {
      const { realm, method, target, store } = context;
      if (params.get('realm') !== realm) return { kind: 'initializing' };
      const username = decodeText(params.get('username') ?? '');
      const refuse = async (kind: 'negative' | 'intermediate' = 'negative', guess?: string) => ({
        kind,
        guess,
        username,
        challenges: await challenges(context, kind === 'negative' ? undefined : 'true'),
      });
      const nonce = params.get('nonce');
      const uri = params.get('uri');
      const nc = params.get('nc') ?? '';
      const cnonce = params.get('cnonce');
      const qop = params.get('qop');
      const response = params.get('response');
      const variant = variants.get((params.get('algorithm') ?? 'md5').toLowerCase());
      if (!variant || !nonce || !cnonce || !response || !params.has('username')) return refuse();
      if (qop !== 'auth' || !uri || !/^[\da-f]{8}$/i.test(nc)) return refuse();
      // RFC 7616 §3.4.6
      if (!isFor(uri, target)) return { kind: 'misdirected', username };
      if (namesTwice(context.authorization) || /[^ -~\u0080-\u00ff]/.test(cnonce)) return refuse();

      const { algorithm, hash, secretOf, history } = variant;
      const account = accountOf(await lookup(username, algorithm, context.request as Incoming));
      const secret = secretOf(account, username, realm);
      const responder = (secret = '') =>
        digestResponder({ algorithm, secret, nonce, uri, qop, nc, cnonce }, hash);
      const responseTo = responder(secret);
      if (!sameSecret(response.toLowerCase(), responseTo(method)) || !secret || !account) {
        const former = history.former(username, secret);
        const isFormer = sameSecret(response.toLowerCase(), responder(former)(method));
        return refuse('negative', isFormer ? former : undefined);
      }
      history.accept(username, secret);

      if (!(await nonces.spend(store, realm, nonce, Number.parseInt(nc, 16)))) return refuse('intermediate');
      const info = `qop=auth, rspauth="${responseTo('')}", cnonce="${cnonce.replace(/["\\]/g, '\\$&')}", nc=${nc}`;
      return { kind: 'successful', user: account.user, username, info };
    },
  };
}
