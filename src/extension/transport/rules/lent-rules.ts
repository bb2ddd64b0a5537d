import { originOf } from '../../../protocol/origin.ts';
import { type Lent, leavingOut, type Plan } from '../../session/index.ts';
import {
  ABOVE_ALL_PATHS,
  alone,
  type Condition,
  type Rule,
  type Surroundings,
  setting,
  sparedAt,
} from './rules.ts';
import { matchingPath, matchingSpread } from './url-conditions.ts';

/** A login for one page's fetches. Only that page is let read the answers, whichever others the server would allow. */
export async function lentRules(
  loan: Lent,
  plan: Plan,
  { tabs }: Surroundings,
  fits?: (regex: string) => Promise<boolean>,
): Promise<Rule[]> {
  const { tabId, page, origin, paths, foreign, header, field } = loan;
  const from = alone(
    page,
    tabs.filter(({ id }) => id === tabId),
  );
  if (from.tabIds?.length === 0 || sparedAt(origin, plan).includes(tabId)) return [];
  const condition: Condition = { ...from, resourceTypes: ['xmlhttprequest'] };
  const spared = (plan.tabs.find(({ id }) => id === tabId)?.ownHeaders ?? [])
    .map((url) => originOf(url))
    .filter((each) => sparedAt(each, plan).includes(tabId));
  const urlsOf = (path: string) =>
    loan.spread
      ? matchingSpread(leavingOut(loan.spread, spared), path, fits)
      : matchingPath(origin, path, 'none', false);
  const rules: Rule[] = [];
  // A path that is left out cannot be excepted from a rule, so a loan keeps to those with none inside.
  for (const path of paths.filter(
    (each) => !foreign.some((other) => other.startsWith(each) || each.startsWith(other)),
  )) {
    for (const url of await urlsOf(path)) {
      const priority = ABOVE_ALL_PATHS / 2 + path.length;
      const readable = { header: 'access-control-allow-origin' };
      rules.push(
        { priority, action: setting(header, field), condition: { ...condition, ...url } },
        {
          priority,
          action: {
            type: 'modifyHeaders',
            responseHeaders: [{ ...readable, operation: 'set', value: page }],
          },
          condition: { ...condition, ...url, responseHeaders: [readable] },
        },
      );
    }
  }
  return rules;
}
