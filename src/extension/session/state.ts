import type { IdleLoan } from './logins/loans.ts';
import { type Login, loginsIn } from './logins/login.ts';
import type { Pause } from './logins/pause.ts';
import type { Departure, LeftOpen } from './logins/site-session.ts';
import type { Place, Server, Space } from './space.ts';
import { PRIVATE_STORE } from './stores.ts';
import type { Prompt } from './tabs/prompt.ts';
import type { Tab } from './tabs/tab.ts';

export const STATE_VERSION = 2;

/** All that outlives a stop of the background. It holds passwords, so it belongs in memory-only storage. */
export interface State {
  readonly version: typeof STATE_VERSION;
  readonly logins: readonly Login[];
  /** In the order in which they are to be shown. */
  readonly prompts: readonly Prompt[];
  readonly tabs: Readonly<Record<number, Tab>>;
  readonly pauses: readonly Pause[];
  /** The servers whose challenges the user has left to the browser, until the next logout. */
  readonly handedBack?: readonly Server[];
  /** When the logins that pages use for their calls run out of idle time. */
  readonly idleLoans?: readonly IdleLoan[];
  readonly departures?: readonly Departure[];
  /** The sites whose login has ended with no logout, where a cookie may still let the user in. */
  readonly leftOpen?: readonly LeftOpen[];
  /** The sites whose cached pages are not to be used, since a logout could not clear them. */
  readonly uncached?: readonly Place[];
  /** A copy has survived an eviction from the background, so the browser keeps its tabs' copies apart. */
  readonly copiesApart?: true;
  /** The last look at the saved logins found that they need their passphrase. */
  readonly savedLocked?: boolean;
  /** The strongest scheme that was accepted, by realm and by directory. */
  readonly strongest: Readonly<Record<string, number>>;
}

export const emptyState = (): State => ({
  version: STATE_VERSION,
  logins: [],
  prompts: [],
  tabs: {},
  pauses: [],
  strongest: {},
});

export const isEmpty = ({ logins, prompts, tabs, pauses }: State): boolean =>
  logins.length + prompts.length + pauses.length + Object.keys(tabs).length === 0;

/** The part of a state that keeps logouts final. It holds no password. */
export const logoutsOf = (state: State): State => ({
  ...emptyState(),
  logins: loginsIn(state, 'ended'),
  pauses: state.pauses,
  uncached: state.uncached,
});

const MINUTE = 60_000;

/** A login as far as the browser holds it by itself. Its timeout is rounded down, so that it seldom changes. */
function leftToBrowser(login: Login<'active' | 'rechecking'>): Login | [] {
  const { source, life } = login;
  const { by, copy } = life.signer;
  if (by === 'vestibule' || !copy || copy.dropped) return [];
  const timeout = life.timeout && { ...life.timeout, at: life.timeout.at - (life.timeout.at % MINUTE) };
  return {
    ...login,
    source: { is: source.is === 'page' ? 'page' : 'dialog' },
    life: { is: 'active', since: copy.madeAt, signer: { by: 'browser', copy }, timeout },
  };
}

/**
 * What still holds when the extension starts afresh in a running browser: the logouts, and the logins in the browser's
 * own cache. It goes on disk, so it has no password, no username and nothing of a private window.
 */
export function survivingOf(state: State): State {
  const isPublic = ({ space }: { space: Space }) => space.store !== PRIVATE_STORE;
  const logins = [
    ...loginsIn(state, 'ended'),
    ...loginsIn(state, 'active', 'rechecking').flatMap(leftToBrowser),
  ];
  return {
    ...emptyState(),
    logins: logins.filter(isPublic).map((login) => ({ ...login, username: undefined })),
    pauses: state.pauses.filter(isPublic),
  };
}
