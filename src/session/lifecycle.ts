// Tabs and requests come and go; the state follows them.

import { endLogins, forget } from './logout.ts';
import { leavePrompts, promptOfTab } from './prompts.ts';
import { exchangeKey, type Session } from './session.ts';
import { originOf } from './space.ts';
import { expire, restartIdleTime } from './timeouts.ts';
import { endTurn } from './turns.ts';

/** Finishes what a stop of the background may have interrupted. */
export async function resume(session: Session): Promise<void> {
  const pending = session.state.leftovers.filter(({ stuck, evicted }) => !stuck && !evicted);
  await Promise.all([expire(session), session.commit()]);
  await Promise.all(pending.map((leftover) => session.carrier.evict(leftover)));
}

export function navigationStarted(session: Session, tabId: number, url: string): void {
  const waiting = promptOfTab(session, tabId)?.waiting.find((each) => each.tabId === tabId);
  // A held request that is repeated starts a navigation to its own URL.
  if (waiting && waiting.url !== url) leavePrompts(session, tabId);
}

export function documentShown(session: Session, tabId: number, url: string, unseen = false): void {
  const { state } = session;
  const tab = state.tabs[tabId];
  if (!tab) return;
  Object.assign(tab, { url, unseen, quiet: false });
  if (originOf(url) && tab.notice?.origin !== originOf(url) && !promptOfTab(session, tabId))
    tab.notice = undefined;
  // Firefox shows no document while its dialog is open, and Chrome the challenged one.
  state.attempts = state.attempts.filter((attempt) => attempt.tabId !== tabId || attempt.offer.url === url);
  void session.commit();
}

export function tabClosed(session: Session, tabId: number): void {
  if (!(tabId in session.state.tabs)) return;
  leavePrompts(session, tabId);
  delete session.state.tabs[tabId];
  session.state.attempts = session.state.attempts.filter((attempt) => attempt.tabId !== tabId);
  void session.commit();
}

/** The last private window closed: the browser's own copies went with it. */
export function storeClosed(session: Session, store: string): Promise<void> {
  const { state } = session;
  for (const login of state.logins) if (login.space.store === store) forget(session, login);
  state.leftovers = state.leftovers.filter(({ space }) => space.store !== store);
  state.attempts = state.attempts.filter(({ offer }) => offer.space.store !== store);
  state.paused = state.paused.filter((key) => !key.startsWith(`${store} `));
  for (const key of Object.keys(state.strongest))
    if (key.startsWith(`${store} `)) delete state.strongest[key];
  return session.commit();
}

/** A request ended with no response. `aborted`: the browser or the user stopped it. */
export function requestFailed(
  session: Session,
  { id, origin }: { id: string; origin: string },
  aborted: boolean,
): void {
  const held = [...session.waiters].find(({ request }) => request.id === id && request.kind === 'document');
  if (held) leavePrompts(session, held.request.tabId);

  for (const key of [exchangeKey(id), exchangeKey(id, true)]) {
    const exchange = session.exchanges.get(key);
    const login = exchange?.sent?.login ?? exchange?.next;
    session.exchanges.delete(key);
    if (login && !login.accepted && !aborted) void endLogins(session, [login], 'unreachable');
    else if (login) endTurn(session, login, id);
  }

  for (const leftover of aborted ? [] : session.state.leftovers) {
    if (leftover.space.origin !== origin || leftover.evicted || leftover.stuck) continue;
    leftover.stuck = true;
    void session.commit();
  }
}

export function settingsChanged(session: Session): Promise<void> {
  const { state, host } = session;
  for (const login of state.logins) if (login.accepted) restartIdleTime(session, login);
  return endLogins(
    session,
    state.logins.filter(({ space }) => host.settings(space.origin).mode === 'off'),
  );
}

export const lockedOut = ({ state, host }: Session) =>
  state.logins.filter(({ space }) => host.settings(space.origin).logOutOnLock);
