import { originOf } from '../../protocol/origin.ts';
import { DEFAULT_STORE } from '../../session/index.ts';
import { isBlank, type Navigations, scriptOrigin } from '../navigations.ts';
import { type Details, type Placement, storeOf } from '../requests.ts';
import type { TabFacts } from './rules.ts';

/** Chrome's request events name neither the profile nor the page, so both come from the tab. */
export async function placementOf({ tabId, initiator }: Details): Promise<Placement | undefined> {
  if (tabId >= 0) {
    const tab = await chrome.tabs.get(tabId).catch(() => undefined);
    return tab && { store: storeOf(tab), topUrl: tab.url };
  }
  if (!(await chrome.extension.isAllowedIncognitoAccess())) return { store: DEFAULT_STORE };
  // A worker's request belongs to the tabs of its origin, if those are all in one store.
  const tabs = await chrome.tabs.query({});
  const own = tabs.filter(({ url }) => originOf(url) === initiator);
  const [store, other] = new Set((own.length > 0 ? own : tabs).map(storeOf));
  return store && !other ? { store } : undefined;
}

/** All tabs, with the frames of those that show or load one of `origins`. */
export async function surveyTabs(origins: string[], navigations: Navigations): Promise<TabFacts[]> {
  const survey = async (tab: chrome.tabs.Tab): Promise<TabFacts> => {
    const id = tab.id ?? -1;
    const trail = navigations.trails.get(id);
    const tops = [originOf(tab.url), originOf(trail?.heading)];
    const wanted = tops.some((origin) => origins.includes(origin));
    const frames = wanted ? await chrome.webNavigation.getAllFrames({ tabId: id }).catch(() => null) : null;
    const shown = frames?.filter(({ documentLifecycle }) => documentLifecycle !== 'cached') ?? [];
    const blank = isBlank(shown.find(({ frameId }) => frameId === 0)?.url ?? tab.url);
    const makers = blank ? (trail?.makers ?? (tab.openerTabId === undefined ? [] : undefined)) : [];
    const known = makers && [
      ...tops,
      ...makers,
      ...(trail?.frames ?? []),
      ...shown.map(({ url }) => scriptOrigin(url)),
    ];
    return { id, store: storeOf(tab), tops, origins: known };
  };
  return Promise.all((await chrome.tabs.query({})).map(survey));
}
