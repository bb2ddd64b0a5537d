import type { ResponseKind } from '../../../protocol/response.ts';
import { type Context, type Exchange, sentIn } from '../context.ts';
import type { Action, Request, Response } from '../http.ts';
import { type Offer, readOffers } from '../offers.ts';

/** One response while it is being dealt with. */
export interface RoundTrip {
  request: Request;
  response: Response;
  exchange: Exchange;
  offers: Offer[];
  kind: ResponseKind;
  /** The login of Vestibule's that it refuses: one just entered in a form, or any other. */
  refuses?: 'entered' | 'other';
  /** The automatic login that it may get although it is for a second host. */
  invites?: string;
  /** Vestibule is sending the tab on, or loading it again. */
  navigates?: boolean;
  trace(action: Action): void;
}

export async function receive(
  context: Context,
  request: Request,
  response: Response,
  exchange: Exchange,
): Promise<RoundTrip> {
  const challenged = response.challenges.length > 0;
  const roundTrip: RoundTrip = {
    request,
    response,
    exchange,
    offers: challenged ? await readOffers(context, request, response) : [],
    kind: challenged ? 'initializing' : 'non-authenticated',
    trace: (action) =>
      context.platform.trace({
        request,
        response,
        sent: sentIn(exchange)?.login.space,
        kind: roundTrip.kind,
        action,
      }),
  };
  return roundTrip;
}
