import { challengesOf, type ResponseHead } from '../protocol/response.ts';
import type { Challenge } from '../protocol/scan.ts';
import * as engine from '../protocol/schemes/mutual/engine.ts';
import { isConnectionBased } from '../protocol/schemes/native.ts';
import { createSchemes } from '../protocol/schemes/registry.ts';
import { byPreference, type ChallengeProblem, type Scheme } from '../protocol/schemes/scheme.ts';
import type { Received } from './send.ts';

const schemes = createSchemes(async () => engine);

export interface Choice {
  challenge: Challenge;
  scheme: Scheme;
  strength: number;
  /** Why a client refuses the challenge. */
  problem?: ChallengeProblem;
}

/** A response's challenges, in a client's order of preference. */
export async function rankChallenges(response: ResponseHead, url: string): Promise<Choice[]> {
  const known = challengesOf(response).filter(({ scheme }) => !isConnectionBased(scheme));
  const ranked = known.map(async (challenge) => {
    const scheme = schemes(challenge.scheme);
    const problem = await scheme.refuse?.(challenge, url);
    return { challenge, scheme, strength: scheme.strength(challenge), problem };
  });
  return (await Promise.all(ranked)).sort(byPreference);
}

/** The challenge that a client would answer, if there is one. */
export async function chooseChallenge(
  { response: { status }, fields }: Received,
  url: string,
  accepts: (choice: Choice) => boolean,
): Promise<Choice | undefined> {
  return (await rankChallenges({ status, fields }, url)).find((choice) => !choice.problem && accepts(choice));
}
