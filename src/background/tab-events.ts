import browser from 'webextension-polyfill';
import { involved } from '../session/interests.ts';

import { documentShown, navigationStarted, storeClosed, tabClosed } from '../session/lifecycle.ts';
import type { Session } from '../session/session.ts';
import { originOf, PRIVATE_STORE, plainUrl } from '../session/space.ts';
import { trackTab } from '../session/tabs.ts';
import { lookAgain } from '../transport/look-again.ts';
import type { Navigations } from '../transport/navigations.ts';
import { storeOf } from '../transport/requests.ts';
import type { Inspector } from './inspector.ts';
import type { Toolbar } from './toolbar.ts';

export function followTabs(
  ready: () => Promise<Session>,
  navigations: Navigations,
  toolbar: Toolbar,
  inspector: Inspector,
): void {
  const { webNavigation, tabs, windows } = browser;

  async function onShown(tabId: number, fullUrl: string, fetched: boolean): Promise<void> {
    const url = plainUrl(fullUrl);
    const origin = originOf(url);
    const unseen = navigations.committed(tabId, url) && fetched && origin !== '';
    toolbar.reset(tabId);
    const session = await ready();
    const known = involved(session.state).some((each) => each === origin || each.startsWith(`${origin}/`));
    if ((unseen || (known && origin)) && !(tabId in session.state.tabs)) {
      const tab = await tabs.get(tabId).catch(() => undefined);
      if (tab) trackTab(session, { tabId, store: storeOf(tab) });
    }
    documentShown(session, tabId, url, unseen);
    // Any other site is asked only once the user opens the popup on it.
    if (unseen && known) await lookAgain(session, tabId);
  }

  webNavigation.onBeforeNavigate.addListener(async ({ tabId, frameId, url }) => {
    if (frameId === 0) navigationStarted(await ready(), tabId, plainUrl(url));
  });
  webNavigation.onCommitted.addListener(({ tabId, frameId, url, transitionQualifiers }) => {
    if (frameId === 0) void onShown(tabId, url, !transitionQualifiers?.includes('forward_back'));
  });
  if (__BUILD__ === 'firefox') {
    // Firefox resets a tab's badge apart from the commit, so on a busy machine that can undo the repaint.
    webNavigation.onDOMContentLoaded.addListener(async ({ tabId, frameId }) => {
      if (frameId !== 0) return;
      toolbar.reset(tabId);
      toolbar.paint(await ready());
    });
  } else {
    // Chrome shows its own error page for a 401 with no body, and reports that as an error.
    chrome.webNavigation.onErrorOccurred.addListener(({ tabId, frameId, url, error }) => {
      if (frameId === 0 && error !== 'net::ERR_ABORTED') void onShown(tabId, url, false);
    });
  }

  tabs.onRemoved.addListener(async (tabId) => {
    navigations.closed(tabId);
    toolbar.reset(tabId);
    inspector.clear(tabId);
    tabClosed(await ready(), tabId);
  });
  windows.onRemoved.addListener(async () => {
    if (!(await windows.getAll()).some(({ incognito }) => incognito))
      await storeClosed(await ready(), PRIVATE_STORE);
  });
}
