// The rules that keep a tab's history and a private window's cache from undoing a logout.

import { escaped } from '../../../protocol/expressions.ts';
import type { Plan } from '../../session/index.ts';
import { ABOVE_ALL_PATHS, EMBEDDED, type Rule, type Surroundings } from './rules.ts';

const withUserinfo = (origin: string) => `^${escaped(origin).replace('://', '://[^/]*@')}/`;

function barringRules({ id, barred, showsBarred }: Plan['tabs'][number]): Rule[] {
  if (!barred) return [];
  const redirect = (
    resourceTypes: Rule['condition']['resourceTypes'],
    to: Rule['action']['redirect'],
  ): Rule => ({
    priority: ABOVE_ALL_PATHS + 1,
    action: { type: 'redirect', redirect: to },
    condition: { regexFilter: withUserinfo(barred), tabIds: [id], resourceTypes },
  });
  // Chrome says whether an address came from the history only once a page shows. A blank one always does.
  const pages = redirect(['main_frame'], { url: 'about:blank' });
  const parts = redirect([...EMBEDDED, 'xmlhttprequest'], { transform: { username: '', password: '' } });
  return showsBarred ? [pages, parts] : [pages];
}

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
  return [...tabs.flatMap(barringRules), ...revalidating];
}
