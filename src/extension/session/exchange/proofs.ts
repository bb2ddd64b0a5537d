// A proof check belongs to the request that was signed, whatever becomes of its login.
import { demandsLogin } from '../../../protocol/response.ts';
import type { Context, World } from '../context.ts';
import type { Request, Response } from '../http.ts';
import { isAccepted, isLive, type Login, liveLogins, mayGoTo } from '../logins/login.ts';
import { closest, isAt, type Place } from '../space.ts';
import { isCutOff, shows } from '../tabs/tab.ts';
import { findExchange } from './exchange.ts';
import type { SentLogin } from './sent.ts';

/** A signed request whose response has to carry the server's proof. It lasts from the signing to the request's end. */
export interface ProofCheck extends Place {
  tabId: number;
  sent: SentLogin;
}

export const needsProof = ({ platform }: World, { space }: Login): boolean =>
  platform.schemes(space.scheme).signing === 'proven';

/** Removes and returns the pending proof check of this request. */
export function removeProofCheck(context: Context, requestId: string): ProofCheck | undefined {
  const check = context.checks.get(requestId);
  context.checks.delete(requestId);
  // It may have been the last reason to listen to its site.
  if (check && !isLive(context.state, check.sent.login)) void context.commit();
  return check;
}

export function dropChecksOf(context: Context, tabId: number): void {
  for (const [id, check] of context.checks) if (check.tabId === tabId) removeProofCheck(context, id);
}

/** Whether a response with no check on record is one that its page would take for proved. */
export function lacksProof(context: Context, request: Request, response: Response): boolean {
  const { state, restored } = context;
  if (demandsLogin(response.status)) return false;
  const proving = liveLogins(state).filter(
    (login) => isAt(login.space, request) && isAccepted(login) && needsProof(context, login),
  );
  if (proving.length === 0) {
    const tab = state.tabs[request.tabId];
    return tab !== undefined && isCutOff(tab) && request.kind !== 'document' && shows(tab, request);
  }
  // A request that can be repeated has passed through the session. With no record, it did so before a stop.
  const login =
    request.repeatable && !findExchange(context, request.id) && closest(liveLogins(state), request);
  return Boolean(login && proving.includes(login) && restored.has(login) && mayGoTo(login, request.url));
}
