import { type Context, exchangeKey } from '../context.ts';
import { SHOW, type Verdict } from '../http.ts';
import { reloadAfter } from '../tabs/reload.ts';
import { notePast, trackTab } from '../tabs/tab.ts';
import { noteDialog } from './copies.ts';
import type { RoundTrip } from './round-trip.ts';

/** What it takes to carry out a verdict on the browser's request for a password. */
export async function afterAsking(
  context: Context,
  roundTrip: RoundTrip,
  verdict: Verdict,
): Promise<Verdict> {
  const { request, response, exchange, offers, navigates } = roundTrip;
  const { seesCopies } = context.transport;
  if (verdict.do !== 'pass' && verdict.do !== 'show') return verdict;
  const ruled = !response.proxy && context.cache.pinsHeader(exchange);
  const tab = request.kind === 'document' ? trackTab(context, request) : undefined;
  if (verdict.do === 'pass' && !ruled) {
    if (tab && !seesCopies) notePast(tab, { showedDialog: true });
    return verdict;
  }
  // Once a tab has shown Chrome's dialog, it shows it for a cancelled document too. The user may log in there.
  if (tab?.past.showedDialog && verdict.do === 'show') {
    noteDialog(context, offers, request, response, exchange);
    await context.commit();
  }
  // Cancelling costs Firefox the page. In Chrome the 401 answered a rule's header, and that rule is gone now.
  const lost = seesCopies ? !response.proxy : exchange.header?.is === 'withheld' || verdict.do === 'pass';
  // A request that failed while it waited was left by the user, whose next navigation may not be reported yet.
  const left = !context.exchanges.has(exchangeKey(request.id, response.proxy !== undefined));
  if (tab && lost && !navigates && !left) {
    roundTrip.navigates = true;
    void reloadAfter(context, request, { quiet: verdict.do === 'show' });
  }
  return SHOW;
}
