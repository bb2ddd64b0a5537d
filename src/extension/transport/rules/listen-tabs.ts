// The rules name tabs, so they have to follow each navigation from its start, and again after each redirect.
import { originOf, plainUrl } from '../../../protocol/origin.ts';
import { DEFAULT_STORE } from '../../session/index.ts';
import type { Parts } from './parts.ts';
import type { Relatives } from './relatives.ts';

/** Resolves to whether the page has loans, for which a plan has to follow. */
async function giveHeadStart({ ready, rules }: Parts, tabId: number, url: string): Promise<boolean> {
  const lent = await (await ready()).lentOnArrival(tabId, originOf(url));
  if (lent.length > 0) await rules.giveHeadStart(tabId, originOf(url), lent);
  return lent.length > 0;
}

export async function onFrameRequested(
  parts: Parts,
  tabId: number,
  url: string,
  top: boolean,
): Promise<void> {
  const { ready, navigations, rules } = parts;
  const trail = navigations.trails.get(tabId);
  const stays = top && originOf(trail?.heading ?? trail?.shown) === originOf(url);
  navigations.requested(tabId, url, top);
  if (!stays) rules.shutOut(tabId, url);
  const hasLoans = top && !stays && giveHeadStart(parts, tabId, url);
  const session = await ready();
  // A private tab is told apart once a login is called for. Asking the browser now would take too long.
  if (top) void session.documentComing({ tabId, store: DEFAULT_STORE, url: plainUrl(url) });
  if (stays) return;
  if ((await hasLoans) || rules.dependOn(url)) await session.applyAgain();
}

export function listenToTabs(parts: Parts, relatives: Relatives): void {
  const { ready, navigations, rules } = parts;
  const { webNavigation } = chrome;
  webNavigation.onBeforeNavigate.addListener(({ tabId, url, frameId }) =>
    onFrameRequested(parts, tabId, url, frameId === 0),
  );
  chrome.tabs.onCreated.addListener(({ id = -1, pendingUrl }) => {
    navigations.created(id);
    // Where Chrome itself opens a tab at an address, it reports the navigation only with its commit.
    if (!pendingUrl) return;
    void navigations.visits.started(id, pendingUrl);
    void onFrameRequested(parts, id, pendingUrl, true);
  });
  webNavigation.onCreatedNavigationTarget.addListener(async ({ tabId, sourceTabId, url }) => {
    navigations.opened(tabId, sourceTabId);
    relatives.join(tabId, sourceTabId);
    if ((await giveHeadStart(parts, tabId, url)) || rules.dependOn(url)) await (await ready()).applyAgain();
  });
  // A frame that was redirected to a service worker's page has had no other event.
  webNavigation.onCommitted.addListener(({ tabId, frameId, url }) => {
    if (frameId !== 0) navigations.requested(tabId, url, false);
  });
  chrome.tabs.onRemoved.addListener(async (tabId) => {
    if (await relatives.leave(tabId)) await (await ready()).applyAgain();
  });
  webNavigation.onErrorOccurred.addListener(async ({ tabId, frameId, url, error }) => {
    if (frameId !== 0 || error !== 'net::ERR_ABORTED' || !navigations.aborted(tabId, url)) return;
    if (rules.dependOn(url)) await (await ready()).applyAgain();
  });
}
