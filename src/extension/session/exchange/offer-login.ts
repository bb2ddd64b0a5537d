// A challenge that no login answers goes to the browser's dialog, to the toolbar or to a prompt.

import { isModal } from '../../../protocol/schemes/scheme.ts';
import { change } from '../change.ts';
import type { Context } from '../context.ts';
import { isPageOrFrame, PASS, REPEAT, SHOW, type Verdict } from '../http.ts';
import { controlFor, type Offer } from '../offers.ts';
import { promptFor, waitForUser } from '../tabs/prompt.ts';
import { isQuiet, mayHop, notePage, pageOf, trackTab } from '../tabs/tab.ts';
import { noteDialog } from './copies.ts';
import type { RoundTrip } from './round-trip.ts';

/** Puts the offers where the toolbar finds them. A page's own requests add to its offers, tokens aside. */
export function listOffers(
  context: Context,
  { request, offers }: Pick<RoundTrip, 'request' | 'offers'>,
): void {
  if (request.kind === 'document') {
    notePage(context, request, { offers });
  } else {
    const wanted = offers.filter(
      ({ space }) => !space.proxy && context.platform.schemes(space.scheme).entry === 'password',
    );
    if (request.from !== 'origin' || !request.page || request.tabId < 0 || wanted.length === 0) return;
    const tab = trackTab(context, request);
    if (tab.shown.url && !pageOf(tab))
      notePage(context, { ...request, url: tab.shown.url }, { method: request.page.method });
    const page = pageOf(tab);
    if (!page || page.offers.length > 0) return;
    change(page, { offers: wanted });
  }
}

export async function leaveToDialog(context: Context, roundTrip: RoundTrip): Promise<Verdict> {
  const { request, response, exchange, offers, trace } = roundTrip;
  trace('leftToBrowser');
  listOffers(context, roundTrip);
  if (response.asks) {
    noteDialog(context, offers, request, response, exchange);
    await context.commit();
  }
  return PASS;
}

/** Another page's request and its response are two events, so sending again once may only meet the second. */
const MAX_SIDESTEPS = 4;

/** A held request stalls those of its batch. If they are other sites' or tabs', a fresh GET is better sent again. */
function stallsOthers({ request, response, exchange }: RoundTrip): boolean {
  const fresh =
    request.method === 'GET' &&
    request.repeatable &&
    !response.asks &&
    exchange.retries < MAX_SIDESTEPS &&
    !exchange.header;
  return (
    fresh &&
    isPageOrFrame(request) &&
    [...(request.holdsUp?.values() ?? [])].some(
      ({ origin, tabId }) => origin !== request.origin || tabId !== request.tabId,
    )
  );
}

/** Offers a login in Vestibule's form. Undefined when the user has entered one for this request. */
export async function offerLogin(
  context: Context,
  roundTrip: RoundTrip,
  best: Offer,
): Promise<Verdict | undefined> {
  const { state, platform } = context;
  const { request, response, exchange, offers, kind, trace } = roundTrip;
  const isDocument = request.kind === 'document';
  const shown = best.optional ? PASS : SHOW;
  const control = controlFor(best, response, kind);
  if (control.noAuth) {
    if (isDocument) notePage(context, request, {});
    trace('suppressed');
    return shown;
  }
  for (const offer of offers) change(offer, { inForm: true });
  listOffers(context, roundTrip);

  const tab = isDocument ? trackTab(context, request) : undefined;
  const location = control.locationWhenUnauthenticated;
  if (tab && location && location.split('#')[0] !== request.url && mayHop(tab, request.url, 1)) {
    trace('redirected');
    roundTrip.navigates = true;
    await context.commit();
    await platform.navigate(request.tabId, location);
    return shown;
  }

  const modal = isModal(platform.schemes(best.space.scheme), best.optional, control.authStyle);
  const shared = promptFor(state, best.space);
  const mayWait =
    (request.from === 'origin' || best.space.proxy) &&
    !best.optional &&
    !best.problem &&
    !isQuiet(tab) &&
    !context.cache.dialogTakesOver(context, roundTrip, best.space);
  // A password from the toolbar that is refused is reported there, not in a new prompt.
  const inPrompt = state.prompts.some(({ waiting }) => waiting.some(({ tabId }) => tabId === request.tabId));
  const mayOpen = isPageOrFrame(request) && modal && (roundTrip.refuses !== 'entered' || inPrompt);
  if (!mayWait || !(mayOpen || (shared && (modal || !isPageOrFrame(request))))) {
    trace(kind === 'negative' ? 'rejected' : 'offered');
    return shown;
  }
  if (stallsOthers(roundTrip)) {
    exchange.retries++;
    return REPEAT;
  }
  trace('prompted');
  if (request.tabId >= 0) trackTab(context, request);
  if (!(await waitForUser(context, request, offers, shared))) return shown;
  exchange.retries = 0;
  return undefined;
}
