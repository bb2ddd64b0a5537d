import { decodeText, randomHex, sameSecret } from '../../protocol/bytes.ts';
import { digestRank, digestResponse, digestSecret } from '../../protocol/schemes/digest-hash.ts';
import { serializeAuthenticationInfo, serializeChallenge } from '../../protocol/serialize.ts';
import { type Counts, noCounts, spend } from '../counts.ts';
import { accountOf } from './account.ts';
import type { Found, SchemeContext, ServerScheme } from './scheme.ts';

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
}

interface Issued {
  expires: number;
  counts: Counts;
}

const WINDOW = 1024;

/** H(username:realm:password) of an account. Without a usable password or secret it is not `known`. */
function secretOf(
  account: Record<string, unknown> | undefined,
  algorithm: DigestAlgorithm,
  username: string,
  realm: string,
): { secret: string; known: boolean } {
  const { password, secret } = account ?? {};
  const hasPassword = typeof password === 'string';
  const derived = digestSecret(
    algorithm,
    { username, password: hasPassword ? password.normalize() : '' },
    realm,
  );
  if (secret === undefined || secret === null) return { secret: derived, known: hasPassword };
  const known = typeof secret === 'string' && secret.length === derived.length && /^[\da-f]+$/i.test(secret);
  return { secret: known ? secret.toLowerCase() : derived, known };
}

/** RFC 7616 with qop=auth. `lookup` finds an account by its name. */
export function digest<User>(
  lookup: (username: string, algorithm: DigestAlgorithm) => Found<DigestAccount<User>>,
  { algorithms = ['SHA-256'], domain, nonceLifetime = 300 }: DigestOptions = {},
): ServerScheme<User> {
  if (algorithms.length === 0 || algorithms.some((name) => digestRank(name) < 0)) {
    throw new TypeError('digest: algorithms must list MD5, SHA-256, SHA-512-256 or their -sess forms');
  }
  const ttl = nonceLifetime * 1000;

  async function challenges({ realm, store }: SchemeContext, stale?: 'true'): Promise<string[]> {
    const nonce = randomHex(18);
    await store.update<Issued>(`digest ${nonce}`, ttl, () => ({
      expires: Date.now() + ttl,
      counts: noCounts(),
    }));
    return algorithms.map((algorithm) =>
      serializeChallenge(
        {
          scheme: 'Digest',
          params: {
            realm,
            qop: 'auth',
            algorithm,
            nonce,
            domain: domain?.join(' '),
            charset: 'UTF-8',
            stale,
          },
        },
        { bare: ['algorithm', 'charset', 'stale'] },
      ),
    );
  }

  return {
    name: 'Digest',
    challenges: (context) => challenges(context),

    async verify({ params }, context) {
      const { realm, method, target, store } = context;
      if (params.get('realm') !== realm) return { kind: 'initializing' };
      const refuse = async () => ({ kind: 'negative', challenges: await challenges(context) }) as const;
      const { nonce, uri, nc = '', cnonce, qop, response, username: name } = Object.fromEntries(params);
      const algorithm = algorithms.find(
        (each) => each.toLowerCase() === (params.get('algorithm') ?? 'md5').toLowerCase(),
      );
      if (!algorithm || !nonce || !cnonce || !response || name === undefined) return refuse();
      if (qop !== 'auth' || uri !== target || !/^[\da-f]{8}$/i.test(nc)) return refuse();

      // An unknown user costs the same work as a known one.
      const username = decodeText(name);
      const account = accountOf(await lookup(username, algorithm));
      const { secret, known } = secretOf(account, algorithm, username, realm);
      const input = {
        algorithm,
        secret,
        nonce,
        method,
        uri,
        qop,
        nc,
        cnonce,
      };
      if (!sameSecret(response.toLowerCase(), digestResponse(input)) || !known || !account) return refuse();

      let fresh = false;
      await store.update<Issued>(`digest ${nonce}`, ttl, (issued) => {
        const counts =
          issued && issued.expires > Date.now()
            ? spend(issued.counts, Number.parseInt(nc, 16), WINDOW)
            : undefined;
        fresh = counts !== undefined;
        return issued && counts ? { ...issued, counts } : issued;
      });
      if (!fresh) return { kind: 'intermediate', challenges: await challenges(context, 'true') };
      const rspauth = digestResponse({ ...input, method: '' });
      return {
        kind: 'successful',
        user: account.user,
        info: serializeAuthenticationInfo(
          { qop, rspauth, cnonce, nc },
          { bare: ['qop', 'nc'], bytes: ['cnonce'] },
        ),
      };
    },
  };
}
