// What follows from the end of a login: its pages offer it again, and the browser's copy has to go.
import { change } from '../change.ts';
import type { Context, World } from '../context.ts';
import { closest, sameServer, sameSpace, spaceKey } from '../space.ts';
import { type NoticeCode, noteOutdated, notify, pageOf, shows, type Tab, trackedTabs } from '../tabs/tab.ts';
import { evict } from './evict.ts';
import { end } from './life.ts';
import { isAccepted, isAutomatic, isLive, type LiveLogin, type Login, liveLogins } from './login.ts';
import { endTest } from './one-at-a-time.ts';
import { isLogout, type Pause, pause } from './pause.ts';
import { endSiteSession, noteLeftOpen } from './site-session.ts';

export interface Ending {
  notice?: NoticeCode;
  /** Without one, a saved login may take its place by itself. */
  pause?: Pause['cause'];
}

/** The tabs whose page lies in a login's space. */
export function tabsIn({ state }: Context, login: LiveLogin): [number, Tab][] {
  const key = spaceKey(login.space);
  return trackedTabs(state).filter(([id, tab]) => {
    if (login.space.proxy) return id === login.tabId;
    if (!shows(tab, login.space)) return false;
    const served = pageOf(tab)?.login;
    return served
      ? served === key
      : closest(liveLogins(state), { ...login.space, url: tab.shown.url }) === login;
  });
}

/** These logins, and those that their saved logins started under other realms of the same sites. */
export const withSameSavedLogin = ({ state }: World, logins: readonly LiveLogin[]): LiveLogin[] =>
  liveLogins(state).filter((each) =>
    logins.some(
      (login) =>
        login === each ||
        (isAutomatic(each) &&
          each.source.savedId === login.source.savedId &&
          sameServer(each.space, login.space)),
    ),
  );

/** Ends one login. The caller sees to the browser's copy. */
export function forget(context: Context, login: LiveLogin, ending: Ending = {}): Login<'ended'> | undefined {
  const { state } = context;
  if (!isLive(state, login)) return undefined;
  const { space } = login;
  const key = spaceKey(space);
  const tabs = tabsIn(context, login);
  const current = new Set(tabs.map(([, tab]) => pageOf(tab)));

  const ended = end(context, login);
  endTest(context, login);
  if (ending.pause) pause(context, login.offer, login.source.savedId, ending.pause);
  if (!isLogout({ cause: ending.pause })) noteLeftOpen(context, login);
  for (const [tab, page] of Object.values(state.tabs).flatMap((each) =>
    each.pages.map((one) => [each, one] as const),
  )) {
    if (page.login !== key && !current.has(page)) continue;
    const others = page.offers.filter((offer) => !sameSpace(offer.space, space));
    const offers = [{ ...login.offer, inForm: true }, ...others];
    const cutOff = page.cutOff || page.verified;
    if (isLogout({ cause: ending.pause })) noteOutdated(tab, page.url);
    change(page, { offers, cutOff, login: undefined, verified: undefined, forbidden: undefined });
  }
  const told = isAccepted(login) ? tabs.map(([id]) => id) : [login.tabId];
  for (const id of told)
    if (ending.notice) notify(state, id, ending.notice, space.origin, login.life.signer.identity?.username);
  return ended;
}

/** Ends logins and evicts the browser's copies. No page changes. */
export async function endLogins(
  context: Context,
  logins: readonly LiveLogin[],
  ending: Ending,
): Promise<void> {
  const leaving = isLogout({ cause: ending.pause })
    ? logins.filter((login) => isLive(context.state, login))
    : [];
  const ended = logins.flatMap((login) => forget(context, login, ending) ?? []);
  await context.commit();
  await Promise.all(leaving.map((login) => endSiteSession(context, login, ending.pause ?? 'logout')));
  await Promise.all(ended.map((login) => evict(context, login)));
}
