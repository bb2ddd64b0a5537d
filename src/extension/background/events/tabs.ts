import browser, { type WebNavigation } from 'webextension-polyfill';
import { originOf, plainUrl } from '../../../protocol/origin.ts';
import { noted } from '../../failures/index.ts';
import { DEFAULT_STORE, PRIVATE_STORE, type Session } from '../../session/index.ts';
import { type Navigations, wasAnswered } from '../../transport/navigations.ts';
import { storeOf, userinfoOf } from '../../transport/requests.ts';
import type { Ready } from '../../transport/transport.ts';
import type { Inspector } from '../display/inspector.ts';
import type { Toolbar } from '../display/toolbar.ts';

/** Tells the session of the tabs that show a site with a login. It has seen none of them load. */
export async function findOpenTabs(session: Session): Promise<void> {
  for (const tab of await browser.tabs.query({})) {
    const url = plainUrl(tab.url ?? '');
    if (tab.id !== undefined && session.knows(originOf(url))) session.tabFound(tab.id, storeOf(tab), url);
  }
}

/** A background that is being stopped may miss that a tab has closed. */
export async function findClosedTabs(session: Session, known: number[]): Promise<void> {
  const open = new Set((known.length > 0 ? await browser.tabs.query({}) : []).map(({ id }) => id));
  for (const tabId of known) if (!open.has(tabId)) session.tabClosed(tabId);
}

function transitionOf({ transitionType, transitionQualifiers = [] }: WebNavigation.OnCommittedDetailsType) {
  if (transitionQualifiers.includes('forward_back')) return 'history';
  if (transitionType === 'reload') return 'reload';
  const byUser = ['typed', 'auto_bookmark', 'generated', 'keyword', 'start_page'].includes(transitionType);
  return byUser && !transitionQualifiers.some((each) => each.endsWith('_redirect')) ? 'typed' : 'other';
}

export function followTabs(
  ready: Ready,
  navigations: Navigations,
  toolbar: Toolbar,
  inspector: Inspector,
): void {
  const { webNavigation, tabs, windows } = browser;

  const { visits } = navigations;

  function onShown(
    tabId: number,
    fullUrl: string,
    at: number,
    by: ReturnType<typeof transitionOf> | 'error',
  ): Promise<void> {
    const url = plainUrl(fullUrl);
    const { start, answered, shownAt = 0 } = navigations.trails.get(tabId) ?? {};
    const address =
      start && start.timeStamp > shownAt && userinfoOf(start.address) ? start.address : undefined;
    const isUnseen = !wasAnswered({ answered, start }, url, at);
    void visits.shown(tabId, url, by === 'history' || by === 'typed' ? by : 'other');
    return navigations.committed(tabId, url, at, async (unseen) => {
      await tell(
        tabId,
        url,
        unseen && by !== 'history' && by !== 'error' && originOf(url) !== '',
        by === 'error',
      );
      const session = await ready();
      if (unseen || by === 'history') void session.documentComing({ tabId, url, store: DEFAULT_STORE });
      if (by !== 'error')
        void session.arrived(tabId, { address, isUnseen, by: by === 'typed' ? 'other' : by });
    });
  }

  async function tell(tabId: number, url: string, unseen: boolean, failed: boolean): Promise<void> {
    const origin = originOf(url);
    toolbar.reset(tabId);
    const session = await ready();
    const known = origin !== '' && session.knows(origin);
    if ((unseen || known) && !session.tracks(tabId)) {
      const tab = await tabs.get(tabId).catch(noted('get tab'));
      if (tab) session.tabOpened(tabId, storeOf(tab));
    }
    session.documentShown(tabId, url, unseen, failed);
    // Any other site is asked only once the user opens the popup on it.
    if (unseen && known) void session.lookAgain(tabId);
  }

  webNavigation.onBeforeNavigate.addListener(async ({ tabId, frameId, url, timeStamp }) => {
    if (frameId !== 0) return;
    navigations.started(tabId, url, timeStamp);
    void visits.started(tabId, url);
    if (!navigations.isLate(tabId, url)) (await ready()).navigationStarted(tabId, plainUrl(url));
  });
  webNavigation.onCommitted.addListener((details) => {
    if (details.frameId === 0)
      void onShown(details.tabId, details.url, details.timeStamp, transitionOf(details));
  });
  webNavigation.onCreatedNavigationTarget.addListener(({ tabId, sourceTabId }) =>
    visits.opened(tabId, sourceTabId),
  );
  // Any other tab is blank when it is made.
  tabs.onCreated.addListener(
    ({ id = -1, url, discarded }) => (originOf(url) || discarded) && visits.restored(id),
  );
  if (__BUILD__ === 'firefox') {
    // Firefox resets a tab's button apart from the commit, so on a busy machine that can undo the repaint.
    webNavigation.onDOMContentLoaded.addListener(
      ({ tabId, frameId }) => frameId === 0 && toolbar.repair(tabId),
    );
  } else {
    // Chrome shows its own error page for a 401 with no body, and reports that as an error.
    chrome.webNavigation.onErrorOccurred.addListener(({ tabId, frameId, url, timeStamp, error }) => {
      if (frameId === 0 && error !== 'net::ERR_ABORTED') void onShown(tabId, url, timeStamp, 'error');
    });
  }

  async function onClosed(tabId: number): Promise<void> {
    navigations.closed(tabId);
    void visits.closed(tabId);
    toolbar.reset(tabId);
    inspector.clear(tabId);
    (await ready()).tabClosed(tabId);
  }
  tabs.onRemoved.addListener(async (tabId) => {
    await onClosed(tabId);
    if (windows) return;
    // With no windows, as on Android, the private store lasts as long as its last tab.
    const session = await ready();
    if (!(await tabs.query({})).some(({ id, incognito }) => incognito && id !== tabId))
      session.storeClosed(PRIVATE_STORE);
  });
  // Chrome gives a tab a new id when it discards it.
  tabs.onReplaced?.addListener((_added, removed) => onClosed(removed));
  windows?.onRemoved.addListener(async () => {
    if (!(await windows.getAll()).some(({ incognito }) => incognito))
      (await ready()).storeClosed(PRIVATE_STORE);
  });
}
