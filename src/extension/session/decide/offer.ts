// A challenge that no login answers goes to the browser's dialog, to the toolbar or to a prompt.
import { isModal } from '../../../protocol/schemes/scheme.ts';
import type { World } from '../context.ts';
import { isPageOrFrame, PASS, REPEAT, SHOW } from '../http.ts';
import { loginsIn } from '../logins/login.ts';
import { isLoggedOut } from '../logins/pause.ts';
import { controlFor, type Offer } from '../offers.ts';
import { promptFor } from '../tabs/prompt.ts';
import { isQuiet, mayHop } from '../tabs/tab.ts';
import { type Decision, type RoundTrip, trace } from './decision.ts';

export const toDialog = ({ response, offers }: RoundTrip): Decision => ({
  effects: [
    trace('leftToBrowser'),
    { do: 'listOffers', offers },
    response.asks && { do: 'noteDialog', offers },
  ],
  next: PASS,
});

/** Another page's request and its response are two events, so sending again once may only meet the second. */
const MAX_SIDESTEPS = 4;

/** A held request stalls those of its batch. If they are other sites' or tabs', a fresh GET is better sent again. */
function stallsOthers({ request, response, exchange, sent }: RoundTrip): boolean {
  const isFresh =
    request.method === 'GET' &&
    request.repeatable &&
    !response.asks &&
    exchange.retries < MAX_SIDESTEPS &&
    sent.is === 'nothing';
  return (
    isFresh &&
    isPageOrFrame(request) &&
    [...(request.holdsUp?.values() ?? [])].some(
      ({ origin, tabId }) => origin !== request.origin || tabId !== request.tabId,
    )
  );
}

/**
 * Whether the browser's dialog will show even if it is cancelled, so that no prompt is to come beside it. No other
 * extension can answer that dialog, so after a logout it is all that is needed.
 */
function dialogTakesOver(
  world: World,
  { request: { tabId, kind, url }, response }: RoundTrip,
  { space }: Offer,
): boolean {
  const { state } = world;
  if (kind !== 'document' || !response.asks || !state.tabs[tabId]?.past.showedDialog) return false;
  const hasAsked = loginsIn(state, 'asked').some((each) => each.tabId === tabId && each.offer.url === url);
  return hasAsked || isLoggedOut(world, space);
}

/** Offers a login in Vestibule's form. */
export function decideOffer(world: World, trip: RoundTrip, best: Offer): Decision {
  const { state, platform } = world;
  const { request, response, kind } = trip;
  const isDocument = request.kind === 'document';
  const shown = best.optional ? PASS : SHOW;
  const control = controlFor(best, response, kind);
  if (control.noAuth)
    return { effects: [isDocument && { do: 'notePage', page: {} }, trace('suppressed')], next: shown };

  const offers = trip.offers.map((offer) => ({ ...offer, inForm: true }));
  const list = { do: 'listOffers', offers } as const;
  const tab = isDocument ? state.tabs[request.tabId] : undefined;
  const location = control.locationWhenUnauthenticated;
  if (isDocument && location && location.split('#')[0] !== request.url && mayHop(tab, request.url, 1))
    return {
      effects: [list, trace('redirected'), { do: 'redirect', location }],
      next: shown,
      navigates: true,
    };

  const modal = isModal(platform.schemes(best.space.scheme), best.optional, control.authStyle);
  const mayWait =
    (request.from === 'origin' || best.space.proxy) &&
    !best.optional &&
    !best.problem &&
    !isQuiet(tab) &&
    !dialogTakesOver(world, trip, best);
  // A password from the toolbar that is refused is reported there, not in a new prompt.
  const inPrompt = state.prompts.some(({ waiting }) => waiting.some(({ tabId }) => tabId === request.tabId));
  const mayOpen = isPageOrFrame(request) && modal && (trip.refuses !== 'entered' || inPrompt);
  const mayJoin = promptFor(state, best.space) && (modal || !isPageOrFrame(request));
  if (!mayWait || !(mayOpen || mayJoin))
    return { effects: [list, trace(kind === 'negative' ? 'rejected' : 'offered')], next: shown };
  if (stallsOthers(trip)) return { effects: [list, { do: 'countRetry' }], next: REPEAT };
  return {
    effects: [list, trace('prompted'), { do: 'trackTab' }],
    next: { do: 'prompt', offers, otherwise: shown },
  };
}
