// The rules that keep a tab's history and a private window's cache from undoing a logout.
import type { Plan } from '../../session/index.ts';
import { ABOVE_ALL_PATHS, type Rule, type Surroundings } from './rules.ts';
import { escaped } from './url-conditions.ts';

/** Chrome says whether an address came from the history only once a page shows. A blank one always does. */
const barringRule = (tabId: number, origin: string): Rule => ({
  priority: ABOVE_ALL_PATHS + 1,
  action: { type: 'redirect', redirect: { url: 'about:blank' } },
  condition: {
    regexFilter: `^${escaped(origin).replace('://', '://[^/]*@')}/`,
    tabIds: [tabId],
    resourceTypes: ['main_frame'],
  },
});

export function logoutRules({ tabs, uncached }: Plan, surroundings: Surroundings): Rule[] {
  const revalidating = uncached.map(({ store, origin }): Rule => {
    const others = surroundings.tabs.filter((tab) => tab.store !== store).map(({ id }) => id);
    return {
      priority: ABOVE_ALL_PATHS,
      action: {
        type: 'modifyHeaders',
        requestHeaders: [{ header: 'cache-control', operation: 'set', value: 'no-cache' }],
      },
      condition: { urlFilter: `|${origin}/`, resourceTypes: ['main_frame'], excludedTabIds: [-1, ...others] },
    };
  });
  return [...tabs.flatMap(({ id, barred }) => (barred ? barringRule(id, barred) : [])), ...revalidating];
}
