// After a logout a tab's history must not log in again, nor show a member's page.
import { originOf, plainUrl } from '../../protocol/origin.ts';
import type { Context } from '../context.ts';
import type { Request } from '../http.ts';
import { load } from './reload.ts';
import { notePast, pageOf, quietNext, type Tab } from './tab.ts';

/** The origin whose addresses a tab loads without their passwords. */
export const barredOrigin = (tab: Tab | undefined): string | undefined =>
  tab?.past.userinfo?.isBarred ? tab.past.userinfo.origin : undefined;

export const isBarred = ({ state }: Context, { tabId, origin, userinfo }: Request): boolean =>
  userinfo !== undefined && barredOrigin(state.tabs[tabId]) === origin;

export interface Arrival {
  /** A browser says this only once the page shows. `history` is Back or Forward. */
  by: 'history' | 'reload' | 'other';
  /** The URL with which the navigation began, if that had a password. */
  address?: string;
}

/** Loads a page anew that has just come from the tab's history, or whose password was held back although the user gave it. */
export async function afterArrival(context: Context, tabId: number, { by, address }: Arrival): Promise<void> {
  const { state, platform } = context;
  const tab = state.tabs[tabId];
  if (!tab) return;
  const { url } = tab.shown;
  let next = by === 'history' && pageOf(tab)?.isOutdated && tab.load.is === 'free' ? url : undefined;
  if (address && originOf(address) === barredOrigin(tab)) {
    // A member's page that stayed open after a timeout may reload itself.
    const isAgain = by === 'history' || (by === 'reload' && !tab.past.userinfo?.wasStopped);
    notePast(tab, { userinfo: { origin: originOf(address), isBarred: isAgain, wasStopped: isAgain } });
    if (!isAgain) return context.commit().then(() => platform.navigate(tabId, address));
    if (url !== plainUrl(address)) next = plainUrl(address);
  }
  if (!next) return;
  quietNext(tab);
  await context.commit();
  // A reload would send a form again.
  await (pageOf(tab)?.method === 'GET' ? load(context, tabId, next) : platform.navigate(tabId, next));
}
