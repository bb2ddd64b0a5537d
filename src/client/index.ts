// The package's `./client` export. What is listed here stays compatible from release to release.
import { webLocation } from '../protocol/response.ts';
import { type Answer, createAuthenticator, discard } from './authenticate.ts';
import { type Outgoing, sendBy } from './send.ts';

const PASSWORD_SCHEMES = ['basic', 'digest', 'mutual'] as const;

export type SchemeName = (typeof PASSWORD_SCHEMES)[number] | 'bearer';

export type ClientOptions = ({ username: string; password: string } | { token: string }) & {
  /** The schemes that may be used. With `['mutual']`, every response but a 401 has to prove its server. */
  schemes?: readonly SchemeName[];
  /** The `fetch` to send by. Mutual over https goes by Node.js's own client instead, which shows the certificate. */
  fetch?: typeof fetch;
};

/** The server did not prove that it knows the account. Nothing of its response is given out. */
export class ProofError extends Error {
  override name = 'ProofError';
  readonly code: 'missing' | 'forged';

  constructor(code: ProofError['code'], origin: string) {
    super(`${origin} gave ${code === 'missing' ? 'no' : 'a wrong'} proof that it knows the account`);
    this.code = code;
  }
}

const MAX_REDIRECTS = 20;
const REDIRECTS = [301, 302, 303, 307, 308];

/** The request that follows a redirect, by the rules of the Fetch standard. */
function redirected(request: Outgoing, status: number, url: string): Outgoing {
  const headers = new Headers(request.headers);
  const toGet = status === 303 ? request.method !== 'HEAD' : status < 303 && request.method === 'POST';
  const leaves = new URL(url).origin !== new URL(request.url).origin;
  for (const name of toGet ? ['content-type', 'content-length', 'content-encoding', 'content-language'] : [])
    headers.delete(name);
  for (const name of leaves ? ['authorization', 'proxy-authorization', 'cookie', 'host'] : [])
    headers.delete(name);
  return { ...request, url, headers, ...(toGet && { method: 'GET', body: undefined }) };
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

/** A `fetch` that logs in wherever it is challenged, and keeps its sessions. */
export function createFetch(options: ClientOptions): typeof fetch {
  const [identity, possible] = identityOf(options);
  const schemes: readonly string[] = options.schemes?.map((name) => name.toLowerCase()) ?? possible;
  if (schemes.length === 0 || schemes.some((name) => !possible.some((each) => each === name)))
    throw new TypeError(`createFetch: schemes must list some of ${possible.join(', ')}`);
  const authenticate = createAuthenticator(identity, ({ name }) => schemes.includes(name));
  const mustProve = schemes.every((name) => name === 'mutual');

  function checkProof(answer: Answer, url: string, last: boolean): void {
    const { outcome, response } = answer;
    const proven = outcome?.is === 'accepted' && outcome.verified;
    const missing = outcome?.is === 'unproven' || (mustProve && last && !proven && response.status !== 401);
    if (outcome?.is !== 'forged' && !missing) return;
    discard(answer);
    throw new ProofError(outcome?.is === 'forged' ? 'forged' : 'missing', new URL(url).origin);
  }

  return async (input, init) => {
    const first = new Request(input, init);
    const { method, headers, signal, redirect } = first;
    const body = first.body ? new Uint8Array(await first.arrayBuffer()) : undefined;
    const send = sendBy(options.fetch ?? fetch, init ?? {});
    const { origin } = new URL(first.url);
    let request: Outgoing = { url: first.url.replace(/#.*/s, ''), method, headers, body, signal };
    // Once another origin has had a say in where the request goes, it gets no login anywhere.
    let trusted = !headers.has('authorization');

    for (let count = 0; count <= MAX_REDIRECTS; count++) {
      trusted &&= new URL(request.url).origin === origin;
      const answer: Answer = trusted ? await authenticate(request, send) : await send(request, false);
      const { response } = answer;
      const location =
        redirect !== 'manual' && REDIRECTS.includes(response.status)
          ? response.headers.get('location')
          : null;
      checkProof(answer, request.url, location === null);
      if (location === null)
        return Object.defineProperties(response, {
          url: { value: request.url },
          redirected: { value: count > 0 },
        });

      discard(answer);
      const next = redirect === 'follow' && webLocation(location, request.url);
      if (!next)
        throw new TypeError('fetch failed', {
          cause: new Error(redirect === 'error' ? 'unexpected redirect' : 'bad redirect'),
        });
      request = redirected(request, response.status, next.replace(/#.*/s, ''));
    }
    throw new TypeError('fetch failed', { cause: new Error('redirect count exceeded') });
  };
}
