import { challengesOf, type ResponseHead } from '../response.ts';
import type { Challenge } from '../scan.ts';
import { isConnectionBased } from '../schemes/native.ts';
import type { FindScheme } from '../schemes/registry.ts';
import { byPreference, type ChallengeProblem, type Scheme } from '../schemes/scheme.ts';
import type { Received } from './messages.ts';

export interface Choice {
  challenge: Challenge;
  scheme: Scheme;
  strength: number;
  /** Why a client refuses the challenge. */
  problem?: ChallengeProblem;
}

/** A response's challenges, in a client's order of preference. */
export async function rankChallenges(
  schemes: FindScheme,
  response: ResponseHead,
  url: string,
): Promise<Choice[]> {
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
  schemes: FindScheme,
  { response: { status }, fields }: Received,
  url: string,
  accepts: (choice: Choice) => boolean,
): Promise<Choice | undefined> {
  return (await rankChallenges(schemes, { status, fields }, url)).find(
    (choice) => !choice.problem && accepts(choice),
  );
}
