import { originOf } from '../../protocol/origin.ts';
import { cacheView } from './cache-view.ts';
import { createContext } from './commit.ts';
import type { Context } from './context.ts';
import { claimLoad } from './effects/signed-load.ts';
import { onOverruled } from './exchange/neighbours.ts';
import { onFailure } from './exchange/on-failure.ts';
import { onRequest } from './exchange/on-request.ts';
import { concerns, onResponse } from './exchange/on-response.ts';
import { checkPassword } from './exchange/probe.ts';
import { onCallAnswered } from './logins/call-answers.ts';
import { endLogins } from './logins/end.ts';
import { clearCopy, evict } from './logins/evict.ts';
import { handBack } from './logins/hand-back.ts';
import { logOutByCookie, sitesLeftOpen } from './logins/left-open.ts';
import { noteSource } from './logins/life.ts';
import {
  allowLoan,
  callsOf,
  dropLoans,
  endLoans,
  hearAllCalls,
  lendTo,
  renewLoans,
  workOutLoans,
} from './logins/loans.ts';
import { logIn, savedOpened, wantedBy } from './logins/log-in.ts';
import { logOut } from './logins/log-out.ts';
import { type LiveLogin, liveLogins, loginsIn } from './logins/login.ts';
import { isLoggedOut } from './logins/pause.ts';
import { savedChanged, savedLocked } from './logins/saved.ts';
import { expectPage } from './logins/second-host.ts';
import { replacesLogin, siteDataCleared } from './logins/site-logout.ts';
import { clearSite } from './logins/site-session.ts';
import { standBy } from './logins/stand-by.ts';
import { switchTo } from './logins/switch.ts';
import { expire, restartIdleTime } from './logins/timeouts.ts';
import { type Lent, lentIn, watchOf } from './plan.ts';
import type { Platform, Transport } from './ports.ts';
import { isAt, spaceKey } from './space.ts';
import { emptyState, STATE_VERSION, type State } from './state.ts';
import {
  checksLost,
  documentShown,
  lookAgain,
  navigationStarted,
  noteInterruption,
  storeClosed,
  tabClosed,
  tabFound,
} from './tabs/events.ts';
import { afterArrival } from './tabs/history.ts';
import { noteOwnHeader } from './tabs/own-headers.ts';
import { closePrompt, offersOf } from './tabs/prompt.ts';
import { notify, trackTab } from './tabs/tab.ts';
import { view } from './view.ts';

