import { type Context, exchangeKey } from '../context.ts';
import { SHOW, type Verdict } from '../http.ts';
import { reloadAfter } from '../tabs/reload.ts';
import { trackTab } from '../tabs/tab.ts';
import type { RoundTrip } from './round-trip.ts';

/** What it takes to carry out a verdict on the browser's request for a password. */
export async function afterAsking(
  context: Context,
  roundTrip: RoundTrip,
  verdict: Verdict,
): Promise<Verdict> {
  const { request, response, exchange, navigates } = roundTrip;
  const { cache } = context;
  if (verdict.do !== 'pass' && verdict.do !== 'show') return verdict;
  const tab = request.kind === 'document' ? trackTab(context, request) : undefined;
  // The dialog's answer would not get past a header that is pinned.
  if (verdict.do === 'pass' && (response.proxy || !cache.pinsHeader(exchange))) {
    if (tab) cache.onDialog(tab);
    return verdict;
  }
  const lost = await cache.onCancel(context, roundTrip, verdict, tab);
  // A request that failed while it waited was left by the user, whose next navigation may not be reported yet.
  const left = !context.exchanges.has(exchangeKey(request.id, response.proxy !== undefined));
  if (tab && lost && !navigates && !left) {
    roundTrip.navigates = true;
    void reloadAfter(context, request, { quiet: verdict.do === 'show' });
  }
  return SHOW;
}
