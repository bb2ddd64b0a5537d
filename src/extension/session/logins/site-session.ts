// Many applications trade a login for a session cookie, and then no longer look at the login. So a logout asks the
// site whether it still lets the user in, and removes the cookies that make it do so, and no others.
import { change } from '../change.ts';
import type { Context } from '../context.ts';
import type { Request, Response } from '../http.ts';
import type { Offer } from '../offers.ts';
import type { Cookie } from '../ports.ts';
import { isAt, type Place, samePlace } from '../space.ts';
import { DEFAULT_STORE } from '../stores.ts';
import { load, reloadAfter } from '../tabs/reload.ts';
import { isQuiet, notePast, pageOf, quietNext, shows, trackedTabs } from '../tabs/tab.ts';
import { isUsersOwn, type LiveLogin, liveLogins } from './login.ts';
import type { Pause } from './pause.ts';

/** A site whose login has ended, with the page that needed it. */
export interface LeftOpen extends Place, Pick<Offer, 'url' | 'unasked'> {}

/** A logout that the site has yet to be seen to respect. */
export interface Departure extends LeftOpen {
  /** The site refused a guest at `url`. */
  wasDemanded: boolean;
  /** The site lets the user in all the same, and no cookie is the cause. */
  isIgnored?: boolean;
}

const TIMEOUT = 3000;
const MAX_PAGES = 3;
const MAX_DEPARTURES = 50;
const MAX_URL_LENGTH = 2000;

export const departureAt = ({ state }: Context, place: Place): Departure | undefined =>
  state.departures?.find((each) => samePlace(each, place));

export const forgetDeparture = ({ state }: Context, place: Place): void =>
  change(state, { departures: state.departures?.filter((each) => !samePlace(each, place)) });

const leftOpenBut = ({ state }: Context, place: Place): LeftOpen[] | undefined =>
  state.leftOpen?.filter((each) => !samePlace(each, place));

/** A login of the user's has ended with no logout, so the site's session may go on. */
export function noteLeftOpen(context: Context, login: LiveLogin): void {
  const { space, offer, life } = login;
  if (space.proxy || life.is === 'onTrial' || !isUsersOwn(login)) return;
  const { store, origin } = space;
  const url = offer.url.length > MAX_URL_LENGTH ? `${origin}/` : offer.url;
  const others = leftOpenBut(context, space)?.slice(1 - MAX_DEPARTURES) ?? [];
  change(context.state, { leftOpen: [...others, { store, origin, url, unasked: offer.unasked }] });
}

/** Records a logout, so that the site's next page is checked and does not come from the cache. */
export function depart(context: Context, departure: Departure): void {
  const { state } = context;
  const { store, origin } = departure;
  const others = state.departures?.filter((each) => !samePlace(each, departure)) ?? [];
  change(state, {
    departures: [...others.slice(1 - MAX_DEPARTURES), departure],
    leftOpen: leftOpenBut(context, departure),
  });
  // A browser lets only the default store's cache be cleared.
  if (store !== DEFAULT_STORE && !state.uncached?.some((each) => samePlace(each, departure)))
    change(state, { uncached: [...(state.uncached ?? []).slice(1 - MAX_DEPARTURES), { store, origin }] });
}

/** An API that takes a login unasked refuses a guest in its own way. */
const asksForLogin = ({ status, challenges }: Response, { unasked }: Departure) =>
  status === 401 || challenges.length > 0 || (Boolean(unasked) && (status === 403 || status === 404));

/** Removes the cookies with which a URL opens that asks a guest for a login. Resolves to whether there were any. */
async function removeSession(
  { platform, transport }: Context,
  departure: Departure,
  url: string,
): Promise<boolean> {
  const cookies = await platform.site.cookies(departure.store, url);
  const direct = cookies.length > 0 ? await transport.visit(url, TIMEOUT, {}) : undefined;
  const isRedirected = direct?.status === 0;
  const guest = isRedirected ? await transport.visit(url, TIMEOUT, { follows: true }) : direct;
  if (!guest || !asksForLogin(guest, departure)) return false;

  /** Undefined when the server gives no answer. */
  async function opensWith(some: Cookie[]): Promise<boolean | undefined> {
    const cookie = some.map(({ name, value }) => (name ? `${name}=${value}` : value)).join('; ');
    const response = await transport.visit(url, TIMEOUT, { cookie });
    if (!response || response.status >= 500) return undefined;
    return (
      response.status < 400 && !asksForLogin(response, departure) && !(isRedirected && response.status === 0)
    );
  }

  const kept: Cookie[] = [];
  /** Halves a list with which the URL opens, down to single cookies. */
  async function sift(some: Cookie[]): Promise<void> {
    if (some.length === 1) return void (await some[0]?.remove());
    for (const half of [some.slice(0, some.length >> 1), some.slice(some.length >> 1)]) {
      const opens = await opensWith([...kept, ...half]);
      if (opens === false) kept.push(...half);
      else if (opens) await sift(half);
      else await Promise.all(half.map((cookie) => cookie.remove()));
    }
  }
  if (!(await opensWith(cookies))) return false;
  await sift(cookies);
  return true;
}

