// While a login is unproven, one request at a time carries it. So a wrong password costs one attempt,
// and parallel requests share one key exchange.
import type { Request } from './exchange.ts';
import type { Session } from './session.ts';
import type { Login } from './state.ts';

/** How long the others wait for a request that is on the wire. */
const ANSWER_WAIT = 60_000;
/** How long they wait for the browser to repeat a request, which it may never do. */
const RETRY_WAIT = 3000;

export const isLive = ({ state }: Session, login: Login): boolean => state.logins.includes(login);

export function endTurn({ turns }: Session, login: Login, requestId?: string): void {
  const turn = turns.get(login);
  if (!turn || (requestId !== undefined && turn.requestId !== requestId)) return;
  turns.delete(login);
  turn.cancelTimer();
  turn.end();
}

function limitTurn(session: Session, login: Login, requestId: string, milliseconds: number): void {
  const turn = session.turns.get(login);
  if (turn?.requestId !== requestId) return;
  turn.cancelTimer();
  turn.cancelTimer = session.host.setTimer(milliseconds, () => endTurn(session, login, requestId));
}

export const awaitRetry = (session: Session, login: Login, requestId: string): void =>
  limitTurn(session, login, requestId, RETRY_WAIT);

export function isUnproven({ host }: Session, login: Login): boolean {
  if (!login.accepted || login.doubted) return true;
  return host.schemes(login.space.scheme).isOpening?.(login.state, host.now()) ?? false;
}

/** Waits until the request may carry the login. False when it has to go without. */
export async function takeTurn(
  session: Session,
  login: Login,
  { id: requestId, holdsUp }: Request,
): Promise<boolean> {
  while (isLive(session, login) && isUnproven(session, login)) {
    const turn = session.turns.get(login);
    if (turn && turn.requestId !== requestId) {
      // Waiting would be a deadlock. Only a password that has worked before may go out of turn.
      if (holdsUp?.(turn.requestId)) return login.accepted;
      await turn.over;
      continue;
    }
    if (!turn) {
      let end = () => {};
      const over = new Promise<void>((resolve) => {
        end = resolve;
      });
      session.turns.set(login, { requestId, over, end, cancelTimer() {} });
    }
    limitTurn(session, login, requestId, ANSWER_WAIT);
    break;
  }
  return isLive(session, login);
}
