// Visits a URL as a client would, and notes each response.

import { get as httpGet } from 'node:http';
import { get as httpsGet } from 'node:https';
import type { TLSSocket } from 'node:tls';
import type { Observation } from '../../protocol/diagnose.ts';
import { challengesOf, realmOf, webLocation } from '../../protocol/response.ts';
import type { Challenge } from '../../protocol/scan.ts';
import * as engine from '../../protocol/schemes/mutual/engine.ts';
import { createSchemes, isConnectionBased } from '../../protocol/schemes/registry.ts';
import { replyTo } from '../../protocol/schemes/reply.ts';
import type { ChallengeProblem, Identity, Outcome, Scheme } from '../../protocol/schemes/scheme.ts';
import { byPreference } from '../../protocol/schemes/scheme.ts';

const TIMEOUT = 15_000;
const MAX_REDIRECTS = 5;
const MAX_ROUNDS = 4;

const schemes = createSchemes(async () => engine);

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
      reject(new Error(`Could not reach ${new URL(url).origin}: ${cause}`));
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
  if (redirects === MAX_REDIRECTS) throw new Error(`More than ${MAX_REDIRECTS} redirects`);
  return visitAsGuest(next, redirects + 1);
}

export interface Choice {
  challenge: Challenge;
  scheme: Scheme;
  strength: number;
  /** Why a client refuses the challenge. */
  problem?: ChallengeProblem;
}

/** The response's challenges, in a client's order of preference. */
export async function rankChallenges(response: Observation): Promise<Choice[]> {
  const known = challengesOf(response).filter(({ scheme }) => !isConnectionBased(scheme));
  const ranked = known.map(async (challenge) => {
    const scheme = schemes(challenge.scheme);
    const problem = await scheme.refuse?.(challenge, response.url);
    return { challenge, scheme, strength: scheme.strength(challenge), problem };
  });
  return (await Promise.all(ranked)).sort(byPreference);
}

/** Logs in with the strongest challenge of the guest's response. */
export async function visitAsUser(
  guest: Observation,
  entered: Identity,
): Promise<{ response: Observation; outcome: Outcome['is'] }> {
  const { url } = guest;
  const { challenge, scheme } = (await rankChallenges(guest)).find(({ problem }) => !problem) ?? {};
  if (!challenge || !scheme) throw new Error('The page offers no login to try');
  const identity = scheme.prepare(entered, challenge);
  if (typeof identity === 'string') throw new Error(`${scheme.label} cannot send this username or password`);
  const state = scheme.begin(challenge, url);
  const sent = realmOf(challenge);

  for (let round = 1; ; round++) {
    const { header, memo } = await scheme.sign(state, identity, { method: 'GET', url }, Date.now());
    const { certificate, ...response } = await fetchHead(url, header);
    const reply = replyTo(sent, url, response, async () => certificate);
    const outcome = await scheme.judge(state, memo, reply, Date.now());
    if (outcome.is !== 'continued' || round === MAX_ROUNDS)
      return { response: { ...response, sent }, outcome: outcome.is };
  }
}