/** Does that for the first few of these URLs. */
export async function removeSessions(
  context: Context,
  departure: Departure,
  urls: string[],
): Promise<boolean> {
  let removed = false;
  try {
    for (const url of [...new Set(urls)].slice(0, MAX_PAGES))
      if (await removeSession(context, departure, url)) removed = true;
  } catch (error) {
    context.platform.failed('remove cookies', error);
  }
  return removed;
}

/** Ends all by which a page of a login could open again: its cookies, the cache, and the addresses with its password. */
export async function endSiteSession(
  context: Context,
  login: LiveLogin,
  cause: Pause['cause'],
): Promise<void> {
  const { state, platform } = context;
  const { space, offer, life } = login;
  if (space.proxy || life.is === 'onTrial') return;
  const { store, origin } = space;
  // A login that was only seen in passing has no challenge.
  const wasDemanded = !offer.optional && offer.params.length > 0;
  const departure = { store, origin, url: offer.url, unasked: offer.unasked, wasDemanded };
  depart(context, departure);

  const pages = [];
  for (const [, tab] of trackedTabs(state)) {
    if (tab.store === store && tab.past.userinfo?.origin === origin)
      notePast(tab, { userinfo: { origin, isBarred: true } });
    if (shows(tab, space) && tab.past.outdated?.includes(tab.shown.url) && pageOf(tab)?.method === 'GET')
      pages.push(tab.shown.url);
  }
  // The tabs are loaded past the cache, so they need not wait. A site that logs itself in and out gets nothing cleared.
  if (cause === 'logout' || isUsersOwn(login))
    platform.site.dropCache(space).catch((error) => platform.failed('clear cache', error));
  await context.commit();
  await removeSessions(context, departure, [offer.url, ...pages]);
}

/**
 * The first page after a logout has come with no login and no challenge. The server may have been down at the logout,
 * or a request that was under way may have set the cookie again.
 */
export async function checkDeparture(
  context: Context,
  request: Request,
  { status }: Response,
): Promise<void> {
  const { state, transport } = context;
  const departure = departureAt(context, request);
  const tab = state.tabs[request.tabId];
  const isIn = liveLogins(state).some(({ space }) => isAt(space, request));
  if (!departure || departure.isIgnored || tab?.load.is === 'evicting' || status >= 500) return;
  forgetDeparture(context, request);
  if (isIn || status >= 300 || request.method !== 'GET' || request.userinfo) return;

  const quiet = isQuiet(tab);
  // A page that the login never opened, such as a goodbye page, is not asked for again.
  const url = tab?.past.outdated?.includes(request.url) ? request.url : departure.url;
  if (await removeSession(context, departure, url))
    return void (await reloadAfter(context, request, { quiet }));
  const guest = departure.wasDemanded ? await transport.visit(departure.url, TIMEOUT, {}) : undefined;
  const opensForAll =
    guest !== undefined && guest.status >= 200 && guest.status < 300 && guest.challenges.length === 0;
  if (opensForAll || (departure.wasDemanded && request.url === departure.url))
    change(state, { departures: [...(state.departures ?? []), { ...departure, isIgnored: true }] });
}

/** The user's way out where a site ignores a logout. */
export async function clearSite(context: Context, tabId: number): Promise<void> {
  const tab = context.state.tabs[tabId];
  const departure = context.state.departures?.find((each) => tab && shows(tab, each));
  if (!tab || !departure) return;
  await Promise.all([context.platform.site.clear(departure), context.platform.site.dropCache(departure)]);
  change(departure, { isIgnored: undefined });
  quietNext(tab);
  await context.commit();
  await load(context, tabId, tab.shown.url);
}
