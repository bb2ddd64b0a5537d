// Keeps Chrome's session rules in line with the plan.
import { noteFailure } from '../../failures/index.ts';
import { hostOf, originOf, plainUrl } from '../../protocol/origin.ts';
import { closest, type Place, type Plan, type Session, type Signed } from '../../session/index.ts';
import type { Navigations } from '../navigations.ts';
import type { Details } from '../requests.ts';
import { PLACEHOLDER } from './copies.ts';
import type { Relatives } from './relatives.ts';
import {
  embeddedRules,
  hasLookalike,
  isLookalike,
  loadRules,
  type Rule,
  type Surroundings,
  siteRules,
  type TabFacts,
} from './rules.ts';
import { seesPrivateWindows, surveyTabs } from './tabs.ts';

const { declarativeNetRequest: api } = chrome;

/** A page may request its first parts this long before Chrome reports its commit. */
const COMMIT_LEAD = 10;

/** Each tab and host for which rules sign sub-resources. */
const tabsSignedBy = (rules: Rule[]) =>
  rules.flatMap(({ condition: { tabIds = [], initiatorDomains } }) =>
    initiatorDomains ? tabIds.map((tabId) => `${tabId} ${initiatorDomains[0]}`) : [],
  );

const fits = (rules: Rule[]) =>
  rules.length <= api.MAX_NUMBER_OF_UNSAFE_SESSION_RULES &&
  rules.filter(({ condition }) => condition.regexFilter).length <= api.MAX_NUMBER_OF_REGEX_RULES;

/** The rules that fit Chrome's quota, and the logins that do not. Withholding comes first, then the oldest logins. */
async function rulesFor(plan: Plan, signed: Signed[], first: Rule[], surroundings: Surroundings) {
  const withheld = plan.withhold.filter(({ space }) => !space.proxy);
  const sites = new Map<string, Place>(
    [...withheld, ...signed].map(({ space }) => [`${space.store} ${space.origin}`, space]),
  );
  const rules = [...first];
  const refused: Signed[] = [];
  for (const site of sites.values()) {
    const own = signed.filter(({ space }) => space.store === site.store && space.origin === site.origin);
    let added = await siteRules(site, own, plan, surroundings);
    while (own.length > 0 && !fits([...rules, ...added])) {
      refused.push(...own.splice(-1));
      added = await siteRules(site, own, plan, surroundings);
    }
    if (fits([...rules, ...added])) rules.push(...added);
  }
  return { rules: rules.map((rule, index) => ({ ...rule, id: index + 1 })), refused };
}

export function createRules(navigations: Navigations, relatives: Relatives) {
  let current: Plan | undefined;
  let signed: Signed[] = [];
  let surveyed: TabFacts[] = [];
  /** Since when rules have signed for each of `tabsSignedBy`. */
  let signedSince = new Map<string, number>();
  let applied: { rules: chrome.declarativeNetRequest.Rule[]; json: string } | undefined;

  async function replace(rules: chrome.declarativeNetRequest.Rule[]): Promise<void> {
    const json = JSON.stringify(rules);
    if (json === applied?.json) return;
    // Until these are in place nothing may be derived from the old ones, whose ids they reuse.
    applied = undefined;
    const before = await api.getSessionRules();
    const removeRuleIds = before.map(({ id }) => id);
    try {
      if (before.length + rules.length > 0) await api.updateSessionRules({ removeRuleIds, addRules: rules });
    } catch (error) {
      // A failed update changes nothing, and the old rules may sign for a login that has ended.
      await api.updateSessionRules({ removeRuleIds });
      throw error;
    }
    applied = { rules, json };
    const kept = new Set(tabsSignedBy(before));
    signedSince = new Map(
      tabsSignedBy(rules).map((key) => [key, kept.has(key) ? (signedSince.get(key) ?? 0) : Date.now()]),
    );
  }

  return {
    /** `extra` are the debugger's rules. */
    async apply(session: Session, plan: Plan, extra: Rule[]): Promise<void> {
      current = plan;
      signed = plan.sign.filter(({ header }) => header);
      const origins = signed.map(({ space }) => space.origin);
      const [tabs, seesPrivate] =
        origins.length + plan.withhold.length > 0
          ? await Promise.all([surveyTabs(origins, navigations, relatives), seesPrivateWindows()])
          : [[], false];
      surveyed = tabs;
      const first = [
        ...extra,
        ...(await Promise.all([...plan.loads.map(loadRules), ...plan.embedded.map(embeddedRules)])).flat(),
      ];
      const { rules, refused } = await rulesFor(plan, signed, first, { tabs, seesPrivate });
      const failed = await replace(rules).then(
        () => refused,
        (error) => noteFailure('update rules', error) ?? signed,
      );
      if (failed.length > 0) void session.noRoom(failed.map(({ key }) => key));
    },

    /** Takes a tab out of the sub-resource rules as a lookalike starts to load in it or in a relative. A commit would be slower. */
    shutOut(tabId: number, url: string): void {
      if (!signed.some(({ space }) => isLookalike(originOf(url), space.origin))) return;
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

    holdsLookalike: (tabId: number, origin: string): boolean =>
      surveyed.some((tab) => tab.id === tabId && hasLookalike(tab, origin)),

    beatRules: (tabId: number, origin: string): boolean =>
      (signedSince.get(`${tabId} ${hostOf(origin)}`) ?? 0) >
      (navigations.trails.get(tabId)?.shownAt ?? Infinity) - COMMIT_LEAD,

    /** Whether the rules depend on a tab or frame that goes to this URL. */
    dependOn(url: string): boolean {
      const origin = originOf(url);
      return [...signed, ...(current?.withhold ?? [])].some(
        ({ space }) => space.origin === origin || isLookalike(origin, space.origin),
      );
    },

    /** Tells the session which rule, if any, set the header with which a request left. */
    report(session: Session, { requestId: id, tabId, url: fullUrl }: Details, header: string): void {
      const url = plainUrl(fullUrl);
      const request = { id, tabId, url };
      const store = current?.tabs.find((tab) => tab.id === tabId)?.store;
      const login = signed.find(
        (each) =>
          each.header === header &&
          closest([each], { store: store ?? each.space.store, origin: originOf(url), url }),
      );
      if (header === PLACEHOLDER) session.sentByRule(request, { is: 'placeholder' });
      else if (login && !current?.loads.some((load) => load.tabId === tabId && load.url === url))
        session.sentByRule(request, { is: 'login', key: login.key });
      else session.sentByRule(request, { is: 'load', header });
    },
  };
}
