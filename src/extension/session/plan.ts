// What the browser has to be made to do. It is derived from the state alone, so that a restarted
// background repairs its rules, listeners and windows by applying it once.

import { originOf } from '../../protocol/origin.ts';
import type { Context } from './context.ts';
import { exchangesIn } from './exchange/exchange.ts';
import { type Loan, loansIn, patternLoansIn } from './logins/loans.ts';
import {
  boundsOf,
  deadlineOf,
  isAccepted,
  isLive,
  type LiveLogin,
  type Login,
  liveLogins,
  loginsIn,
  withheldLogins,
} from './logins/login.ts';
import type { Spread } from './logins/spread.ts';
import { type Area, type Extent, overlap, type Place, type Space, spaceKey } from './space.ts';
import { PRIVATE_STORE } from './stores.ts';
import { barredOrigin, showsBarred } from './tabs/history.ts';
import type { Prompt } from './tabs/prompt.ts';
import { isCutOff, shows, trackedTabs } from './tabs/tab.ts';
import { type Status, tabView } from './view.ts';

export interface Signed extends Area {
  key: string;
  /** The header, where one fits every request. Otherwise each request needs its own. */
  header?: string;
  /** Its name, if that is not Authorization. */
  field?: string;
}

/** A header for one page's fetches to another origin, in one tab. */
export interface Lent extends Extent {
  tabId: number;
  page: string;
  origin: string;
  savedId: string;
  header: string;
  field?: string;
  /** Set if `origin` is a pattern. */
  spread?: Spread;
}

export interface PlannedTab {
  id: number;
  store: string;
  /** Of the document on show. */
  url: string;
  /** The URLs to which its page sends a header of its own. Two of one origin stand for all of that. */
  ownHeaders: readonly string[];
  /** The origin whose addresses it is to load without their passwords. */
  barred?: string;
  /** Its page has such an address, so its requests are to go without that password too. */
  showsBarred: boolean;
  /** Its page trusts responses that can no longer be checked, so it is to get none. */
  unchecked: boolean;
  /** Its page trusts responses that are still to be checked or blocked, although their login may have ended. */
  guarded: boolean;
}

/** The URLs whose requests matter at present, beyond documents and frames. Their hosts are listened to. */
export interface Watch {
  /** Sites with a login, an offer or a prompt: their fetches are listened to. */
  sites: readonly string[];
  /** The next response of any type may decide a login. */
  undecided: readonly string[];
  /** Any request may need its header written or removed. */
  requests: readonly string[];
  /** Any response may need checking. */
  responses: readonly string[];
  /** A sub-resource's response may set a timeout, and matters only if it does. */
  timeouts: readonly string[];
  /** A sub-resource may call for an automatic login that the browser will not ask for. */
  secondHosts: readonly string[];
  /** A page that the server gives here shows that a copy has survived its eviction. */
  unconfirmed: readonly string[];
  /** The answer to a page's fetch from another origin may be a refusal. */
  calls: readonly string[];
  /** A request that fails changes the state. */
  failures: readonly string[];
}

export type Plan = Readonly<{
  /** What Vestibule signs, oldest login first. */
  sign: readonly Signed[];
  /** What the browser signs. */
  leave: readonly Area[];
  /** Where the browser's copy must not be sent. */
  withhold: readonly Area[];
  /** What Vestibule signs for another site's page in one tab, where the browser does not ask. */
  embedded: readonly (Area & { header: string; tabId: number; page: string })[];
  /** Headers for the next load of one URL in one tab. */
  loads: readonly { tabId: number; url: string; header: string; field?: string }[];
  lent: readonly Lent[];
  /** Where no page is to come from the cache. */
  uncached: readonly Place[];
  watch: Watch;
  tabs: readonly PlannedTab[];
  /** What the toolbar shows, by tab. As part of the plan, it is never ahead of what the browser does. */
  statuses: readonly (readonly [number, Status])[];
  /** The sites whose passwords Vestibule holds. */
  passwords: readonly Place[];
  /** In the order in which they are to be shown. */
  prompts: readonly Pick<Prompt, 'id' | 'waiting'>[];
  /** When a login next times out. */
  deadline?: number;
  /** Until when the background has to stay up: listeners that were added late do not wake it. */
  busyUntil: number;
  /** Nobody is logged in or being asked, and no open page could send a copy while the extension restarts. */
  mayUpdate: boolean;
}>;

/** How long the background waits for the outcome of the browser's dialog. */
const DIALOG_WAIT = 120_000;

