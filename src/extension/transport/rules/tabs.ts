import { originOf } from '../../../protocol/origin.ts';
import { noted } from '../../failures/index.ts';
import { DEFAULT_STORE } from '../../session/index.ts';
import { isBlank, type Navigations, originsIn, scriptOrigin } from '../navigations.ts';
import { type Details, type Placement, storeOf } from '../requests.ts';
import type { Relatives } from './relatives.ts';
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
    const tab = await chrome.tabs.get(tabId).catch(noted('get tab'));
    return tab && { store: storeOf(tab), topUrl: tab.url };
  }
  if (!(await seesPrivateWindows())) return { store: DEFAULT_STORE };
  // A worker's request belongs to the tabs of its origin, if those are all in one store.
  const tabs = await chrome.tabs.query({});
  const own = tabs.filter(({ url }) => originOf(url) === initiator);
  const [store, other] = new Set((own.length > 0 ? own : tabs).map(storeOf));
  return store && !other ? { store } : undefined;
}

/** Every origin whose scripts may run in a tab. Undefined when that is not known. */
async function originsOf(
  { id = -1, url }: chrome.tabs.Tab,
  navigations: Navigations,
): Promise<string[] | undefined> {
  const frames = await chrome.webNavigation.getAllFrames({ tabId: id }).catch(noted('list frames'));
  const trail = navigations.trails.get(id);
  const shown = frames?.filter(({ documentLifecycle }) => documentLifecycle !== 'cached') ?? [];
  // Chrome lists no blob document, and only the trail knows who made a blank one.
  const top = shown.find(({ frameId }) => frameId === 0)?.url ?? url;
  const seen = originsIn(trail) ?? (isBlank(top) ? undefined : [...(trail?.frames ?? [])]);
  return (
    seen && [
      scriptOrigin(url),
      originOf(trail?.heading),
      ...seen,
      ...shown.map((frame) => scriptOrigin(frame.url)),
    ]
  );
}

/** All tabs. Those that show or load one of `origins` come with what runs in them and in their relatives. */
export async function surveyTabs(
  origins: string[],
  navigations: Navigations,
  relatives: Relatives,
): Promise<TabFacts[]> {
  const [tabs] = await Promise.all([chrome.tabs.query({}), relatives.loaded]);
  const survey = async (tab: chrome.tabs.Tab): Promise<TabFacts> => {
    const id = tab.id ?? -1;
    const tops = [originOf(tab.url), originOf(navigations.trails.get(id)?.heading)];
    const facts = { id, store: storeOf(tab), tops, related: [] };
    if (!tops.some((origin) => origins.includes(origin))) return facts;
    const family = relatives.of(id);
    const others = tabs.filter((other) => other !== tab && family.includes(other.id ?? -1));
    const [own, ...related] = await Promise.all([tab, ...others].map((each) => originsOf(each, navigations)));
    return related.every((each) => each !== undefined)
      ? { ...facts, origins: own, related: related.flat() }
      : facts;
  };
  return Promise.all(tabs.map(survey));
}
