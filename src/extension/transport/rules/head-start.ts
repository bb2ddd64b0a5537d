// To apply a plan takes several round trips to the browser, and a page's first fetch is often quicker. So a tab that sets
// off for a named page gets its loans at once, from what is in memory, until the next plan's rules take their place.
import { hostOf, originOf } from '../../../protocol/origin.ts';
import { noted } from '../../failures/index.ts';
import type { Lent, Plan } from '../../session/index.ts';
import { isBlank, type Navigations, originsIn } from '../navigations.ts';
import { lentRules } from './lent-rules.ts';
import type { Relatives } from './relatives.ts';
import { isLookalike } from './rules.ts';
import { mayBeSupported } from './url-conditions.ts';

const { declarativeNetRequest: api } = chrome;

/** Above the ids of a plan's rules. */
const FIRST_ID = 2_000_000;

export function createHeadStarts(navigations: Navigations, relatives: Relatives) {
  let nextId = FIRST_ID;
  let given: { id: number; page: string }[] = [];

  /** Whether it is certain, with no question to the browser, that no lookalike of a page can run in its tab. */
  function isAlone(tabId: number, page: string): boolean {
    const { heading, shown } = navigations.trails.get(tabId) ?? {};
    const family = relatives.of(tabId);
    // Who opened a new tab may not have been reported yet.
    if (originOf(heading ?? shown) !== page || (isBlank(shown) && family.length === 1)) return false;
    return family.every((id) => {
      const trail = navigations.trails.get(id);
      const origins = id === tabId || trail?.hasAllFrames ? originsIn(trail) : undefined;
      return origins && ![...origins, originOf(trail?.heading)].some((origin) => isLookalike(origin, page));
    });
  }

  return {
    async give(tabId: number, page: string, lent: readonly Lent[], plan: Plan): Promise<void> {
      const tabs = [{ id: tabId, store: '', tops: [page], origins: [page], related: [] }];
      const [rules] = await Promise.all([
        Promise.all(lent.map((loan) => lentRules(loan, plan, { tabs, seesPrivate: false }, mayBeSupported))),
        relatives.loaded,
      ]);
      if (!isAlone(tabId, page)) return;
      // The page that is being left may have a lookalike's frame which the trail has missed.
      const addRules = rules.flat().map(({ condition, ...rule }) => ({
        ...rule,
        id: nextId++,
        condition: { ...condition, topDomains: [hostOf(page)] },
      }));
      given.push(...addRules.map(({ id }) => ({ id, page })));
      // Chrome knows `topDomains` from version 145. Before that, or if a rule does not fit, the tab waits for the plan.
      await api.updateSessionRules({ addRules }).catch(noted('give head start'));
    },

    /** A lookalike starts to load, in whichever tab. */
    shutOut(url: string): void {
      const removeRuleIds = given.flatMap(({ id, page }) => (isLookalike(originOf(url), page) ? id : []));
      if (removeRuleIds.length > 0) void api.updateSessionRules({ removeRuleIds });
    },

    /** A plan replaces the head starts that were given before it. `keeps` tells a later one by its id. */
    supersede() {
      const earlier = given.map(({ id }) => id);
      return {
        earlier,
        keeps: (id: number) => !earlier.includes(id) && given.some((each) => each.id === id),
        done(): void {
          given = given.filter(({ id }) => !earlier.includes(id));
        },
      };
    },
  };
}

export type Superseded = ReturnType<ReturnType<typeof createHeadStarts>['supersede']>;