const areaOf = ({ space, paths, foreign }: Login): Area => ({ space, paths, foreign });

/** Where Vestibule itself may sign with a login. */
function signedArea(login: Login): Area {
  const bounds = boundsOf(login);
  return bounds ? { space: login.space, ...overlap(login, bounds) } : areaOf(login);
}

/** The origins of which no response may pass unchecked, whether or not they still have a login. */
const guardedOrigins = ({ state, checks }: Context): string[] => [
  ...new Set([
    ...[...checks.values()].map(({ origin }) => origin),
    ...Object.values(state.tabs).flatMap((tab) => (isCutOff(tab) ? originOf(tab.shown.url) : [])),
  ]),
];

/**
 * Listening to every image would slow each plain site. So that is done only where the site sends Authentication-Control,
 * and elsewhere on a login's first page.
 */
function maySetTimeout({ tabs }: Context['state'], { space, served }: LiveLogin): boolean {
  if (served?.sendsControl) return true;
  return (
    (served?.pages ?? 0) < 2 &&
    Object.values(tabs).some(({ pages }) => pages.at(-1)?.login === spaceKey(space))
  );
}

const siteOrigins = (logins: readonly { space: Space }[]) =>
  logins.flatMap(({ space }) => (space.proxy ? [] : space.origin));

const anyScheme = (host: string) => `*://${host}`;

export function watchOf(context: Context): Watch {
  const { state, platform } = context;
  const expected = [...context.expected.values()];
  const standing = context.standingBy ?? [];
  const called = Object.values(state.tabs).flatMap(({ calls = [] }) => calls.flatMap(({ hosts }) => hosts));
  const guarded = guardedOrigins(context);
  const [live, withheld] = [liveLogins(state), withheldLogins(state)];
  const undecided = loginsIn(state, 'asked', 'onTrial', 'rechecking').flatMap(({ offer, life }) => [
    offer.url,
    life.signer?.copy?.url ?? offer.url,
  ]);
  const held = state.prompts.flatMap(({ waiting }) => waiting.map(({ url }) => url));
  const offered = Object.values(state.tabs).flatMap(({ pages }) =>
    pages.flatMap(({ url, offers }) => (offers.length > 0 ? url : [])),
  );
  const rewritten = live.filter(({ life }) => life.signer.by !== 'browser');
  const opening = rewritten.filter(({ space }) => platform.schemes(space.scheme).isOpening);
  // A site's timeout is renewed by each of its responses.
  const timed = live.filter(({ life }) => life.is !== 'onTrial' && life.timeout?.setBy === 'site');
  const keys = new Set(Object.values(state.tabs).flatMap(({ embedded }) => embedded?.keys ?? []));
  const embedding = keys.size > 0 ? live.filter(({ space }) => keys.has(spaceKey(space))) : [];
  return {
    sites: [
      ...undecided,
      ...siteOrigins([...live, ...withheld]),
      ...offered,
      ...held,
      ...guarded,
      ...expected.flatMap(({ unasked }) => unasked ?? []),
    ],
    undecided,
    timeouts: siteOrigins(live.filter((login) => maySetTimeout(state, login))),
    secondHosts: [...standing, ...expected.flatMap(({ secondHosts }) => secondHosts)].map(anyScheme),
    calls: [...standing, ...called].map(anyScheme),
    unconfirmed: loginsIn(state, 'ended').flatMap(({ life }) =>
      life.left === 'unconfirmed' ? life.copy.url : [],
    ),
    requests: [...undecided, ...siteOrigins([...rewritten, ...timed, ...embedding, ...withheld]), ...guarded],
    responses: [...undecided, ...siteOrigins([...rewritten, ...timed]), ...guarded],
    failures: [...undecided, ...siteOrigins([...opening, ...withheld]), ...held, ...guarded],
  };
}

async function fixedHeader({ platform }: Context, login: LiveLogin): Promise<string | undefined> {
  const { identity, state } = login.life.signer;
  const scheme = platform.schemes(login.space.scheme);
  if (scheme.signing !== 'fixed' || !identity || !isAccepted(login)) return undefined;
  return (await scheme.sign(state, identity, { method: 'GET', url: login.offer.url }, platform.now())).header;
}

async function signedBy(context: Context, login: LiveLogin): Promise<Signed | undefined> {
  const { space, life } = login;
  if (life.signer.by !== 'vestibule' || space.proxy) return undefined;
  const header = await fixedHeader(context, login);
  const { signing, field } = context.platform.schemes(space.scheme);
  return header || signing !== 'fixed'
    ? { ...signedArea(login), key: spaceKey(space), header, field }
    : undefined;
}

