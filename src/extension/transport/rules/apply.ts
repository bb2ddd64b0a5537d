// Keeps Chrome's session rules in line with the plan.

import { originOf } from '../../../protocol/origin.ts';
import { noteFailure } from '../../failures/index.ts';
import {
  closest,
  type Lent,
  type Place,
  type Plan,
  type Session,
  type Signed,
  samePlace,
} from '../../session/index.ts';
import { type Header, headerValue } from '../headers.ts';
import type { Navigations } from '../navigations.ts';
import { visitor } from '../probe.ts';
import type { RuleHeader } from '../tracker.ts';
import { PLACEHOLDER } from './copies.ts';
import { createHeadStarts, type Superseded } from './head-start.ts';
import { lentRules } from './lent-rules.ts';
import { logoutRules } from './logout-rules.ts';
import type { Relatives } from './relatives.ts';
import {
  ABOVE_ALL_PATHS,
  embeddedRules,
  isLookalike,
  loadRules,
  ownHeaderRules,
  type Rule,
  type Surroundings,
  siteRules,
} from './rules.ts';
import { seesPrivateWindows, surveyTabs } from './tabs.ts';
import { matching } from './url-conditions.ts';

const { declarativeNetRequest: api } = chrome;

/** The rule that puts cookies on one of the background's own requests comes and goes apart from the plan's. */
const COOKIE_RULE = 1_000_000;

const fits = (rules: Rule[]) =>
  rules.length <= api.MAX_NUMBER_OF_UNSAFE_SESSION_RULES &&
  rules.filter(({ condition }) => condition.regexFilter).length <= api.MAX_NUMBER_OF_REGEX_RULES;

/**
 * The rules that fit Chrome's quota, and the logins that do not. Withholding comes first, then the oldest logins. The
 * loans for whole patterns come last, since each of their hosts can still get its own.
 */
async function rulesFor(plan: Plan, signed: Signed[], first: Rule[], surroundings: Surroundings) {
  const withheld = plan.withhold.filter(({ space }) => !space.proxy);
  const sites = new Map<string, Place>(
    [...withheld, ...signed].map(({ space }) => [`${space.store} ${space.origin}`, space]),
  );
  const rules = [...first];
  const refused: Signed[] = [];
  for (const site of sites.values()) {
    const own = signed.filter(({ space }) => samePlace(space, site));
    let added = await siteRules(site, own, plan, surroundings);
    while (own.length > 0 && !fits([...rules, ...added])) {
      refused.push(...own.splice(-1));
      added = await siteRules(site, own, plan, surroundings);
    }
    if (fits([...rules, ...added])) rules.push(...added);
  }
  for (const loan of plan.lent.filter(({ spread }) => spread)) {
    const added = await lentRules(loan, plan, surroundings);
    if (fits([...rules, ...added])) rules.push(...added);
  }
  return { rules: rules.map((rule, index) => ({ ...rule, id: index + 1 })), refused };
}

