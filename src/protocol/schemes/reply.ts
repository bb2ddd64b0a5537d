import { parseAuthenticationInfo } from '../parse.ts';
import type { ParsedResponse, Realm, ResponseHead } from '../response.ts';
import { challengesOf, demandsLogin, isFor } from '../response.ts';
import type { Outcome, Reply } from './scheme.ts';

/** A response as the scheme of the request's credentials sees it. */
export function replyTo(
  sent: Realm,
  url: string,
  response: ResponseHead | ParsedResponse,
  certificate: Reply['certificate'] = async () => undefined,
): Reply {
  const challenges = 'challenges' in response ? response.challenges : challengesOf(response);
  return {
    url,
    status: response.status,
    challenges: challenges.filter((challenge) => isFor(challenge, sent)),
    challenged: challenges.length > 0,
    info: parseAuthenticationInfo(response.fields['authentication-info'] ?? []),
    certificate,
  };
}

/** All that a status can tell (RFC 8053 §2.1). An offer repeated on a success is no refusal (§3). */
export function judgeByStatus({ status, challenges, challenged }: Reply): Outcome {
  if (challenged && challenges.length === 0) return { is: 'elsewhere' };
  return { is: demandsLogin(status) ? 'rejected' : 'accepted' };
}
