// Chrome's standard build cannot touch a request. It sets headers through session rules, and each rule
// is as narrow as the API allows, because a rule knows nothing of a fetch's credentials mode.
import { closest, isAt, PRIVATE_STORE, spaceKey } from '../session/space.ts';
import type { Leftover, Login, State } from '../session/state.ts';
import { RESOURCES } from './watch.ts';

export type Rule = Omit<chrome.declarativeNetRequest.Rule, 'id'>;
type Condition = Rule['condition'];

/** A value that no server accepts. It displaces the header from Chrome's cache, and the 401 evicts that. */
export const MEANINGLESS = 'Logout';

export interface TabFacts {
  id: number;
  store: string;
  /** The origins of its document, and of the one that it is loading. */
  tops: string[];
  /** Those, and the origins of all its frames. */
  origins: string[];
}

/** A header for one load of one URL in one tab. */
export interface Ticket {
  tabId: number;
  url: string;
  header: string;
}

export interface Surroundings {
  tabs: TabFacts[];
  /** Whether rules apply to private windows too. */
  seesPrivate: boolean;
  /** The fixed header of each login that rules carry. */
  headers: ReadonlyMap<Login, string>;
}

const SUBRESOURCES = [...RESOURCES, 'sub_frame'] as const;
const ALL_TYPES = [...SUBRESOURCES, 'main_frame', 'xmlhttprequest'] as const;
const ABOVE_ALL_PATHS = 1_000_000;

const setting = (header: string, value: string): Rule['action'] => ({
  type: 'modifyHeaders',
  requestHeaders: [{ header, operation: 'set', value }],
});

/** The origin's own pages need no CORS. Should a rule ever sign for a lookalike, that cannot read the answer. */
const UNREADABLE: Partial<Rule['action']> = {
  responseHeaders: [{ header: 'access-control-allow-origin', operation: 'remove' }],
};

/** `initiatorDomains` ignores scheme and port and takes in subdomains, so it cannot tell these from `origin`. */
export function isLookalike(other: string, origin: string): boolean {
  if (!other || other === origin) return false;
  return `.${new URL(other).hostname}`.endsWith(`.${new URL(origin).hostname}`);
}

function filtersFor(origin: string, path: string): string[] {
  // These would be wildcards in a filter.
  if (/[*^|]/.test(path)) return [];
  const ends = path.endsWith('?') ? [path, `${path.slice(0, -1)}|`, `${path.slice(0, -1)}#`] : [path];
  return [origin, origin.replace(/^http/, 'ws')].flatMap((start) => ends.map((end) => `|${start}${end}`));
}

/** Where a login's header may go: navigations in its store, and what its own origin's pages request. */
function signingConditions(
  { space }: Login,
  { tabs: tracked }: State,
  { tabs, seesPrivate }: Surroundings,
): Condition[] {
  const { origin, store } = space;
  const inStore = tabs.filter((tab) => tab.store === store);
  const own = inStore.filter(
    ({ tops, origins }) => tops.includes(origin) && !origins.some((other) => isLookalike(other, origin)),
  );
  const firstParty = (facts: TabFacts[], resourceTypes: Condition['resourceTypes']): Condition => ({
    tabIds: facts.map(({ id }) => id),
    resourceTypes,
    initiatorDomains: [new URL(origin).hostname],
    excludedRequestMethods: ['options'],
  });
  const conditions: Condition[] = [
    { resourceTypes: ['main_frame'], ...(seesPrivate && { tabIds: inStore.map(({ id }) => id) }) },
    firstParty(own, [...SUBRESOURCES]),
    // A rule would overwrite a page's own header, so it lets go of a tab's fetches once one is seen.
    firstParty(
      own.filter(({ id }) => tracked[id]?.signsItself !== origin),
      ['xmlhttprequest'],
    ),
  ];
  return conditions.filter(({ tabIds }) => tabIds?.length !== 0);
}

