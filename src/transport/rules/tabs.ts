import { originOf } from '../../protocol/origin.ts';
import { DEFAULT_STORE } from '../../session/index.ts';
import { isBlank, type Navigations, originsIn, scriptOrigin } from '../navigations.ts';
import { type Details, type Placement, storeOf } from '../requests.ts';
import type { TabFacts } from './rules.ts';

let allowed: Promise<boolean> | undefined;

/** Chrome restarts an extension when this changes. */
export function seesPrivateWindows(): Promise<boolean> {
  allowed ??= chrome.extension.isAllowedIncognitoAccess();
  return allowed;
}

/** Chrome's request events name neither the profile nor the page, so both come from the tab. */
export async function placementOf({ tabId, initiator }: Details): Promise<Placement | undefined> {
  if (tabId >= 0) {
    const tab = await chrome.tabs.get(tabId).catch(() => undefined);
    return tab && { store: storeOf(tab), topUrl: tab.url };
  }
  if (!(await seesPrivateWindows())) return { store: DEFAULT_STORE };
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
    // Chrome lists no blob document, and only the trail knows who made a blank one.
    const top = shown.find(({ frameId }) => frameId === 0)?.url ?? tab.url;
    const seen = originsIn(trail) ?? (isBlank(top) ? undefined : [...(trail?.frames ?? [])]);
    const known = seen && [...tops, ...seen, ...shown.map(({ url }) => scriptOrigin(url))];
    return { id, store: storeOf(tab), tops, origins: known };
  };
  return Promise.all((await chrome.tabs.query({})).map(survey));
}
