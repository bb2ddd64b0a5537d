// Tabs come, go and navigate; the state follows them.

import { originOf } from '../../../protocol/origin.ts';
import { change, omit } from '../change.ts';
import type { Context } from '../context.ts';
import { onResponse } from '../exchange/on-response.ts';
import { dropChecksOf, needsProof } from '../exchange/proofs.ts';
import { NOTHING } from '../exchange/sent.ts';
import { endLogins, forget } from '../logins/end.ts';
import { discard } from '../logins/life.ts';
import { startCalls } from '../logins/loans.ts';
import { ownRequest } from '../logins/log-in.ts';
import { liveLogins } from '../logins/login.ts';
import { lift } from '../logins/pause.ts';
import { watchOf } from '../plan.ts';
import { leavePrompts, promptOfTab } from './prompt.ts';
import {
  abandonEviction,
  clearNotice,
  isCutOff,
  notePage,
  notify,
  quietNext,
  show,
  shows,
  trackedTabs,
  trackTab,
  untrackTab,
} from './tab.ts';

const PROBE_TIMEOUT = 10_000;

export function navigationStarted(context: Context, tabId: number, url: string): void {
  const tab = context.state.tabs[tabId];
  if (tab && tab.shown.url !== url) abandonEviction(tab);
  const waiting = promptOfTab(context.state, tabId)?.waiting.find((each) => each.tabId === tabId);
  // A held request that is repeated starts a navigation to its own URL.
  if (waiting && waiting.url !== url) leavePrompts(context, tabId);
}

export function documentShown(
  context: Context,
  tabId: number,
  url: string,
  unseen = false,
  isErrorPage = false,
): void {
  const { state } = context;
  const tab = state.tabs[tabId];
  if (!tab) return;
  show(tab, { url, is: unseen ? 'unseen' : 'seen', isErrorPage });
  if (tab.load.is === 'quiet') quietNext(tab, false);
  startCalls(tab);
  if (originOf(url) && tab.notice?.origin !== originOf(url) && !promptOfTab(state, tabId)) clearNotice(tab);
  // While its dialog is open, a browser shows the challenged document or none.
  discard(context, (login) => login.life.is === 'asked' && login.tabId === tabId && login.offer.url !== url);
  context.onShown.get(tabId)?.();
}

/** Asks the site for the headers of a page whose response went unseen. */
export async function lookAgain(context: Context, tabId: number): Promise<void> {
  const tab = context.state.tabs[tabId];
  if (tab?.shown.is !== 'unseen') return;
  const { url } = tab.shown;
  show(tab, { url, is: 'seen' });
  const response = await context.transport.probe(url, 'HEAD', PROBE_TIMEOUT);
  const askers = () => context.platform.askersOf(tabId, url);
  if (response && response.status !== 401 && tab.shown.url === url)
    await onResponse(context, { ...ownRequest(context, tabId, tab.store, url), askers }, response, {
      sent: NOTHING,
    });
}

/** A tab was open before the extension started. */
export function tabFound(context: Context, tabId: number, store: string, url: string): void {
  if (tabId in context.state.tabs) return;
  const request = ownRequest(context, tabId, store, url);
  show(trackTab(context, request), { url, is: 'seen' });
  notePage(context, request, { foundOpen: true });
}

export function tabClosed(context: Context, tabId: number): void {
  context.closed.set(tabId, true);
  dropChecksOf(context, tabId);
  if (context.expected.delete(tabId)) void context.commit();
  if (!(tabId in context.state.tabs)) return;
  leavePrompts(context, tabId);
  untrackTab(context.state, tabId);
  discard(context, (login) => login.life.is === 'asked' && login.tabId === tabId);
}

/** The last private window closed: the browser's own copies went with it. */
export function storeClosed(context: Context, store: string): void {
  const { state } = context;
  for (const login of liveLogins(state)) if (login.space.store === store) forget(context, login);
  discard(context, ({ space }) => space.store === store);
  lift(context, ({ space }) => space.store === store);
  const others = <Each extends { store: string }>(list?: readonly Each[]) =>
    list?.filter((each) => each.store !== store);
  change(state, {
    handedBack: others(state.handedBack),
    departures: others(state.departures),
    leftOpen: others(state.leftOpen),
    uncached: others(state.uncached),
  });
  const isOfStore = (key: string) => key.startsWith(`${store} `);
  if (Object.keys(state.strongest).some(isOfStore))
    change(state, { strongest: omit(state.strongest, isOfStore) });
}

/** A tab's requests can no longer be signed one by one, nor its responses checked. Its site's logins end. */
export function checksLost(
  context: Context,
  tabId: number,
  notice: 'debuggerClosed' | 'debuggerLost',
): Promise<void> {
  const { state, platform } = context;
  const tab = state.tabs[tabId];
  const signing = ({ scheme }: { scheme: string }) => platform.schemes(scheme).signing;
  const lost = liveLogins(state).filter(
    ({ space, life }) =>
      tab && life.signer.by === 'vestibule' && signing(space) !== 'fixed' && shows(tab, space),
  );
  const awaitsProof = [...context.checks.values()].some((check) => check.tabId === tabId);
  if (tab && (awaitsProof || isCutOff(tab) || lost.some((login) => needsProof(context, login))))
    show(tab, { ...tab.shown, is: 'unchecked' });
  dropChecksOf(context, tabId);
  return endLogins(context, lost, { notice, pause: 'forgotten' });
}

/** Tells the pages whose requests nothing could change while the background was stopped. */
export function noteInterruption(context: Context): void {
  // Rules go on without the background. Only the listeners from its start wake it, and those get documents alone.
  const missed = context.transport.signsEachRequest ? watchOf(context).requests.map(originOf) : [];
  for (const [tabId, { notice, shown }] of trackedTabs(context.state)) {
    const origin = originOf(shown.url);
    if (!notice && missed.includes(origin)) notify(context.state, tabId, 'interrupted', origin);
  }
}
