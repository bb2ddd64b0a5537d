// Sites choose the size of what is kept about them: their realms, their URLs, and how many there are. So the state
// has a budget. What sites made by themselves goes first, from the site that takes the most room.

import { hostOf, originOf, widestDomain } from '../../protocol/origin.ts';
import { change, omit } from './change.ts';
import type { Context } from './context.ts';
import { endLogins } from './logins/end.ts';
import { discard } from './logins/life.ts';
import { isAutomatic, isIn, isUsersOwn, type Login } from './logins/login.ts';
import { lift } from './logins/pause.ts';
import { sameServer } from './space.ts';
import { closePrompt } from './tabs/prompt.ts';
import { dropPage, isCutOff, pageOf, trackedTabs, untrackTab } from './tabs/tab.ts';

/** In characters of JSON. The storage holds 10 MB, of which a large vault takes half. */
const BUDGET = 1_000_000;
/** Trimming goes this far, so that it is seldom needed. */
const TRIMMED = BUDGET * 0.8;

interface Item {
  origin: string;
  value: unknown;
  drop(): void;
}

const sizeOf = (value: unknown) => JSON.stringify(value).length;

function loginItem(context: Context, login: Login): Item {
  const drop = () =>
    isIn(login, 'onTrial', 'active', 'rechecking') && isUsersOwn(login)
      ? void endLogins(context, [login], { notice: 'overgrown' })
      : discard(context, (each) => each === login);
  return { origin: login.space.origin, value: login, drop };
}

/** What can go, from the least missed to the most. What makes the user's own logout final is not among it. */
function tiersOf(context: Context): Item[][] {
  const { state } = context;
  const tabs = trackedTabs(state);
  const pages = (shown: boolean) =>
    tabs.flatMap(([, tab]) =>
      tab.pages
        .filter((page) => (page === pageOf(tab)) === shown && !(shown && (page.verified || page.cutOff)))
        .map((page) => ({ origin: originOf(page.url), value: page, drop: () => dropPage(tab, page) })),
    );
  const keepsLogout = ({ life, space }: Login) =>
    life.is === 'ended' &&
    state.pauses.some((each) => each.cause === 'logout' && sameServer(each.space, space));
  const logins = (matches: (login: Login) => boolean) =>
    state.logins
      .filter((login) => !keepsLogout(login) && matches(login))
      .map((login) => loginItem(context, login));
  const pauses = (ofSaved: boolean) =>
    state.pauses
      .filter(({ cause, savedId }) => cause !== 'logout' && (savedId !== undefined) === ofSaved)
      .map((pause) => ({
        origin: pause.space.origin,
        value: pause,
        drop: () => lift(context, (each) => each === pause),
      }));

  const madeBySites = [
    ...pages(false),
    ...logins((login) => !isUsersOwn(login)),
    ...pauses(false),
    ...Object.keys(state.strongest).map((key) => ({
      origin: key.split(' ')[1] ?? '',
      value: key,
      drop: () => change(state, { strongest: omit(state.strongest, (each) => each === key) }),
    })),
    ...state.prompts.map((prompt) => ({
      origin: prompt.offers[0]?.space.origin ?? '',
      value: prompt,
      drop: () => closePrompt(context, prompt.id),
    })),
    ...pages(true),
    ...tabs
      .filter(([, tab]) => !isCutOff(tab) && !pageOf(tab)?.verified)
      .map(([id, tab]) => ({
        origin: originOf(tab.shown.url),
        value: { ...tab, pages: [] },
        drop: () => untrackTab(state, id),
      })),
  ];
  const byHand = (login: Login) => isUsersOwn(login) && !isAutomatic(login);
  return [madeBySites, [...logins(isAutomatic), ...pauses(true)], logins(byHand)];
}

/** Drops the first items of the heaviest sites. Returns how much is still to be freed. */
function free(items: Item[], excess: number): number {
  const sites = new Map<string, { size: number; items: (Item & { size: number })[] }>();
  for (const item of items) {
    const domain = widestDomain(hostOf(item.origin));
    const site = sites.get(domain) ?? { size: 0, items: [] };
    const size = sizeOf(item.value);
    site.items.push({ ...item, size });
    site.size += size;
    sites.set(domain, site);
  }
  let left = excess;
  while (left > 0 && sites.size > 0) {
    const heaviest = [...sites.values()].reduce((a, b) => (b.size > a.size ? b : a));
    const item = heaviest.items.shift();
    if (!item) break;
    item.drop();
    heaviest.size -= item.size;
    left -= item.size;
  }
  return left;
}

export function keepWithinBudget(context: Context): void {
  const size = sizeOf(context.state);
  if (size <= BUDGET) return;
  const [madeBySites = [], ...theUsers] = tiersOf(context);
  // The user's own logins go only if the budget itself is still exceeded.
  theUsers.reduce(
    (excess, items) => free(items, excess),
    free(madeBySites, size - TRIMMED) - (BUDGET - TRIMMED),
  );
}
