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
import { leavingOut, type Spread } from './spread.ts';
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

/** Where no request waits for a look-up, this serves a page's first call to each host. Its `origin` is the pattern. */
export interface PatternLoan extends Loan {
  spread: Spread;
}

export interface Refusal {
  url: string;
  status: number;
  asksForBasic: boolean;
  /** The id of the saved login with which the fetch left. */
  carried?: string;
  /** It left with another login where the loan would have gone. */
  hasOwnLogin?: true;
}

/** What a tab's page has to do with other origins' APIs. */
export interface Calls {
  readonly page: string;
  /** The hosts whose answers to its fetches are heard. `*` is all. */
  readonly hosts: readonly string[];
  readonly loans: readonly Loan[];
  readonly patterns?: readonly PatternLoan[];
  /** The latest refusal from each origin. */
  readonly refused: readonly Refusal[];
  /** A call that misses its loan no longer reloads the page: one has, or the user has dealt with its calls by hand. */
  readonly isSettled?: true;
}

/** All tabs of a cookie store share the idle time of a saved login at one origin. */
export interface IdleLoan {
  space: Space;
  savedId: string;
  deadline: number;
}

const MAX_ORIGINS = 20;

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
    isAt(each.space, { store: tab.store, origin })
      ? Boolean(each.wholeServer) || each.savedId === savedId
      : Boolean(each.everyHost) && each.space.store === tab.store && each.savedId === savedId;

const isOff = ({ platform }: Context, ...origins: string[]) =>
  origins.some((origin) => platform.settings(origin).mode === 'off');

const placeOf = ({ origin, extent }: Loan) => JSON.stringify([origin, extent.paths]);

/**
 * The loans that calls carry. Of several for one place that is the first, so that it is known which was refused. While a
 * logout or a refusal holds that one back, no other takes over.
 */
export const loansIn = (context: Context, tab: Tab, calls?: Calls): Loan[] =>
  inUse(context, tab, calls?.loans ?? []);

/** The same for patterns. They leave out each host at which their login is held back. */
export const patternLoansIn = (context: Context, tab: Tab, { patterns = [] }: Calls): PatternLoan[] =>
  inUse(context, tab, patterns).map((loan) => {
    const paused = context.state.pauses.filter((each) =>
      holdsBack(tab, { ...loan, origin: each.space.origin })(each),
    );
    const origins = paused.map(({ space }) => space.origin);
    return { ...loan, spread: leavingOut(loan.spread, origins) };
  });

function inUse<Each extends Loan>(context: Context, tab: Tab, loans: readonly Each[]): Each[] {
  const places = loans.map(placeOf);
  return loans.filter(
    (loan, index) =>
      places.indexOf(placeOf(loan)) === index &&
      !context.state.pauses.some(holdsBack(tab, loan)) &&
      !isOff(context, loan.origin, loan.page),
  );
}

/** The refusals to show. `failed` is the id of the saved login that the origin has refused, in this call or an earlier one. */
export function refusalsIn(context: Context, tab: Tab | undefined): (Refusal & { failed?: string })[] {
  const calls = callsOf(tab);
  if (!tab || !calls) return [];
  const refusals = context.state.pauses.filter(({ cause }) => cause === 'refusal');
  return calls.refused.flatMap((refusal) => {
    const origin = originOf(refusal.url);
    const held = calls.loans.find((loan) => loan.origin === origin && refusals.some(holdsBack(tab, loan)));
    return isOff(context, origin, calls.page) ? [] : { ...refusal, failed: refusal.carried ?? held?.savedId };
  });
}

/**
 * Works out what a page gets that a tab shows or is about to. An origin of a pattern gets a loan of its own once the
 * page has called it, as `called`. Each look starts from the loans of the last, so two at once would lose one's origins.
 */
export const workOutLoans = (context: Context, tabId: number, page: string, called: string[] = []) =>
  context.inTurn(lookUpLoans)(context, tabId, page, called);

/** The same, until the browser follows it. Resolves to the hosts of the logins that name the page. */
export async function lendTo(...args: Parameters<typeof workOutLoans>): Promise<readonly string[]> {
  const [context] = args;
  const { hosts, isChanged } = await workOutLoans(...args);
  if (isChanged) await context.commit();
  return hosts;
}

