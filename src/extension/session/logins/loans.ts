// A page that a saved login names may use it for its fetches, as an API's documentation or a front end does. No browser
// asks for the password of such a fetch or lets it be repeated, so the login is lent to the tab beforehand.
import { originOf } from '../../../protocol/origin.ts';
import type { Identity } from '../../../protocol/schemes/scheme.ts';
import { change } from '../change.ts';
import type { Context } from '../context.ts';
import type { Request } from '../http.ts';
import { type Extent, isAt, reach, type Space } from '../space.ts';
import { PRIVATE_STORE } from '../stores.ts';
import { type Tab, trackedTabs, trackTab } from '../tabs/tab.ts';
import type { Terms } from './login.ts';
import { lift, type Pause, pause } from './pause.ts';
import { standBy } from './stand-by.ts';

export interface Loan {
  /** The origin of the page that may use it. */
  page: string;
  /** The origin that it is sent to, and the part of that. */
  origin: string;
  extent: Extent;
  is: Terms['is'];
  savedId: string;
  scheme: string;
  identity: Identity;
}

/** What a tab's page has to do with other origins' APIs. */
export interface Calls {
  readonly page: string;
  /** The hosts whose answers to its fetches are heard. `*` is all. */
  readonly hosts: readonly string[];
  readonly loans: readonly Loan[];
  /** The latest refusal from each origin. `carried` is the id of the saved login that the call had. */
  readonly refused: readonly { url: string; status: number; carried?: string; asksForBasic: boolean }[];
}

/** All tabs of a cookie store share the idle time of a saved login at one origin. */
export interface IdleLoan {
  space: Space;
  savedId: string;
  deadline: number;
}

const MAX_ORIGINS = 20;
const MAX_REFUSED = 3;

export const callsOf = (tab: Tab | undefined): Calls | undefined =>
  tab?.calls?.find(({ page }) => page === originOf(tab.shown.url));

const spaceOf = ({ store }: Tab, { origin, scheme }: Loan): Space => ({
  store,
  origin,
  scheme,
  realm: '',
  proxy: false,
});

const holdsBack =
  (tab: Tab, { origin, savedId }: Pick<Loan, 'origin' | 'savedId'>) =>
  (each: Pause) =>
    isAt(each.space, { store: tab.store, origin }) && (each.wholeServer || each.savedId === savedId);

/** The loans that no logout or refusal holds back. */
const allowedIn = ({ state, platform }: Context, tab: Tab, calls?: Calls): Loan[] =>
  calls?.loans.filter(
    (loan) => !state.pauses.some(holdsBack(tab, loan)) && platform.settings(loan.origin).mode !== 'off',
  ) ?? [];

/** The loans that calls carry. Of several for one place that is the first, so that it is known which was refused. */
export function loansIn(context: Context, tab: Tab, calls?: Calls): Loan[] {
  const allowed = allowedIn(context, tab, calls);
  const places = allowed.map(({ origin, extent }) => JSON.stringify([origin, extent.paths]));
  return allowed.filter((_, index) => places.indexOf(places[index] ?? '') === index);
}

/**
 * Works out what a page gets that a tab shows or is about to. The origins of a pattern are lent to once the page has
 * called them, as `called`. Resolves to the hosts of the logins that name the page.
 */
export async function lendTo(
  context: Context,
  tabId: number,
  page: string,
  called: string[] = [],
): Promise<readonly string[]> {
  const { state, platform, locks } = context;
  const before = () => state.tabs[tabId]?.calls?.find((each) => each.page === page);
  const [named, apis] = await Promise.all([platform.saved.namedBy(page), platform.saved.apisNear(page)]);
  if (named.hosts.length + apis.length === 0 && !before()) return named.hosts;
  const store = state.tabs[tabId]?.store ?? (await platform.storeOf(tabId));
  if (!store || store === PRIVATE_STORE) return named.hosts;

  const known = [
    ...(before()?.loans ?? []).map(({ origin }) => origin),
    ...(before()?.refused ?? []).map(({ url }) => originOf(url)),
  ];
  const loans: Loan[] = [];
  for (const origin of [...new Set([...called, ...known, ...named.origins])].slice(0, MAX_ORIGINS))
    if (origin !== page)
      for (const loan of await platform.saved.loansTo(page, origin)) loans.push({ ...loan, page, origin });
  if (context.locks !== locks) return lendTo(context, tabId, page, called);

  const tab = trackTab(context, { tabId, store });
  const { hosts: heard = [], refused = [] } = before() ?? {};
  const calls = {
    page,
    loans,
    refused,
    hosts: heard.includes('*') ? heard : [...new Set([...named.hosts, ...apis])],
  };
  if (JSON.stringify(calls) === JSON.stringify({ ...calls, ...before() }) && before()) return named.hosts;
  // The page on show keeps its own until the next has come, which it may never do.
  const shown = callsOf(tab);
  change(tab, { calls: shown && shown.page !== page ? [shown, calls] : [calls] });
  await context.commit();
  return named.hosts;
}

