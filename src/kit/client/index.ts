// The package's `./client` export. What is listed here stays compatible from release to release.

import { type Answer, createAuthenticator, discard } from '../../protocol/authenticator/authenticate.ts';
import { type Choice, chooseChallenge } from '../../protocol/authenticator/choose.ts';
import type { Outgoing } from '../../protocol/authenticator/messages.ts';
import { digestRank } from '../../protocol/schemes/digest-hash.ts';
import { isBusy } from '../../protocol/verdicts.ts';
import { bodyOf } from './body.ts';
import { createOrigins } from './origins.ts';
import { redirected, withoutFragment } from './redirect.ts';
import { checkIntegrity, resultOf } from './result.ts';
import { abilities, sendBy } from './send.ts';

export { OriginError } from './origins.ts';

const PASSWORD_SCHEMES = ['basic', 'digest', 'mutual'] as const;

export type SchemeName = (typeof PASSWORD_SCHEMES)[number] | 'bearer';

export type ClientOptions = ({ username: string; password: string } | { token: string }) & {
  /** Where the client may log in, such as `['https://example.com']`. The default is the origin of its first call. */
  origins?: readonly (string | URL)[];
  /** The schemes that may be used. With `['mutual']`, every response but a 401 has to prove its server. */
  schemes?: readonly SchemeName[];
  /** The Digest algorithms that may be used, for a device that offers one that it cannot check. */
  algorithms?: readonly string[];
  /** The `fetch` to send by. Mutual over https goes by Node.js's own client instead, which shows the certificate. */
  fetch?: typeof fetch;
};

/** The server did not prove that it knows the account. Nothing of its response is given out. */
export class ProofError extends Error {
  override name = 'ProofError';
  /** `unavailable`: it answered with a server error or 429, so a later request may succeed. */
  readonly code: 'missing' | 'forged' | 'unavailable';
  /** What the response claimed. */
  readonly status?: number;

  constructor(code: ProofError['code'], origin: string, status?: number) {
    super(
      code === 'unavailable'
        ? `${origin} answered ${status}, and cannot prove just now that it knows the account`
        : `${origin} gave ${code === 'missing' ? 'no' : 'a wrong'} proof that it knows the account`,
    );
    this.code = code;
    this.status = status;
  }
}

function identityOf(options: ClientOptions) {
  const { username, password, token } = (options ?? {}) as Partial<
    Record<'username' | 'password' | 'token', unknown>
  >;
  if (typeof token === 'string' && password === undefined)
    return [{ username: '', password: token }, ['bearer']] as const;
  if (typeof username === 'string' && typeof password === 'string' && token === undefined)
    return [{ username, password }, PASSWORD_SCHEMES] as const;
  throw new TypeError('createFetch needs either a username and a password, or a token');
}

/** A `fetch` that logs in when one of its origins asks, and keeps its sessions. */
export function createFetch(options: ClientOptions): typeof fetch {
  const [identity, possible] = identityOf(options);
  const schemes: readonly string[] = options.schemes?.map((name) => name.toLowerCase()) ?? possible;
  if (schemes.length === 0 || schemes.some((name) => !possible.some((each) => each === name)))
    throw new TypeError(`createFetch: schemes must list some of ${possible.join(', ')}`);
  const algorithms = options.algorithms?.map((name) => name.toLowerCase());
  if (algorithms?.length === 0 || algorithms?.some((name) => digestRank(name) < 0))
    throw new TypeError('createFetch: algorithms must list MD5, SHA-256, SHA-512-256 or their -sess forms');
  const accepts = ({ scheme: { name }, challenge: { params } }: Choice) =>
    schemes.includes(name) &&
    (name !== 'digest' || (algorithms?.includes(params.get('algorithm')?.toLowerCase() ?? 'md5') ?? true));
  const origins = createOrigins(options.origins);
  const authenticate = createAuthenticator(abilities, identity, accepts);
  const mustProve = schemes.every((name) => name === 'mutual');

  /** Whether the caller can use the response only after a login that this client could give. */
  const needsLogin = async (answer: Answer, url: string) =>
    (answer.response.status === 401 || mustProve) &&
    (await chooseChallenge(abilities.schemes, answer, url, accepts)) !== undefined;

  /** `isFinal`: the response is the one that the caller would get. */
  function checkProof({ outcome, response: { status } }: Answer, url: string, isFinal: boolean): void {
    const proven = outcome?.is === 'accepted' && outcome.verified;
    const missing = outcome?.is === 'unproven' || (mustProve && isFinal && !proven && status !== 401);
    if (outcome?.is === 'forged') throw new ProofError('forged', new URL(url).origin, status);
    if (missing)
      throw new ProofError(isBusy(status) ? 'unavailable' : 'missing', new URL(url).origin, status);
  }

  return async (input, init) => {
    const first = new Request(input, init);
    const { method, headers, signal, referrerPolicy, integrity, credentials, mode } = first;
    const { origin, protocol } = new URL(first.url);
    if (!/^https?:$/.test(protocol) && !mustProve) return (options.fetch ?? fetch)(first);
    origins.noteCall(origin);
    const { cache, keepalive, referrer } = first;
    const send = sendBy(options.fetch ?? fetch, {
      ...init,
      cache,
      credentials,
      keepalive,
      mode,
      integrity: '',
    });
    const body = await bodyOf(first, signal);
    let request: Outgoing = {
      url: withoutFragment(first.url),
      method,
      headers,
      body,
      signal,
      referrer,
      referrerPolicy,
    };
    const mayLogIn = !headers.has('authorization') && credentials !== 'omit';
    // Once an origin that is not the client's has had a say in where the request goes, it gets no login anywhere.
    let isTrusted = true;
    let hasLeft = false;
    let answer: Answer | undefined;

    try {
      for (let count = 0; ; count++) {
        const here = new URL(request.url).origin;
        hasLeft ||= here !== origin;
        isTrusted &&= origins.has(here);
        answer = mayLogIn && isTrusted ? await authenticate(request, send) : await send(request, false);
        if (mayLogIn && !origins.has(here) && (await needsLogin(answer, request.url)))
          throw origins.refusal(here);
        checkProof(answer, request.url, false);
        const next = redirected(first, request, answer.response, count);
        if (!next) {
          checkProof(answer, request.url, true);
          if (integrity) await checkIntegrity(answer.response, integrity);
          const type = hasLeft && mode === 'cors' ? 'cors' : undefined;
          return resultOf(answer.response, { url: request.url, redirected: count > 0, type }, [input, first]);
        }
        discard(answer);
        request = next;
      }
    } catch (error) {
      discard(answer);
      throw error;
    } finally {
      body?.release();
    }
  };
}
