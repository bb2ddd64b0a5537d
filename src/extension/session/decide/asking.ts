// What else it takes to carry out a verdict on the browser's request for a password.
import type { World } from '../context.ts';
import { SHOW, type Verdict } from '../http.ts';
import { type Decision, isPinned, type RoundTrip } from './decision.ts';

/** `navigates`: the tab is being sent on already. */
export function decideAsking(
  world: World,
  trip: RoundTrip,
  verdict: Verdict,
  navigates = false,
): Decision<Verdict> {
  const { request, response, exchange, offers, sent } = trip;
  if (verdict.do !== 'pass' && verdict.do !== 'show') return { effects: [], next: verdict, navigates };
  const isDocument = request.kind === 'document';
  const track = isDocument && ({ do: 'trackTab' } as const);
  const pinned = isPinned(world, trip);
  // The dialog's answer would not get past a header that is pinned.
  if (verdict.do === 'pass' && (response.proxy || !pinned))
    return {
      effects: [track, isDocument && world.transport.keepsDialog && { do: 'noteDialogShown' }],
      next: verdict,
      navigates,
    };

  const quiet = verdict.do === 'show';
  // The user may still log in there.
  const dialogStays = isDocument && quiet && world.state.tabs[request.tabId]?.past.showedDialog;
  // If the 401 answered a rule's header, that rule is gone now.
  const isLost = trip.isLostIfCancelled || !quiet || (pinned && sent.is === 'withheld');
  // A request that failed while it waited was left by the user, whose next navigation may not be reported yet.
  const reloads = isDocument && isLost && !navigates && exchange.stage.is !== 'failed';
  return {
    effects: [track, dialogStays && { do: 'noteDialog', offers }, reloads && { do: 'reload', quiet }],
    next: SHOW,
    navigates: navigates || reloads,
  };
}
