// What any client makes of a server's answer to a login. The extension and the library's `fetch` both go by these.
import { demandsLogin, isFor, type Realm } from './response.ts';
import type { Challenge } from './scan.ts';
import type { Outcome, Scheme } from './schemes/scheme.ts';

interface Answer {
  status: number;
  challenges: readonly Challenge[];
}

/** Two strengths belong to different schemes when their tens differ. */
export const isWeaker = (strength: number, than: number): boolean =>
  Math.floor(strength / 10) < Math.floor(than / 10);

export const isBusy = (status: number): boolean => status >= 500 || status === 429;

/** A server error or a limit on attempts says nothing of the password, unless it comes with the server's proof. */
export const provesNothing = (outcome: Outcome, status: number): boolean =>
  outcome.is === 'accepted' && !outcome.verified && isBusy(status);

/**
 * Whether the password was refused. It also is when the URL that asked for it asks again with the same scheme,
 * under another name for its realm. `wasAsked`: the request answered a challenge of this very URL.
 */
export const isRefusal = (
  outcome: Outcome,
  { scheme }: Realm,
  { status, challenges }: Answer,
  wasAsked: boolean,
): boolean =>
  outcome.is === 'rejected' ||
  (outcome.is === 'elsewhere' &&
    wasAsked &&
    demandsLogin(status) &&
    challenges.some((each) => each.scheme === scheme));

/** Whether a refusal of an accepted password may only mean a new nonce: small devices do not say `stale`. */
export const mayBeNewNonce = ({ hear }: Scheme, sent: Realm, { challenges }: Answer): boolean =>
  hear !== undefined && challenges.some((each) => isFor(each, sent));
