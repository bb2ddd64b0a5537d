// What follows from another origin's answer to a page's fetch.
import { originOf } from '../../../protocol/origin.ts';
import { change } from '../change.ts';
import { type Context, delay } from '../context.ts';
import { reach } from '../space.ts';
import { callsOf, lendTo, loansIn, noteUse, pauseLoan, type Refusal } from './loans.ts';

export interface Answer extends Refusal {
  tabId: number;
  /** The origin of the page or frame that fetched. */
  initiator: string;
  /** Whether this is still the last answer to a fetch from the page's start, and a reload would cost the user nothing. */
  mayReload(): boolean;
}

const MAX_REFUSED = 10;
/** A page's other first calls are refused within this time, so that one reload serves them all. */
const GATHERING = 300;

/** Each origin keeps its place, so that a page that polls moves nothing in the popup. The last place is the newest's. */
function withRefusal(refused: readonly Refusal[], refusal: Refusal): Refusal[] {
  const at = refused.findIndex(({ url }) => originOf(url) === originOf(refusal.url));
  return at < 0 ? [...refused.slice(0, MAX_REFUSED - 1), refusal] : refused.with(at, refusal);
}

/** Records the answer to a fetch. */
export async function onCallAnswered(context: Context, answer: Answer): Promise<void> {
  const { state, platform } = context;
  const { tabId, initiator, mayReload: _, ...refusal } = answer;
  const { url, status, carried } = answer;
  const origin = originOf(url);
  const isRefused = status === 401 || status === 403;
  const page = originOf(platform.shownIn(tabId) ?? state.tabs[tabId]?.shown.url);
  if (!page || page !== initiator || origin === page) return;
  // The call may be the first to a host of a pattern, or may have left before its page was readied.
  const isKnown = callsOf(state.tabs[tabId])?.loans.some((loan) => loan.origin === origin);
  if (carried ? !isKnown : isRefused) await lendTo(context, tabId, page, [origin]);
  const tab = state.tabs[tabId];
  const calls = callsOf(tab);
  if (!tab || calls?.page !== page) return;

  const lent = loansIn(context, tab, calls).find(
    (loan) => loan.origin === origin && loan.savedId === carried,
  );
  // A token may lack the right to this one call. A password that goes on being sent may lock its account.
  if (lent?.scheme === 'basic' && status === 401) pauseLoan(context, tab, lent, 'refusal');
  else if (lent) noteUse(context, tab, lent);

  const others = calls.refused.filter((each) => originOf(each.url) !== origin);
  if (!isRefused)
    return change(calls, { refused: carried ? others : calls.refused.filter((each) => each.url !== url) });
  change(calls, { refused: withRefusal(calls.refused, refusal) });
  if (!carried && !answer.hasOwnLogin && needsReload(context, answer))
    reloadWithLoan(context, answer).catch((error) => platform.failed('reload for a call', error));
}

/** A page whose first calls missed their loan would stay broken. It is loaded again once, so that it cannot loop. */
function needsReload(context: Context, { tabId, url, mayReload }: Answer): boolean {
  const tab = context.state.tabs[tabId];
  const calls = callsOf(tab);
  if (!tab || calls?.isSettled || !mayReload()) return false;
  return loansIn(context, tab, calls).some(
    ({ origin, extent }) => origin === originOf(url) && reach(extent, url) > 0,
  );
}

async function reloadWithLoan(context: Context, answer: Answer): Promise<void> {
  await delay(context, GATHERING);
  await context.commit();
  const calls = callsOf(context.state.tabs[answer.tabId]);
  if (!calls || !needsReload(context, answer)) return;
  change(calls, { isSettled: true });
  await context.platform.reload(answer.tabId);
}
