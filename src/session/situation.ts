import type { ResponseKind } from '../protocol/response.ts';
import { type Action, type Exchange, type Request, type Response, SHOW, type Verdict } from './exchange.ts';
import type { Session } from './session.ts';
import type { Login, Offer } from './state.ts';
import { awaitRetry } from './turns.ts';

export interface Situation {
  request: Request;
  response: Response;
  exchange: Exchange;
  offers: Offer[];
  kind: ResponseKind;
  /** The response also offers NTLM or Negotiate. */
  connectionBased: boolean;
  trace(action: Action): void;
}

const MAX_RETRIES = 8;

export function retry(session: Session, { request, exchange, trace }: Situation, login: Login): Verdict {
  if (++exchange.retries > MAX_RETRIES) {
    trace('suppressed');
    return SHOW;
  }
  trace('retried');
  exchange.next = login;
  awaitRetry(session, login, request.id);
  return { do: 'retry', login };
}
