// A decision is a synchronous function of the state and the facts. It changes nothing, and returns what is to happen.
import type { ResponseKind } from '../../../protocol/response.ts';
import type { World } from '../context.ts';
import type { Effect } from '../effects/perform.ts';
import type { Exchange } from '../exchange/exchange.ts';
import type { WireFacts } from '../exchange/sent.ts';
import type { Action, Request, Response, Verdict } from '../http.ts';
import type { LiveLogin } from '../logins/login.ts';
import type { Offer } from '../offers.ts';

/** One response, with all that is known of it. */
export type RoundTrip = Readonly<
  WireFacts & {
    request: Request;
    response: Response;
    exchange: Exchange;
    /** The challenges that could be answered, the best first. */
    offers: readonly Offer[];
    kind: ResponseKind;
    /** The login of Vestibule's that it refuses: one just entered in a form, or any other. */
    refuses?: 'entered' | 'other';
  }
>;

/** The effects change the state, so the decision is to be made again. */
export const AGAIN = { do: 'again' } as const;

/** A step that takes time, and ends in a verdict or in a new decision. */
export type Wait =
  /** Ask the user. `otherwise` is the verdict if they cancel. */
  | { do: 'prompt'; offers: readonly Offer[]; otherwise: Verdict }
  /** Give the browser the password, once it is this request's turn. */
  | { do: 'handOver'; login: LiveLogin }
  /** Sign what a page embeds from a second host. */
  | { do: 'embed'; login: LiveLogin }
  /** Find out by a request from the background whether the password holds, and then give `verdict`. */
  | { do: 'tryFromBackground'; login: LiveLogin; verdict: Verdict };

export interface Decision<Next = Verdict | Wait | typeof AGAIN> {
  /** In the order in which they are performed. A false or undefined item is skipped. */
  effects: readonly (Effect | false | undefined)[];
  next: Next;
  /** One of the effects sends the tab on, or loads it again. */
  navigates?: boolean;
}

/** A decision with further effects before its own. */
export const after = <Next>(effects: Decision['effects'], decision: Decision<Next>): Decision<Next> => ({
  ...decision,
  effects: [...effects, ...decision.effects],
});

/** The effect that tells the inspector what was done with a response. */
export const trace = (action: Action, kind?: ResponseKind): Effect => ({ do: 'trace', action, kind });

/** Whether a rule set the request's header. That header stays on the browser's retry, whatever the browser is told. */
export const isPinned = ({ transport }: World, { sent }: RoundTrip): boolean =>
  !transport.signsEachRequest && (sent.is === 'ours' || sent.is === 'withheld');
