import type { Identity } from '../protocol/schemes/scheme.ts';
import type { Request } from './exchange.ts';
import { dropLeftover } from './leftovers.ts';
import { exchangeOf, type Session } from './session.ts';
import type { Login } from './state.ts';
import { isOverdue } from './timeouts.ts';
import { isLive, takeTurn } from './turns.ts';

/** Hands the login of a `retry` verdict to the browser, which signs the retry and keeps a copy. */
export async function lend(session: Session, request: Request, login: Login): Promise<Identity | undefined> {
  const exchange = exchangeOf(session, request.id, login.space.proxy);
  exchange.next = undefined;
  // Where the retry passes through `sign`, it takes its turn there.
  if (login.space.proxy || !session.carrier.seesCopies) {
    // The browser would not ask if its copy had worked, so the password may have changed.
    if (login.accepted && !session.turns.has(login)) login.doubted = true;
    if (!(await takeTurn(session, login, request))) return undefined;
  }
  if (!isLive(session, login) || isOverdue(session, login)) return undefined;

  login.copiedAt = request.url;
  login.scattered ||= !request.firstParty && !login.space.proxy;
  dropLeftover(session, login.space);
  // Stored before the browser has it, so that no copy exists that a logout does not know of.
  await session.commit();
  if (!isLive(session, login)) return undefined;
  exchange.sent = { login };
  return login.identity;
}
