import type { Context } from '../context.ts';
import type { RoundTrip } from '../decide/decision.ts';
import { decideOutcome, type Judged } from '../decide/outcome.ts';
import { perform } from '../effects/perform.ts';
import { PASS } from '../http.ts';
import { lookUpOutcome } from './look-up.ts';
import type { SentLogin } from './sent.ts';

/** Judges the login that a request carried, and performs the effects. Resolves to what comes next. */
export async function judge(context: Context, trip: RoundTrip, sent: SentLogin): Promise<Judged['next']> {
  const facts = await lookUpOutcome(context, trip, sent);
  if (!facts) return PASS;
  const { effects, next } = decideOutcome(context, trip, sent, facts);
  await perform(context, trip, effects);
  return next;
}