/** A tab shows a new document. What was refused to the last one is over. */
export function startCalls(tab: Tab): void {
  const calls = callsOf(tab);
  if (tab.calls) change(tab, { calls: calls && [{ ...calls, refused: [] }] });
}

/** The saved logins have changed, or are open again. */
export async function renewLoans(context: Context): Promise<void> {
  await standBy(context);
  for (const [tabId, page] of await context.platform.openPages()) await lendTo(context, tabId, page);
}

export function dropLoans({ state }: Context, matches: (loan: Loan) => boolean): void {
  for (const calls of trackedTabs(state).flatMap(([, tab]) => tab.calls ?? []))
    change(calls, { loans: calls.loans.filter((loan) => !matches(loan)) });
}

function pauseLoan(context: Context, space: Space, savedId: string, cause: Pause['cause']): void {
  pause(context, { space, url: `${space.origin}/`, strength: 0 }, savedId, cause);
  setDeadline(context, space, savedId, undefined);
}

function setDeadline({ state }: Context, space: Space, savedId: string, deadline: number | undefined): void {
  const all = state.idleLoans ?? [];
  const others = all.filter((each) => !(isAt(each.space, space) && each.savedId === savedId));
  if (deadline) change(state, { idleLoans: [...others, { space, savedId, deadline }] });
  else if (others.length < all.length) change(state, { idleLoans: others });
}

/** A call has carried a loan, which starts the user's idle time afresh. */
function noteUse(context: Context, tab: Tab, loan: Loan): void {
  const { platform } = context;
  const { idleMinutes } = platform.settings(loan.origin);
  setDeadline(
    context,
    spaceOf(tab, loan),
    loan.savedId,
    idleMinutes > 0 ? platform.now() + idleMinutes * 60_000 : undefined,
  );
}

/** Logs out of the loans whose idle time is up. */
export function expireLoans(context: Context): void {
  for (const { space, savedId, deadline } of context.state.idleLoans ?? [])
    if (deadline <= context.platform.now()) pauseLoan(context, space, savedId, 'timeout');
}

/** A logout of the loans that match, in every tab of their cookie store. */
export function endLoans(context: Context, matches: (loan: Loan, tabId: number) => boolean): void {
  for (const [tabId, tab] of trackedTabs(context.state))
    for (const loan of allowedIn(context, tab, callsOf(tab)))
      if (matches(loan, tabId)) pauseLoan(context, spaceOf(tab, loan), loan.savedId, 'logout');
}

/** The user has let a tab's page use a saved login, which also ends a logout from it. */
export async function allowLoan(
  context: Context,
  tabId: number,
  origin: string,
  savedId: string,
): Promise<void> {
  const tab = context.state.tabs[tabId];
  const calls = callsOf(tab);
  if (!tab || !calls) return;
  lift(context, holdsBack(tab, { origin, savedId }));
  change(calls, { refused: calls.refused.filter(({ url }) => originOf(url) !== origin) });
  await lendTo(context, tabId, calls.page, [origin]);
  await context.commit();
}

/** The user wants to know which of a page's fetches are refused. Hearing them all would slow every page. */
export async function hearAllCalls(
  context: Context,
  { tabId, store, url }: Pick<Request, 'tabId' | 'store' | 'url'>,
): Promise<void> {
  const tab = trackTab(context, { tabId, store, page: { url, method: '' } });
  change(tab, { calls: [{ page: originOf(url), loans: [], refused: [], ...callsOf(tab), hosts: ['*'] }] });
  await context.commit();
}

export interface Answer {
  tabId: number;
  /** The origin of the page or frame that fetched. */
  initiator: string;
  url: string;
  status: number;
  asksForBasic: boolean;
}

/** Records the answer to a fetch. */
export async function onCallAnswered(
  context: Context,
  { tabId, initiator, url, status, asksForBasic }: Answer,
): Promise<void> {
  const tab = context.state.tabs[tabId];
  const origin = originOf(url);
  const calls = callsOf(tab);
  if (!tab || calls?.page !== initiator || origin === initiator) return;
  const others = calls.refused.filter((each) => originOf(each.url) !== origin);
  const lent = loansIn(context, tab, calls).find(
    (loan) => loan.origin === origin && reach(loan.extent, url) > 0,
  );
  // The others would take its place when its time is up.
  for (const loan of lent ? allowedIn(context, tab, calls) : [])
    if (loan.origin === origin) noteUse(context, tab, loan);
  if (status !== 401 && status !== 403)
    return change(calls, { refused: lent ? others : calls.refused.filter((each) => each.url !== url) });

  // A token may lack the right to this one call. A password that goes on being sent may lock its account.
  if (lent?.scheme === 'basic' && status === 401)
    pauseLoan(context, spaceOf(tab, lent), lent.savedId, 'refusal');
  if (!lent) await lendTo(context, tabId, initiator, [origin]);
  const now = callsOf(tab);
  const refusal = { url, status, asksForBasic, carried: lent?.savedId };
  if (now?.page === initiator) change(now, { refused: [...others.slice(1 - MAX_REFUSED), refusal] });
}
