// Visits a URL as a client would, and notes each response.
import { get as httpGet } from 'node:http';
import { get as httpsGet } from 'node:https';
import type { TLSSocket } from 'node:tls';
import type { Observation } from '../../protocol/diagnose.ts';
import { parseAuthenticationInfo } from '../../protocol/parse.ts';
import { challengesOf, isFor, realmOf, webLocation } from '../../protocol/response.ts';
import * as engine from '../../protocol/schemes/mutual/engine.ts';
import { createSchemes, isConnectionBased } from '../../protocol/schemes/registry.ts';
import type { Identity, Outcome } from '../../protocol/schemes/scheme.ts';
import { UsageError } from './usage-error.ts';

const TIMEOUT = 15_000;
const MAX_REDIRECTS = 5;
const MAX_ROUNDS = 4;

export const schemes = createSchemes(async () => engine);

function fetchHead(url: string, authorization?: string): Promise<Observation & { certificate?: Uint8Array }> {
  const options = {
    headers: { accept: 'text/html', ...(authorization && { authorization }) },
    signal: AbortSignal.timeout(TIMEOUT),
    agent: false,
    maxHeaderSize: 256 * 1024,
  };
  return new Promise((resolve, reject) => {
    (url.startsWith('https:') ? httpsGet : httpGet)(url, options, (response) => {
      const certificate = (response.socket as Partial<TLSSocket>).getPeerCertificate?.().raw;
      resolve({ url, status: response.statusCode ?? 0, fields: response.headersDistinct, certificate });
      response.destroy();
    }).on('error', (error: NodeJS.ErrnoException) => {
      const cause =
        error.name === 'AbortError' ? `no answer in ${TIMEOUT / 1000} s` : (error.code ?? error.message);
      reject(new UsageError(`Could not reach ${new URL(url).origin}: ${cause}`));
    });
  });
}

/** The guest's response, after any redirects within the origin. */
export async function visitAsGuest(url: string, redirects = 0): Promise<Observation> {
  const { certificate: _, ...response } = await fetchHead(url);
  const next =
    response.status >= 300 && response.status < 400
      ? webLocation(response.fields.location?.[0] ?? '', url)
      : undefined;
  if (!next || new URL(next).origin !== new URL(url).origin) return response;
  if (redirects === MAX_REDIRECTS) throw new UsageError(`More than ${MAX_REDIRECTS} redirects`);
  return visitAsGuest(next, redirects + 1);
}

/** The response's challenges with the reason, if any, why a client refuses each. Strongest first. */
export async function rankChallenges(response: Observation) {
  const known = challengesOf(response).filter(({ scheme }) => !isConnectionBased(scheme));
  const ranked = known.map(async (challenge) => {
    const scheme = schemes(challenge.scheme);
    return { challenge, scheme, problem: await scheme.refuse?.(challenge, response.url) };
  });
  return (await Promise.all(ranked)).sort(
    (a, b) => b.scheme.strength(b.challenge) - a.scheme.strength(a.challenge),
  );
}

/** Logs in with the strongest challenge of the guest's response. */
export async function visitAsUser(
  guest: Observation,
  entered: Identity,
): Promise<{ response: Observation; outcome: Outcome['is'] }> {
  const { url } = guest;
  const { challenge, scheme } = (await rankChallenges(guest)).find(({ problem }) => !problem) ?? {};
  if (!challenge || !scheme) throw new UsageError('The page offers no login to try');
  const identity = scheme.prepare(entered, challenge);
  if (typeof identity === 'string')
    throw new UsageError(`${scheme.label} cannot send this username or password`);
  const state = scheme.begin(challenge, url);
  const sent = realmOf(challenge);

  for (let round = 1; ; round++) {
    const { header, memo } = await scheme.sign(state, identity, { method: 'GET', url }, Date.now());
    const { certificate, ...response } = await fetchHead(url, header);
    const all = challengesOf(response);
    const info = parseAuthenticationInfo(response.fields['authentication-info'] ?? []);
    const reply = {
      url,
      status: response.status,
      challenges: all.filter((each) => isFor(each, sent)),
      challenged: all.length > 0,
      info,
      certificate: async () => certificate,
    };
    const outcome = await scheme.judge(state, memo, reply, Date.now());
    if (outcome.is !== 'continued' || round === MAX_ROUNDS)
      return { response: { ...response, sent }, outcome: outcome.is };
  }
}
