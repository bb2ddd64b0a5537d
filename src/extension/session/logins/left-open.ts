// A login can end with no logout: its saved login is edited, deleted or locked, or the browser restarts. A session
// cookie that it was traded for then goes on letting the user in, so such a site still has to have a logout.
import type { Context } from '../context.ts';
import { isAt, type Place, samePlace } from '../space.ts';
import { tabFound } from '../tabs/events.ts';
import { load } from '../tabs/reload.ts';
import { noteOutdated, pageOf, quietNext } from '../tabs/tab.ts';
import { isAccepted, liveLogins } from './login.ts';
import { pauseServer } from './pause.ts';
import { depart, type LeftOpen, removeSessions } from './site-session.ts';

/** The sites whose login has ended with no logout, and that have had neither a logout nor an accepted login since. */
export const sitesLeftOpen = ({ state, platform }: Context): LeftOpen[] =>
  state.leftOpen?.filter(
    (site) =>
      platform.settings(site.origin).mode !== 'off' &&
      !liveLogins(state).some((login) => isAccepted(login) && isAt(login.space, site)),
  ) ?? [];

/**
 * Logs out of a site that has no login, if its cookies open a page that asks a guest for one. `tabs` has the address of
 * each tab that shows the site, the most telling first. Resolves to whether there were such cookies.
 */
export async function logOutByCookie(
  context: Context,
  place: Place,
  tabs: readonly { id: number; url: string }[],
): Promise<boolean> {
  const { state, platform } = context;
  const { store, origin } = place;
  const known = state.leftOpen?.find((site) => samePlace(site, place));
  const urls = [known?.url ?? [], tabs.map(({ url }) => url), `${origin}/`].flat();
  const departure = { store, origin, url: `${origin}/`, ...known, wasDemanded: false };
  const removed = await removeSessions(context, departure, urls);
  // The server may have been down, so its next page is checked too.
  if (removed || known) depart(context, departure);
  if (!removed) return false;

  pauseServer(context, place);
  await platform.site.dropCache(place).catch((error) => platform.failed('clear cache', error));
  const reloads = [];
  for (const { id, url } of tabs) {
    tabFound(context, id, store, url);
    const tab = state.tabs[id];
    if (tab?.shown.url !== url) continue;
    noteOutdated(tab, url);
    if ((pageOf(tab)?.method ?? 'GET') !== 'GET') continue;
    quietNext(tab);
    reloads.push({ id, url });
  }
  await context.commit();
  await Promise.all(reloads.map(({ id, url }) => load(context, id, url)));
  return true;
}