/** `stored` is the state of a background that was stopped, or what outlasted an update. */
export function createSession(platform: Platform, transport: Transport, stored?: State) {
  const state = stored?.version === STATE_VERSION ? stored : emptyState();
  for (const { space, life } of liveLogins(state))
    if (life.signer.state) platform.schemes(space.scheme).resume?.(life.signer.state);
  const context = createContext(platform, transport, state);

  const event =
    <Args extends unknown[], Result>(handle: (context: Context, ...args: Args) => Result) =>
    (...args: Args): Result =>
      handle(context, ...args);
  const logins = (matches: (login: LiveLogin) => boolean) => liveLogins(state).filter(matches);
  const settingsOf = ({ space }: LiveLogin) => platform.settings(space.origin);

  return {
    // From a transport.
    request: event(onRequest),
    /** A request is leaving that cannot be changed. Returns whether its URL names another account than the login's. */
    replacesLogin: event(replacesLogin),
    claimLoad: event(claimLoad),
    /** A request that was to be repeated has not left again. */
    notRepeated: (tabId: number, origin: string) => notify(state, tabId, 'notRepeated', origin),
    response: event(onResponse),
    failure: event(onFailure),
    overruled: event(onOverruled),
    /** A tab is about to show a document. */
    documentComing: event(expectPage),
    checksLost: event(checksLost),
    ownHeader: event(noteOwnHeader),
    callAnswered: event(onCallAnswered),
    /** A page is about to fetch from an origin. */
    calling: (tabId: number, page: string, origin: string) => lendTo(context, tabId, page, [origin]),
    /** What a tab is lent for the page that it has set off for. It does not wait until the browser follows the plan. */
    async lentOnArrival(tabId: number, page: string): Promise<Lent[]> {
      if (!context.standingBy || !page) return [];
      await workOutLoans(context, tabId, page);
      return (await lentIn(context)).filter((each) => each.tabId === tabId && each.page === page);
    },
    /** The browser has no room for the rules of these logins. */
    noRoom: (keys: readonly string[]) =>
      endLogins(
        context,
        logins(({ space }) => keys.includes(spaceKey(space))),
        { notice: 'noRoom', pause: 'refusal' },
      ),
    /** Something has changed that the transport needs to apply the plan, such as a tab's frames. */
    applyAgain: context.commit,

    // From the browser.
    navigationStarted: event(navigationStarted),
    documentShown: event(documentShown),
    arrived: event(afterArrival),
    tabOpened: (tabId: number, store: string): void => void trackTab(context, { tabId, store }),
    tabFound: event(tabFound),
    tabClosed: event(tabClosed),
    storeClosed: event(storeClosed),
    siteDataCleared: event(siteDataCleared),
    timePassed: event(expire),
    screenLocked(): Promise<void> {
      endLoans(context, ({ origin }) => platform.settings(origin).logOutOnLock);
      return endLogins(
        context,
        logins((login) => settingsOf(login).logOutOnLock),
        { pause: 'logout' },
      );
    },

    /** Finishes what a stop of the background may have interrupted. */
    async started(): Promise<void> {
      noteInterruption(context);
      void standBy(context);
      const pending = loginsIn(state, 'ended').filter(({ life }) => life.left === 'withheld');
      await Promise.all([expire(context), context.commit()]);
      await Promise.all(pending.map((login) => evict(context, login)));
    },

    // From the user.
    logIn: event(logIn),
    switchTo: event(switchTo),
    /** With no keys, of everything. */
    logOut(...keys: string[]): Promise<void> {
      if (keys.length === 0) endLoans(context, () => true);
      return logOut(
        context,
        logins(({ space }) => keys.length === 0 || keys.includes(spaceKey(space))),
      );
    },
    logOutByCookie: event(logOutByCookie),
    clearSite: event(clearSite),
    allowLoan: event(allowLoan),
    /** Ends the loans for an origin, at all their hosts. The browser may have logins of its own there, and would go on sending them. */
    endLoan(tabId: number, origin: string): Promise<void> {
      const store = state.tabs[tabId]?.store ?? '';
      const loans = callsOf(state.tabs[tabId])?.loans ?? [];
      const ids = loans.flatMap((loan) => (loan.origin === origin ? loan.savedId : []));
      const origins = [origin, ...loans.flatMap((loan) => (ids.includes(loan.savedId) ? loan.origin : []))];
      endLoans(context, (loan, id) => id === tabId && ids.includes(loan.savedId));
      return logOut(
        context,
        logins(({ space }) => origins.some((each) => isAt(space, { store, origin: each }))),
      );
    },
    hearAllCalls: event(hearAllCalls),
    cancelPrompt: (id: string) => closePrompt(context, id),
    lookAgain: event(lookAgain),
    handBack: event(handBack),
    savedLocked: event(savedLocked),
    savedOpened: event(savedOpened),
    savedChanged: event(savedChanged),
    /** The user has saved an active login by hand. */
    savedByHand(key: string, savedId: string): void {
      for (const login of logins(({ space, source }) => spaceKey(space) === key && source.is === 'form'))
        noteSource(login, { is: 'form', savedId });
    },

    async clearCopy(key: string): Promise<void> {
      const login = loginsIn(state, 'ended').find(({ space }) => spaceKey(space) === key);
      if (login) await clearCopy(context, login);
    },

    async settingsChanged(): Promise<void> {
      for (const login of liveLogins(state)) restartIdleTime(context, login);
      // A pattern may hold a site that is turned off now.
      dropLoans(context, (loan) => 'spread' in loan);
      await endLogins(
        context,
        logins((login) => settingsOf(login).mode === 'off'),
        { pause: 'forgotten' },
      );
      await renewLoans(context);
    },

    // Questions, which change nothing.
    concerns: event(concerns),
    cache: event(cacheView),
    view: event(view),
    isLoggedOut: event(isLoggedOut),
    sitesLeftOpen: event(sitesLeftOpen),
    /** Whether a site has a login, an offer or a prompt. */
    knows: (origin: string) => watchOf(context).sites.some((url) => originOf(url) === origin),
    mayStartNear: platform.saved.mayStartNear,
    tracks: (tabId: number) => tabId in state.tabs,
    /** The offer that a login answered, or that the browser's dialog asks about. */
    offerOf: (key: string) =>
      state.logins.findLast(({ space, life }) => life.is !== 'ended' && spaceKey(space) === key)?.offer,
    /** A login's password, if it is known. None of a policy's is given out. */
    identityOf(key: string) {
      const [login] = logins(({ space, source }) => spaceKey(space) === key && source.is !== 'policy');
      return login && (login.life.signer.identity ?? context.seenPasswords.get(login));
    },
    wantedBy: event(wantedBy),
    checkPassword: event(checkPassword),
    offersOf: (tabId: number) => offersOf(state, tabId),
  };
}

export type Session = ReturnType<typeof createSession>;