async function embeddedIn(context: Context): Promise<Plan['embedded']> {
  const areas = [];
  for (const [tabId, tab] of trackedTabs(context.state)) {
    const { origin: page = '', keys = [] } = tab.embedded ?? {};
    if (!shows(tab, { store: tab.store, origin: page })) continue;
    for (const login of keys.length > 0 ? liveLogins(context.state) : []) {
      const header = keys.includes(spaceKey(login.space)) && (await fixedHeader(context, login));
      if (header) areas.push({ ...signedArea(login), header, tabId, page });
    }
  }
  return areas;
}

export async function lentIn(context: Context): Promise<Lent[]> {
  const lent = [];
  for (const [tabId, tab] of trackedTabs(context.state)) {
    const loans: (Loan & Pick<Lent, 'spread'>)[] = (tab.calls ?? []).flatMap((calls) => [
      ...loansIn(context, tab, calls),
      ...patternLoansIn(context, tab, calls),
    ]);
    for (const { page, origin, savedId, extent, spread, ...loan } of loans) {
      const scheme = context.platform.schemes(loan.scheme);
      const identity = scheme.prepare(loan.identity, { scheme: loan.scheme, params: new Map() });
      if (typeof identity === 'string') continue;
      const { header } = await scheme.sign(null, identity, { method: 'GET', url: origin }, 0);
      lent.push({ ...extent, tabId, page, origin, savedId, header, field: scheme.field, spread });
    }
  }
  return lent;
}

export async function planOf(context: Context): Promise<Plan> {
  const { state } = context;
  const statuses = trackedTabs(state).map(
    ([id, { store, shown }]) => [id, tabView(context, id, store, shown.url).status] as const,
  );
  const embedded = await embeddedIn(context);
  const lent = await lentIn(context);
  const signed = new Map<LiveLogin, Signed | undefined>();
  for (const login of liveLogins(state)) signed.set(login, await signedBy(context, login));

  const [live, withheld] = [liveLogins(state), withheldLogins(state)];
  const sites = live.filter(({ space }) => !space.proxy);
  const deadlines = [
    ...live.flatMap((login) => deadlineOf(login) ?? []),
    ...(state.idleLoans ?? []).map(({ deadline }) => deadline),
  ];
  const inUse = live.length + state.prompts.length + guardedOrigins(context).length > 0;
  const watch = watchOf(context);
  const awaitingProof = new Set([...context.checks.values()].map(({ tabId }) => tabId));
  const exposed = ({ space }: Login) =>
    space.proxy ||
    space.store === PRIVATE_STORE ||
    Object.values(state.tabs).some((tab) => shows(tab, space));
  return {
    mayUpdate: !inUse && !withheld.some(exposed),
    embedded,
    statuses,
    sign: sites.flatMap((login) => signed.get(login) ?? []),
    leave: sites.filter((login) => !signed.get(login)).map(areaOf),
    withhold: withheld.map(areaOf),
    loads: exchangesIn(context, 'reloading')
      .map(({ stage }) => stage)
      .filter(({ login }) => isLive(state, login))
      .map(({ tabId, url, header, login }) => ({
        tabId,
        url,
        header,
        field: context.platform.schemes(login.space.scheme).field,
      })),
    lent,
    uncached: state.uncached ?? [],
    watch,
    tabs: trackedTabs(state).map(([id, tab]) => ({
      id,
      store: tab.store,
      url: tab.shown.url,
      ownHeaders: tab.past.ownHeaders ?? [],
      barred: barredOrigin(tab),
      showsBarred: showsBarred(tab),
      unchecked: tab.shown.is === 'unchecked',
      guarded: isCutOff(tab) || awaitingProof.has(id),
    })),
    passwords: sites
      .filter(({ life }) => life.signer.identity)
      .map(({ space: { store, origin } }) => ({ store, origin })),
    prompts: state.prompts.map(({ id, waiting }) => ({ id, waiting })),
    deadline: deadlines.length > 0 ? Math.min(...deadlines) : undefined,
    busyUntil:
      inUse || context.standingBy || withheld.length + watch.calls.length > 0
        ? Infinity
        : Math.max(0, ...loginsIn(state, 'asked').map(({ life }) => life.since + DIALOG_WAIT)),
  };
}