async function lookUpLoans(
  context: Context,
  tabId: number,
  page: string,
  called: string[],
): Promise<{ hosts: readonly string[]; isChanged?: true }> {
  const { state, platform, locks } = context;
  const before = () => state.tabs[tabId]?.calls?.find((each) => each.page === page);
  const [{ hosts, origins }, apis] = await Promise.all([
    platform.saved.namedBy(page),
    platform.saved.apisNear(page),
  ]);
  if (hosts.length + apis.length === 0 && !before()) return { hosts };
  const store =
    state.tabs[tabId]?.store ??
    (await context.transport.soleStore?.(tabId)) ??
    (await platform.storeOf(tabId));
  if (!store || store === PRIVATE_STORE) return { hosts };

  const known = [
    ...(before()?.loans ?? []).map(({ origin }) => origin),
    ...(before()?.refused ?? []).map(({ url }) => originOf(url)),
  ];
  const loans: Loan[] = [];
  for (const origin of [...new Set([...called, ...known, ...origins])].slice(0, MAX_ORIGINS))
    if (origin !== page) loans.push(...(await platform.saved.loansTo(page, { store, origin })));
  const patterns = context.transport.signsEachRequest
    ? []
    : await platform.saved.patternLoansTo(page, store, [page, ...platform.sitesOff()]);
  if (context.locks !== locks) return lookUpLoans(context, tabId, page, called);

  const tab = trackTab(context, { tabId, store });
  const heard = before()?.hosts.includes('*') ? ['*'] : [...new Set([...hosts, ...apis])];
  const calls = { page, refused: [], ...before(), loans, patterns, hosts: heard };
  if (before() && JSON.stringify(calls) === JSON.stringify({ ...calls, ...before() })) return { hosts };
  // The page on show keeps its own until the next has come, which it may never do.
  const shown = callsOf(tab);
  change(tab, { calls: shown && shown.page !== page ? [shown, calls] : [calls] });
  return { hosts, isChanged: true };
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
  const stays = (loan: Loan) => !matches(loan);
  for (const calls of trackedTabs(state).flatMap(([, tab]) => tab.calls ?? []))
    change(calls, { loans: calls.loans.filter(stays), patterns: calls.patterns?.filter(stays) });
}

export const pauseLoan = (context: Context, tab: Tab, loan: Loan, cause: Pause['cause']): void =>
  holdBack(context, spaceOf(tab, loan), loan.savedId, cause);

function holdBack(context: Context, space: Space, savedId: string, cause: Pause['cause']): void {
  const everyHost = cause === 'logout' || undefined;
  pause(context, { space, url: `${space.origin}/`, strength: 0, everyHost }, savedId, cause);
  setDeadline(context, space, savedId, undefined);
}

function setDeadline({ state }: Context, space: Space, savedId: string, deadline: number | undefined): void {
  const all = state.idleLoans ?? [];
  const others = all.filter((each) => !(isAt(each.space, space) && each.savedId === savedId));
  if (deadline) change(state, { idleLoans: [...others, { space, savedId, deadline }] });
  else if (others.length < all.length) change(state, { idleLoans: others });
}

/** A call has carried a loan, which starts the user's idle time afresh. The others of its place time out with it. */
export function noteUse(context: Context, tab: Tab, loan: Loan): void {
  const { platform } = context;
  const { idleMinutes } = platform.settings(loan.origin);
  const deadline = idleMinutes > 0 ? platform.now() + idleMinutes * 60_000 : undefined;
  const place = placeOf(loan);
  for (const each of callsOf(tab)?.loans ?? [])
    if (placeOf(each) === place) setDeadline(context, spaceOf(tab, each), each.savedId, deadline);
}

/** Logs out of the loans whose idle time is up. */
export function expireLoans(context: Context): void {
  for (const { space, savedId, deadline } of context.state.idleLoans ?? [])
    if (deadline <= context.platform.now()) holdBack(context, space, savedId, 'timeout');
}

/**
 * A logout of the loans that match, in every tab of their cookie store. It takes in those that are not in use, or an
 * edit could bring one in.
 */
export function endLoans(context: Context, matches: (loan: Loan, tabId: number) => boolean): void {
  for (const [tabId, tab] of trackedTabs(context.state))
    for (const loan of callsOf(tab)?.loans ?? [])
      if (matches(loan, tabId)) pauseLoan(context, tab, loan, 'logout');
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
  const refused = calls.refused.filter(({ url, carried }) => originOf(url) !== origin && carried !== savedId);
  change(calls, { isSettled: true, refused });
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
