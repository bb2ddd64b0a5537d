// What Firefox itself would do with a 401, where that decides who should handle it.
import { RecentMap } from '../protocol/recent-map.ts';
import { challengesOf, isFor, realmOf } from '../protocol/response.ts';
import { isConnectionBased, isNative } from '../protocol/schemes/registry.ts';
import type { Request, Response } from '../session/exchange.ts';
import { leftoverFor } from '../session/leftovers.ts';
import { loginFor } from '../session/logins.ts';
import type { Session } from '../session/session.ts';
import { originOf } from '../session/space.ts';
import type { Login } from '../session/state.ts';
import type { Batch } from './firefox-batches.ts';

/** Firefox evicts its copy of an ended login only when it sees the 401 itself. */
export function wouldEvict(session: Session, request: Request, response: Response): boolean {
  if (response.status !== 401 || request.kind !== 'document' || request.method !== 'GET') return false;
  if (session.exchanges.get(request.id)?.sent) return false;
  const chosen = challengesOf(response).find(isNative);
  const space = chosen && { store: request.store, origin: request.origin, proxy: false, ...realmOf(chosen) };
  const leftover = space && !loginFor(session, space) ? leftoverFor(session, space) : undefined;
  return leftover !== undefined && !leftover.evicted;
}

/** Whether Firefox, given this response, will ask for the login's space and no other. */
export function willAskFor({ space }: Login, response: Response): boolean {
  const spoken = challengesOf(response).filter(isNative);
  return response.status === 401 && spoken.length > 0 && spoken.every((challenge) => isFor(challenge, space));
}

const repeated = new RecentMap<string, true>(100);

/** A 401 may be held for a prompt. If that would stall other sites, a fresh GET is better sent again. */
export function shouldLeaveBatch(
  session: Session,
  request: Request,
  response: Response,
  batch: Batch,
): boolean {
  if (response.status !== 401 || request.kind === 'resource' || request.method !== 'GET') return false;
  // Another origin's frame is never held.
  if (!request.firstParty) return false;
  if (repeated.has(request.id) || session.exchanges.has(request.id)) return false;
  if (challengesOf(response).some(({ scheme }) => isConnectionBased(scheme))) return false;
  const stalls = [...batch.values()].some((url) => originOf(url) !== request.origin);
  if (stalls) repeated.set(request.id, true);
  return stalls;
}
