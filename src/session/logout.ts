import { addLeftover } from './leftovers.ts';
import { pauseKey } from './logins.ts';
import type { Session } from './session.ts';
import { closest, sameSpace, spaceKey } from './space.ts';
import type { Leftover, Login, NoticeCode, Page, Tab } from './state.ts';
import { notify, pageOf, shows, trackedTabs } from './tabs.ts';
import { endTurn, isLive } from './turns.ts';

/** The tabs whose page lies in a login's space. */
function tabsIn(session: Session, login: Login): [number, Tab][] {
  const key = spaceKey(login.space);
  return trackedTabs(session).filter(([id, tab]) => {
    if (login.space.proxy) return id === login.tabId;
    if (!tab.url || !shows(tab, login.space)) return false;
    const served = pageOf(tab)?.login;
    return served
      ? served === key
      : closest(session.state.logins, { ...login.space, url: tab.url }) === login;
  });
}

/** Drops a login from the state, and lets its pages offer it again. The caller commits. */
export function forget(session: Session, login: Login, notice?: NoticeCode): Leftover | undefined {
  if (!isLive(session, login)) return undefined;
  const { state } = session;
  const { space } = login;
  const key = spaceKey(space);
  const tabs = tabsIn(session, login);
  const current = new Set(tabs.map(([, tab]) => pageOf(tab)));

  state.logins = state.logins.filter((each) => each !== login);
  state.attempts = state.attempts.filter(({ offer }) => !sameSpace(offer.space, space));
  endTurn(session, login);
  for (const page of Object.values(state.tabs).flatMap((tab) => tab.pages)) {
    if (page.login !== key && !current.has(page)) continue;
    const others = page.offers.filter((offer) => !sameSpace(offer.space, space));
    const offer = { ...login.offer, ours: true };
    Object.assign(page, {
      offers: [offer, ...others],
      login: undefined,
      verified: undefined,
      forbidden: undefined,
    });
  }
  if (notice)
    for (const id of login.accepted ? tabs.map(([id]) => id) : [login.tabId])
      notify(session, id, notice, space.origin);

  return addLeftover(session, login);
}

/** Ends logins and evicts the browser's copies. Nothing logs back in by itself, and no page changes. */
export async function endLogins(
  session: Session,
  logins: readonly Login[],
  notice?: NoticeCode,
): Promise<void> {
  const { state, carrier } = session;
  // A server that could not be reached has ended nothing, so an automatic login may try again.
  const paused = notice === 'unreachable' ? [] : logins.map(({ space }) => pauseKey(space));
  state.paused = [...new Set([...state.paused, ...paused])];
  const leftovers = logins.flatMap((login) => forget(session, login, notice) ?? []);
  await session.commit();
  if (leftovers.length === 0) return;
  await Promise.all(leftovers.map((leftover) => carrier.evict(leftover)));
  await session.commit();
}

/** A logout that the user asked for (RFC 8053 §4.5). `stay` names a tab that keeps its page, to switch user. */
export async function logOut(session: Session, logins: readonly Login[], stay?: number): Promise<void> {
  const moves = new Map<number, { tab: Tab; page: Page }>();
  for (const [id, tab] of logins
    .filter(({ space }) => !space.proxy)
    .flatMap((login) => tabsIn(session, login))) {
    const page = pageOf(tab);
    if (id !== stay && page && (page.logoutLocation || page.method === 'GET')) moves.set(id, { tab, page });
  }
  await endLogins(session, logins);

  // An eviction takes time, in which the user may have gone elsewhere.
  for (const [id, { tab, page }] of moves) {
    if (tab.url === page.url) tab.quiet = true;
    else moves.delete(id);
  }
  await session.commit();
  const { host } = session;
  await Promise.all(
    [...moves].map(([id, { page }]) =>
      page.logoutLocation ? host.navigate(id, page.logoutLocation) : host.reload(id),
    ),
  );
}
