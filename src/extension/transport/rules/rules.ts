// Chrome's standard build cannot touch a request. It sets headers through session rules, and each rule
// is as narrow as the API allows, because a rule knows nothing of a fetch's credentials mode.
import { hostOf, isWithin, originOf } from '../../../protocol/origin.ts';
import {
  type Area,
  closest,
  type Place,
  type Plan,
  PRIVATE_STORE,
  type Signed,
  spaceKey,
} from '../../session/index.ts';
import { RESOURCES } from '../watch.ts';
import { PLACEHOLDER } from './copies.ts';
import { matching, matchingPath } from './url-conditions.ts';

export type Rule = Omit<chrome.declarativeNetRequest.Rule, 'id'>;
export type Condition = Rule['condition'];

export interface TabFacts {
  id: number;
  store: string;
  /** The origins of its document, and of the one that it is loading. */
  tops: string[];
  /** Those, and every origin whose scripts may run in it. Undefined when that is not known. */
  origins?: string[];
  /** The origins in the tabs that have a handle on it. */
  related: string[];
}

export interface Surroundings {
  tabs: TabFacts[];
  /** Whether rules apply to private windows too. */
  seesPrivate: boolean;
}

const SUBRESOURCES = [...RESOURCES, 'sub_frame'] as const;
export const ALL_TYPES = [...SUBRESOURCES, 'main_frame', 'xmlhttprequest'] as const;
export const EMBEDDED = ['image', 'script', 'stylesheet', 'font', 'media', 'sub_frame'] as const;
export const ABOVE_ALL_PATHS = 1_000_000;

export const setting = (value: string, field = 'authorization'): Rule['action'] => ({
  type: 'modifyHeaders',
  requestHeaders: [{ header: field, operation: 'set', value }],
});

/** The origin's own pages need no CORS. Where a rule signs for a lookalike, that cannot read the answer. */
const UNREADABLE: Partial<Rule['action']> = {
  responseHeaders: [{ header: 'access-control-allow-origin', operation: 'remove' }],
};

/** `initiatorDomains` and `topDomains` ignore scheme and port and take in subdomains, so they cannot tell these from `origin`. */
export const isLookalike = (other: string, origin: string): boolean =>
  other !== '' && other !== origin && isWithin(hostOf(other), hostOf(origin));

/** Whether a lookalike runs in a tab, or could at any moment, that no rule can exclude by its host. */
const hasLookalike = ({ origins = [], related }: TabFacts, origin: string): boolean =>
  [...origins, ...related].some((other) => other !== origin && hostOf(other) === hostOf(origin));

/** The tabs in which an origin's page runs and no lookalike can, with the condition that names it as the initiator. */
export function alone(origin: string, tabs: TabFacts[]): Condition {
  const own = tabs.filter((tab) => tab.tops.includes(origin) && tab.origins && !hasLookalike(tab, origin));
  return { tabIds: own.map(({ id }) => id), ...fromPagesOf(origin, own) };
}

/** Leaves out the subdomains that are known to run in these tabs, or to have a handle on one. */
function fromPagesOf(origin: string, tabs: TabFacts[]): Condition {
  const others = tabs.flatMap(({ tops, origins = [], related }) => [...tops, ...origins, ...related]);
  const subdomains = new Set(others.filter((other) => isLookalike(other, origin)).map(hostOf));
  subdomains.delete(hostOf(origin));
  return {
    initiatorDomains: [hostOf(origin)],
    ...(subdomains.size > 0 && { excludedInitiatorDomains: [...subdomains] }),
    excludedRequestMethods: ['options'],
  };
}

const ownHeadersAt = (origin: string, { ownHeaders }: Plan['tabs'][number]) =>
  ownHeaders.filter((url) => originOf(url) === origin);

/** The tabs all of whose fetches to an origin are left alone, since their pages sign those themselves. */
export const sparedAt = (origin: string, plan: Plan): number[] => {
  // A rule that spares one URL would also let a withheld copy through.
  const most = plan.withhold.some(({ space }) => space.origin === origin) ? 0 : 1;
  return plan.tabs.filter((tab) => ownHeadersAt(origin, tab).length > most).map(({ id }) => id);
};

/** Spares the one URL to which a tab's page has sent a header of its own. */
export async function ownHeaderRules(plan: Plan): Promise<Rule[]> {
  const rules: Rule[] = [];
  for (const { id, ownHeaders } of plan.tabs) {
    for (const url of ownHeaders.filter((each) => !sparedAt(originOf(each), plan).includes(id))) {
      const origin = originOf(url);
      for (const matched of await matchingPath(origin, `${url.slice(origin.length)}?`, 'more', false))
        rules.push({
          priority: ABOVE_ALL_PATHS - 1,
          action: { type: 'allow' },
          condition: { ...matched, tabIds: [id], resourceTypes: ['xmlhttprequest'] },
        });
    }
  }
  return rules;
}

/**
 * Where a login's header may go: navigations in its store, and what its own origin's pages request. A page's first
 * images and scripts are quicker than a rule that names its tab, so theirs names the tabs that it leaves out. It may
 * then sign what a lookalike embeds, as the browser's own cache of logins does.
 */
