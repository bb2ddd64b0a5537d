import type { Context } from '../context.ts';
import { sameServer } from '../space.ts';
import { load } from '../tabs/reload.ts';
import { evictNext, notePage, type Page, pageOf, quietNext, settle, type Tab } from '../tabs/tab.ts';
import { forget, tabsIn } from './end.ts';
import { evict, evictThrough } from './evict.ts';
import { ownRequest } from './log-in.ts';
import { type LiveLogin, type Login, liveLogins } from './login.ts';
import { endSiteSession } from './site-session.ts';

interface Reload {
  id: number;
  tab: Tab;
  page: Page;
}

/** A server may name one account's realm anew in each challenge, and Basic does not say which realm it is for. */
function sameAccount(a: LiveLogin, b: LiveLogin): boolean {
  const [first, second] = [a, b].map(({ life }) => life.signer.identity?.password);
  const alike =
    a.username !== undefined && a.username === b.username && (first ?? second) === (second ?? first);
  return a === b || (alike && sameServer(a.space, b.space));
}

/**
 * The page that a tab shows under a login that is ending. Its response may have gone unseen, as when the browser stops
 * the background at that moment. It must not stay on show for that, so it is taken as found open.
 */
export function pageToReplace(context: Context, id: number, tab: Tab): Page | undefined {
  if (!pageOf(tab)) notePage(context, ownRequest(context, id, tab.store, tab.shown.url), { foundOpen: true });
  return pageOf(tab);
}

/** A logout that the user asked for (RFC 8053 §4.5). With `inPlace`, every tab keeps its page. */
export async function logOut(context: Context, chosen: readonly LiveLogin[], inPlace = false): Promise<void> {
  const { platform } = context;
  const reloads = new Map<number, Reload>();
  const copies: [Login<'ended'>, Reload | undefined][] = [];
  const leaving = liveLogins(context.state).filter((each) => chosen.some((one) => sameAccount(one, each)));
  for (const login of leaving) {
    const added = (login.space.proxy ? [] : tabsIn(context, login)).flatMap(([id, tab]) => {
      const page = pageToReplace(context, id, tab);
      return !inPlace && !reloads.has(id) && page && (page.logoutLocation || page.method === 'GET')
        ? { id, tab, page }
        : [];
    });
    for (const reload of added) {
      reloads.set(reload.id, reload);
      evictNext(reload.tab);
    }
    const ended = forget(context, login, { pause: 'logout' });
    if (ended) copies.push([ended, added.find(({ page }) => page.method === 'GET')]);
  }
  await context.commit();
  // A server that still takes a cookie would not refuse the request that evicts a copy.
  await Promise.all(leaving.map((login) => endSiteSession(context, login, 'logout')));

  await Promise.all(
    copies.map(async ([ended, reload]) => {
      if (reload?.tab.load.is === 'evicting') await evictThrough(context, reload.id, reload.page.url);
      await evict(context, ended);
    }),
  );

  await context.commit();
  // An eviction takes time, in which the user may have gone elsewhere. Nothing waits from here to the loads.
  for (const { id, tab } of reloads.values()) {
    if (tab.load.is !== 'evicting') reloads.delete(id);
    if (reloads.has(id)) quietNext(tab);
    else settle(tab);
  }
  await Promise.all(
    [...reloads.values()].map(({ id, page: { logoutLocation, url } }) =>
      logoutLocation ? platform.navigate(id, logoutLocation) : load(context, id, url),
    ),
  );
}