export function createRules(navigations: Navigations, relatives: Relatives) {
  let current: Plan | undefined;
  let signed: Signed[] = [];
  let isVisiting = false;
  /** The origins whose pages the rules sign for. */
  let pages: string[] = [];
  let applied: { rules: chrome.declarativeNetRequest.Rule[]; json: string } | undefined;

  const headStarts = createHeadStarts(navigations, relatives);

  async function replace(rules: chrome.declarativeNetRequest.Rule[], early: Superseded): Promise<void> {
    const json = JSON.stringify(rules);
    if (json === applied?.json && early.earlier.length === 0) return;
    const known = applied && [...applied.rules.map(({ id }) => id), ...early.earlier];
    // Until these are in place nothing may be derived from the old ones, whose ids they reuse.
    applied = undefined;
    const before = known ?? (await api.getSessionRules()).map(({ id }) => id);
    const removeRuleIds = before.filter((id) => !(isVisiting && id === COOKIE_RULE) && !early.keeps(id));
    try {
      if (before.length + rules.length > 0) await api.updateSessionRules({ removeRuleIds, addRules: rules });
    } catch (error) {
      // A failed update changes nothing, and the old rules may sign for a login that has ended.
      await api.updateSessionRules({ removeRuleIds });
      throw error;
    }
    early.done();
    applied = { rules, json };
  }

  return {
    /** `extra` are the debugger's rules. */
    async apply(session: Session, plan: Plan, extra: Rule[]): Promise<void> {
      current = plan;
      const early = headStarts.supersede();
      signed = plan.sign.filter(({ header }) => header);
      pages = [...signed.map(({ space }) => space.origin), ...plan.lent.map(({ page }) => page)];
      const [tabs, seesPrivate] =
        pages.length + plan.withhold.length + plan.uncached.length > 0
          ? await Promise.all([surveyTabs(pages, navigations, relatives), seesPrivateWindows()])
          : [[], false];
      const surroundings = { tabs, seesPrivate };
      const parts = await Promise.all([
        ...plan.loads.map(loadRules),
        ...plan.embedded.map(embeddedRules),
        ...plan.lent.map((loan) => (loan.spread ? [] : lentRules(loan, plan, surroundings))),
        pages.length > 0 ? ownHeaderRules(plan) : [],
      ]);
      const first = [...extra, ...logoutRules(plan, surroundings), ...parts.flat()];
      const { rules, refused } = await rulesFor(plan, signed, first, surroundings);
      const failed = await replace(rules, early).then(
        () => refused,
        (error) => noteFailure('update rules', error) ?? signed,
      );
      if (failed.length > 0) void session.noRoom(failed.map(({ key }) => key));
    },

    /** Lets a tab's page use its loans before a plan has been applied. One has to be applied afterwards. */
    giveHeadStart: async (tabId: number, page: string, lent: readonly Lent[]) =>
      current && headStarts.give(tabId, page, lent, current),

    /** Takes a tab out of the rules that name it as a lookalike starts to load in it or in a relative. A commit would be slower. */
    shutOut(tabId: number, url: string): void {
      headStarts.shutOut(url);
      if (!pages.some((page) => isLookalike(originOf(url), page))) return;
      const family = relatives.of(tabId);
      const affected =
        applied?.rules.filter(
          ({ condition }) =>
            condition.initiatorDomains && condition.tabIds?.some((id) => family.includes(id)),
        ) ?? [];
      if (affected.length === 0) return;
      applied = undefined;
      const narrowed = affected.map((rule) => ({
        ...rule,
        condition: { ...rule.condition, tabIds: rule.condition.tabIds?.filter((id) => !family.includes(id)) },
      }));
      const addRules = narrowed.filter(({ condition }) => condition.tabIds?.length);
      void api.updateSessionRules({ removeRuleIds: affected.map(({ id }) => id), addRules });
    },

    visit: visitor(async (url, value, send) => {
      const removeRuleIds = [COOKIE_RULE];
      const [exact] = await matching(url, true, 'more');
      const rule: chrome.declarativeNetRequest.Rule = {
        id: COOKIE_RULE,
        priority: ABOVE_ALL_PATHS + 1,
        action: { type: 'modifyHeaders', requestHeaders: [{ header: 'cookie', operation: 'set', value }] },
        condition: {
          ...exact,
          initiatorDomains: [chrome.runtime.id],
          resourceTypes: ['xmlhttprequest'],
          requestMethods: ['get'],
        },
      };
      isVisiting = true;
      try {
        await api.updateSessionRules({ removeRuleIds, addRules: [rule] });
        return await send();
      } finally {
        isVisiting = false;
        await api.updateSessionRules({ removeRuleIds });
      }
    }),

    /** The value of Authorization, or of a header that the rules use in its place. */
    loginIn: (headers?: Header[]): string | undefined =>
      [{ field: undefined }, ...signed, ...(current?.loads ?? []), ...(current?.lent ?? [])]
        .map(({ field }) => headerValue(headers, field?.toLowerCase() ?? 'authorization'))
        .find(Boolean),

    /** Whether the rules depend on a tab or frame that goes to this URL. */
    dependOn(url: string): boolean {
      const origin = originOf(url);
      return [
        ...pages,
        ...(current?.withhold ?? []).map(({ space }) => space.origin),
        ...(current?.uncached ?? []).map((each) => each.origin),
      ].some((each) => each === origin || isLookalike(origin, each));
    },

    /** Which rule, if any, set the header with which a request left. */
    ruleFor({ tabId, url }: { tabId: number; url: string }, header: string): RuleHeader {
      if (header === PLACEHOLDER) return { is: 'placeholder' };
      const store = current?.tabs.find((tab) => tab.id === tabId)?.store;
      const login = signed.find(
        (each) =>
          each.header === header &&
          closest([each], { store: store ?? each.space.store, origin: originOf(url), url }),
      );
      const isLoad = current?.loads.some((load) => load.tabId === tabId && load.url === url);
      return login && !isLoad ? { is: 'login', key: login.key } : { is: 'load', header };
    },
  };
}