function signingConditions(
  { origin, store }: Place,
  plan: Plan,
  { tabs, seesPrivate }: Surroundings,
): Condition[] {
  const inStore = tabs.filter((tab) => tab.store === store);
  const strangers = inStore.filter(
    ({ tops }) => !tops.includes(origin) && tops.some((top) => isLookalike(top, origin)),
  );
  // A tab that is not known yet may be a private one.
  const embedding = seesPrivate
    ? { tabIds: inStore.flatMap(({ id, tops }) => (tops.includes(origin) ? id : [])) }
    : { excludedTabIds: [-1, ...strangers.map(({ id }) => id)] };
  const { excludedRequestMethods: _, ...pages } = fromPagesOf(origin, inStore);
  const spared = sparedAt(origin, plan);
  const conditions: Condition[] = [
    { resourceTypes: ['main_frame'], ...(seesPrivate && { tabIds: inStore.map(({ id }) => id) }) },
    { ...pages, ...embedding, resourceTypes: [...EMBEDDED], requestMethods: ['get'] },
    { ...alone(origin, inStore), resourceTypes: [...SUBRESOURCES] },
    {
      ...alone(
        origin,
        inStore.filter(({ id }) => !spared.includes(id)),
      ),
      resourceTypes: ['xmlhttprequest'],
    },
  ];
  return conditions.filter(({ tabIds }) => tabIds?.length !== 0);
}

/**
 * Every request of a store, and, to be safe, of tabs that are not known yet. A worker's requests name no tab,
 * so no rule can tell their store: a copy is withheld from all of them.
 */
function wholeStore(store: string, { tabs }: Surroundings, withholds: boolean): Condition {
  const others = tabs.filter((tab) => tab.store !== store).map(({ id }) => id);
  if (store === PRIVATE_STORE && !withholds) others.push(-1);
  return { resourceTypes: [...ALL_TYPES], ...(others.length > 0 && { excludedTabIds: others }) };
}

/** The background's own requests, such as those of sync, carry no copy, and must keep the login that they set. */
async function ownFetchRules(origin: string): Promise<Rule[]> {
  const own: Condition = { initiatorDomains: [chrome.runtime.id], resourceTypes: ['xmlhttprequest'] };
  return (await matchingPath(origin, '/', 'more')).map((url) => ({
    priority: ABOVE_ALL_PATHS,
    action: { type: 'allow' },
    condition: { ...own, ...url },
  }));
}

/** One site's rules: one for each path at which its spaces meet. The longest path has the highest priority. */
export async function siteRules(
  site: Place,
  signed: readonly Signed[],
  plan: Plan,
  surroundings: Surroundings,
): Promise<Rule[]> {
  const { store, origin } = site;
  const here = ({ space }: Area) => space.origin === origin && space.store === store && !space.proxy;
  const withheld = plan.withhold.filter(here);
  const left = [...plan.leave, ...plan.sign.filter(({ header }) => !header)].filter(
    (area) => here(area) && !withheld.some(({ space }) => spaceKey(space) === spaceKey(area.space)),
  );
  const areas = [...signed, ...left, ...withheld];

  const rules: Rule[] = withheld.length > 0 ? await ownFetchRules(origin) : [];
  for (const path of new Set(areas.flatMap(({ paths, foreign }) => [...paths, ...foreign]))) {
    const place = { store, origin, url: origin + path + (path.endsWith('?') ? '' : '%00') };
    const owner = closest(areas, place);
    const { header, field } = signed.find((each) => each === owner) ?? {};
    const add = async (rank: number, action: Rule['action'], condition: Condition) => {
      const hasSockets = condition.resourceTypes?.includes('websocket');
      for (const url of await matchingPath(origin, path, rank > 0 ? 'none' : 'more', hasSockets))
        rules.push({ priority: path.length * 2 + rank, action, condition: { ...condition, ...url } });
    };
    for (const condition of header ? signingConditions(site, plan, surroundings) : [])
      await add(
        1,
        { ...setting(header ?? '', field), ...(condition.initiatorDomains && UNREADABLE) },
        condition,
      );
    const withholds =
      owner !== undefined && Boolean(header ? closest(withheld, place) : withheld.includes(owner));
    // A path that no rule can match exactly goes unsigned, and must not get the login of a path above it.
    const isSigned = header && (await matchingPath(origin, path, 'none')).length > 0;
    if (withholds || !isSigned)
      await add(
        0,
        withholds ? setting(PLACEHOLDER) : { type: 'allow' },
        wholeStore(store, surroundings, withholds),
      );
  }
  return rules;
}

export async function loadRules({ tabId, url, header, field }: Plan['loads'][number]): Promise<Rule[]> {
  const urls = [...(await matching(url, true, 'more')), ...(await matching(`${url}#`, false, 'more'))];
  return urls.map((condition) => ({
    priority: ABOVE_ALL_PATHS,
    action: setting(header, field),
    condition: { ...condition, tabIds: [tabId], resourceTypes: ['main_frame'], requestMethods: ['get'] },
  }));
}

/** A second host's login, for what one page embeds. Where another realm lies inside its paths, it gets none. */
export async function embeddedRules({
  space,
  paths,
  foreign,
  header,
  tabId,
  page,
}: Plan['embedded'][number]): Promise<Rule[]> {
  const alone = paths.filter((path) => !foreign.some((other) => other.startsWith(path)));
  const urls = await Promise.all(alone.map((path) => matchingPath(space.origin, path, 'none')));
  const initiatorDomains = [hostOf(page), hostOf(space.origin)];
  return urls.flat().map((condition) => ({
    priority: 1,
    action: { ...setting(header), ...UNREADABLE },
    condition: {
      ...condition,
      tabIds: [tabId],
      initiatorDomains,
      resourceTypes: [...EMBEDDED],
      requestMethods: ['get'],
    },
  }));
}
