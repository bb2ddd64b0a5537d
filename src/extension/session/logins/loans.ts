// A page that a saved login names may use it for its fetches, as an API's documentation or a front end does. No browser
// asks for the password of such a fetch or lets it be repeated, so the login is lent to the tab beforehand.
import { originOf } from '../../../protocol/origin.ts';
import type { Identity } from '../../../protocol/schemes/scheme.ts';
import { change } from '../change.ts';
import type { Context } from '../context.ts';
import type { Request } from '../http.ts';
import { type Extent, isAt, type Space } from '../space.ts';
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
  /** The latest refusal from each origin. */
  readonly refused: readonly Omit<Answer, 'tabId' | 'initiator'>[];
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

const placeOf = ({ origin, extent }: Loan) => JSON.stringify([origin, extent.paths]);

/**
 * The loans that no logout or refusal holds back, by the place that they are for. Calls carry the first of a place, so
 * that it is known which was refused. The others end with it, or they would take over.
 */
function placesIn({ state, platform }: Context, tab: Tab, calls?: Calls): Map<Loan, Loan[]> {
  const allowed = (calls?.loans ?? []).filter(
    (loan) => !state.pauses.some(holdsBack(tab, loan)) && platform.settings(loan.origin).mode !== 'off',
  );
  const places = new Map<Loan, Loan[]>();
  for (const loan of allowed) {
    const all = allowed.filter((each) => placeOf(each) === placeOf(loan));
    if (all[0] === loan) places.set(loan, all);
  }
  return places;
}

/** The loans that calls carry. */
export const loansIn = (context: Context, tab: Tab, calls?: Calls): Loan[] => [
  ...placesIn(context, tab, calls).keys(),
];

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
    for (const loan of [...placesIn(context, tab, callsOf(tab)).values()].flat())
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
  /** The id of the saved login with which the fetch left. */
  carried?: string;
}

/** Records the answer to a fetch. */
export async function onCallAnswered(
  context: Context,
  { tabId, initiator, ...answer }: Answer,
): Promise<void> {
  const { state, platform } = context;
  const { url, status, carried } = answer;
  const origin = originOf(url);
  const isRefused = status === 401 || status === 403;
  const page = originOf(platform.shownIn(tabId) ?? state.tabs[tabId]?.shown.url);
  if (!page || page !== initiator || origin === page) return;
  // The call may be the first to a host of a pattern, or may have left before its page was readied.
  if (isRefused && !carried) await lendTo(context, tabId, page, [origin]);
  const tab = state.tabs[tabId];
  const calls = callsOf(tab);
  if (!tab || calls?.page !== page) return;

  const [lent, place = []] =
    [...placesIn(context, tab, calls)].find(([loan]) => loan.origin === origin && loan.savedId === carried) ??
    [];
  // A token may lack the right to this one call. A password that goes on being sent may lock its account.
  const isWrongPassword = lent?.scheme === 'basic' && status === 401;
  for (const loan of place)
    if (isWrongPassword) pauseLoan(context, spaceOf(tab, loan), loan.savedId, 'refusal');
    else noteUse(context, tab, loan);

  const others = calls.refused.filter((each) => originOf(each.url) !== origin);
  if (isRefused) change(calls, { refused: [...others.slice(1 - MAX_REFUSED), answer] });
  else change(calls, { refused: carried ? others : calls.refused.filter((each) => each.url !== url) });
}