/** Every request of a store, and, to be safe, of tabs that are not known yet. */
function wholeStore(store: string, { tabs }: Surroundings): Condition {
  const others = tabs.filter((tab) => tab.store !== store).map(({ id }) => id);
  if (store === PRIVATE_STORE) others.push(-1);
  return { resourceTypes: [...ALL_TYPES], ...(others.length > 0 && { excludedTabIds: others }) };
}

/** One rule per path at which an origin's spaces meet. The longest path has the highest priority. */
export function spaceRules(state: State, surroundings: Surroundings): Rule[] {
  const { headers } = surroundings;
  const leftovers = state.leftovers.filter(({ space }) => !space.proxy);
  const withheld = new Set(leftovers.map(({ space }) => spaceKey(space)));
  const logins = state.logins.filter(
    (login) => !login.space.proxy && (headers.has(login) || !withheld.has(spaceKey(login.space))),
  );
  const sites = new Map(
    [...headers.keys(), ...leftovers].map(({ space }) => [`${space.store} ${space.origin}`, space]),
  );

  return [...sites.values()].flatMap(({ store, origin }) => {
    const spaces = [...logins, ...leftovers].filter(({ space }) => isAt(space, { store, origin }));
    const everyone = wholeStore(store, surroundings);
    return [...new Set(spaces.flatMap(({ paths, foreign }) => [...paths, ...foreign]))].flatMap((path) => {
      const place = { store, origin, url: origin + path + (path.endsWith('?') ? '' : '%00') };
      const owner: Login | Leftover | undefined = closest(spaces, place);
      const header = owner && headers.get(owner as Login);
      const parts: [number, Rule['action'], Condition][] = [];
      if (header) {
        for (const condition of signingConditions(owner as Login, state, surroundings))
          parts.push([
            1,
            { ...setting('authorization', header), ...(condition.initiatorDomains && UNREADABLE) },
            condition,
          ]);
      }
      const withhold = owner && (header ? closest(leftovers, place) : !('accepted' in owner));
      if (withhold) parts.push([0, setting('authorization', MEANINGLESS), everyone]);
      else if (!header) parts.push([0, { type: 'allow' }, everyone]);

      return parts.flatMap(([rank, action, condition]) =>
        filtersFor(origin, path).map((urlFilter) => ({
          priority: path.length * 2 + rank,
          action,
          condition: { ...condition, urlFilter, isUrlFilterCaseSensitive: true },
        })),
      );
    });
  });
}

export const ticketRules = ({ tabId, url, header }: Ticket): Rule[] =>
  [`|${url}|`, `|${url}#`].map((urlFilter) => ({
    priority: ABOVE_ALL_PATHS,
    action: setting('authorization', header),
    condition: {
      urlFilter,
      isUrlFilterCaseSensitive: true,
      tabIds: [tabId],
      resourceTypes: ['main_frame'],
      requestMethods: ['get'],
    },
  }));

/** A script cannot set Proxy-Authorization, so a rule does it for the request that evicts a proxy's login. */
export const proxyEvictionRule = (url: string, extensionId: string): Rule => ({
  priority: ABOVE_ALL_PATHS,
  action: setting('proxy-authorization', MEANINGLESS),
  condition: { urlFilter: `|${url}`, initiatorDomains: [extensionId], resourceTypes: ['xmlhttprequest'] },
});

/** Chrome stores a response's cookies before a debugger sees it, so they are held back until it is checked. */
export const cookieHoldRule = (origin: string, tabId: number): Rule => ({
  priority: ABOVE_ALL_PATHS,
  action: { type: 'modifyHeaders', responseHeaders: [{ header: 'set-cookie', operation: 'remove' }] },
  condition: {
    urlFilter: `|${origin}/`,
    tabIds: [tabId],
    resourceTypes: [...ALL_TYPES].filter((type) => type !== 'websocket'),
  },
});
