// After a logout a tab's history must not log in again, nor show a member's page.
import { originOf, plainUrl } from '../../../protocol/origin.ts';
import type { Context, World } from '../context.ts';
import type { Request } from '../http.ts';
import { load } from './reload.ts';
import { notePast, pageOf, quietNext, type Tab } from './tab.ts';

/** The origin whose addresses a tab loads without their passwords. */
export const barredOrigin = (tab: Tab | undefined): string | undefined =>
  tab?.past.userinfo?.isBarred ? tab.past.userinfo.origin : undefined;

export const isBarred = ({ state }: World, { tabId, origin, userinfo }: Request): boolean =>
  userinfo !== undefined && barredOrigin(state.tabs[tabId]) === origin;

/** Whether a tab still shows a page whose barred address has a password. The page's relative URLs inherit that. */
export const showsBarred = (tab: Tab | undefined): boolean =>
  Boolean(tab && pageOf(tab)?.hasUserinfo && originOf(tab.shown.url) === barredOrigin(tab));

export interface Arrival {
  /** A browser says this only once the page shows. `history` is Back or Forward. */
  by: 'history' | 'reload' | 'other';
  /** No response was seen for it, so it may have come from the browser's memory. */
  isUnseen: boolean;
  /** The URL with which the navigation began, if that had a password. */
  address?: string;
}

/** Loads a page anew that has just come from the tab's history, or whose password was held back although the user gave it. */
export async function afterArrival(
  context: Context,
  tabId: number,
  { by, isUnseen, address }: Arrival,
): Promise<void> {
  const { state, platform } = context;
  const tab = state.tabs[tabId];
  if (!tab) return;
  const { url } = tab.shown;
  const barred = address && originOf(address) === barredOrigin(tab) ? address : undefined;
  if (barred && by === 'other') {
    notePast(tab, { userinfo: { origin: originOf(barred) } });
    return context.commit().then(() => platform.navigate(tabId, barred));
  }
  const isOutdated = by === 'history' && isUnseen && tab.past.outdated?.includes(url);
  if (!barred && !isOutdated) return;
  quietNext(tab);
  await context.commit();
  if (!barred)
    await (pageOf(tab)?.method === 'GET' ? load(context, tabId, url) : platform.navigate(tabId, url));
  else if (by === 'history' && url === plainUrl(barred)) await platform.dropUserinfo(tabId, url);
  else await platform.navigate(tabId, plainUrl(barred));
}
