// A model of Chrome's session rules, written from the documentation of declarativeNetRequest, and Vestibule's rules
// on top of it. The browser tests show that Chrome itself agrees on the common cases.
import { vi } from 'vitest';
import { fakeStorage, useBrowser } from './fake-browser.js';

/** Chrome limits an expression's compiled size. Its length stands in for that. */
export const MAX_REGEX_LENGTH = 100;

function filterAsRegex(filter) {
  const [, start, body, end] = /^(\|?)(.*?)(\|?)$/s.exec(filter);
  const special = { '*': '.*', '^': '(?:[^\\w.%-]|$)' };
  return `${start && '^'}${body.replace(/\W/g, (each) => special[each] ?? `\\${each}`)}${end && '$'}`;
}

const isFrom = (domains, { from }) =>
  from !== undefined && domains.some((domain) => `.${new URL(from).hostname}`.endsWith(`.${domain}`));

/** A condition that is not listed here makes `matches` throw. */
const CONDITIONS = {
  urlFilter: (filter, { url }, flags) => new RegExp(filterAsRegex(filter), flags).test(url),
  regexFilter: (regex, { url }, flags) => new RegExp(regex, flags).test(url),
  tabIds: (ids, { tab }) => ids.includes(tab),
  excludedTabIds: (ids, { tab }) => !ids.includes(tab),
  resourceTypes: (types, { type }) => types.includes(type),
  requestMethods: (methods, { method }) => methods.includes(method),
  excludedRequestMethods: (methods, { method }) => !methods.includes(method),
  initiatorDomains: isFrom,
  topDomains: (domains, { top }) => isFrom(domains, { from: top }),
  excludedInitiatorDomains: (domains, request) => !isFrom(domains, request),
  excludedRequestDomains: (domains, { url }) => !isFrom(domains, { from: url }),
  responseHeaders: (headers, { responseHeaders = [] }) =>
    headers.some(({ header }) => responseHeaders.includes(header)),
  excludedResponseHeaders: (headers, { responseHeaders = [] }) =>
    !headers.some(({ header }) => responseHeaders.includes(header)),
};

/** A request is `{ url, type, method, tab, from }`, where `from` is its initiator. By default tab 1 loads a page. */
export function matches({ isUrlFilterCaseSensitive, ...condition }, request) {
  const whole = { type: 'main_frame', method: 'get', tab: 1, ...request };
  const flags = isUrlFilterCaseSensitive ? '' : 'i';
  return Object.entries(condition).every(([name, value]) => CONDITIONS[name](value, whole, flags));
}

/** The header changes that apply to a request: those above every `allow`, the highest priority first. */
function actionsFor(rules, request) {
  const matched = rules.filter(({ condition }) => matches(condition, request));
  const allowed = matched.filter(({ action }) => action.type === 'allow').map(({ priority }) => priority);
  return matched
    .filter(({ priority }) => priority > Math.max(0, ...allowed))
    .sort((a, b) => b.priority - a.priority)
    .map(({ action }) => action);
}

export function fakeRuleApi({ maxRules = 5000, maxRegexRules = 1000 } = {}) {
  const api = {
    rules: [],
    MAX_NUMBER_OF_UNSAFE_SESSION_RULES: maxRules,
    MAX_NUMBER_OF_REGEX_RULES: maxRegexRules,
    isRegexSupported: async ({ regex }) => ({ isSupported: regex.length <= MAX_REGEX_LENGTH }),
    getSessionRules: async () => structuredClone(api.rules),
    updateSessionRules: vi.fn(async ({ removeRuleIds = [], addRules = [] }) => {
      const next = [...api.rules.filter(({ id }) => !removeRuleIds.includes(id)), ...addRules];
      const isValid =
        new Set(next.map(({ id }) => id)).size === next.length &&
        next.length <= maxRules &&
        next.filter(({ condition }) => condition.regexFilter).length <= maxRegexRules &&
        next.every(({ id, priority }) => id >= 1 && priority >= 1) &&
        next.every(({ condition }) => condition.tabIds?.length !== 0);
      if (!isValid) throw new Error('A rule is not valid');
      api.rules = structuredClone(next);
    }),
  };
  return api;
}

export const SITE = 'https://site.test';

/** A login's place in a plan. Its header is also its realm and its key. */
export const area = (header, { paths = ['/'], foreign = [], ...space } = {}) => ({
  space: { store: 'default', origin: SITE, proxy: false, scheme: 'basic', realm: header, ...space },
  paths,
  foreign,
  header,
  key: header,
});

/**
 * A Chrome with some tabs, numbered from 1. A tab is its URL, or `{ url, incognito, frames, heading, opener }`.
 * A frame is its URL, or what `getAllFrames` gives.
 */
export async function chromeWith(given = [SITE], { seesPrivate = false, stored, ...limits } = {}) {
  const tabs = given.map((tab, index) => ({ id: index + 1, ...(tab.url ? tab : { url: tab }) }));
  const tabOf = (tabId) => tabs.find(({ id }) => id === tabId);
  const api = fakeRuleApi(limits);
  const browser = useBrowser({
    declarativeNetRequest: api,
    extension: { isAllowedIncognitoAccess: async () => seesPrivate },
    storage: { session: fakeStorage(stored) },
    tabs: {
      query: async () => tabs,
      get: async (tabId) => tabOf(tabId) ?? Promise.reject(new Error(`No tab with id: ${tabId}`)),
    },
    webNavigation: {
      getAllFrames: async ({ tabId }) =>
        [tabOf(tabId).url, ...(tabOf(tabId).frames ?? [])].map((frame, frameId) => ({
          frameId,
          ...(frame.url ? frame : { url: frame }),
        })),
    },
  });
  const { createNavigations } = await import('../../src/extension/transport/navigations.ts');
  const { createRelatives } = await import('../../src/extension/transport/rules/relatives.ts');
  const { createRules } = await import('../../src/extension/transport/rules/apply.ts');
  const { PLACEHOLDER } = await import('../../src/extension/transport/rules/copies.ts');
  const [navigations, relatives] = [createNavigations(), createRelatives()];
  for (const { id, heading, opener } of tabs) {
    if (heading) navigations.requested(id, heading, true);
    if (opener) relatives.join(id, opener);
  }
  const rules = createRules(navigations, relatives);
  const session = { noRoom: vi.fn() };
  const empty = { sign: [], leave: [], withhold: [], embedded: [], loads: [], lent: [], uncached: [] };

  return {
    api,
    browser,
    navigations,
    relatives,
    rules,
    session,
    PLACEHOLDER,
    apply: (plan, extra = []) =>
      rules.apply(
        session,
        { ...empty, ...plan, tabs: (plan.tabs ?? []).map((tab) => ({ ownHeaders: [], ...tab })) },
        extra,
      ),

    /** The Authorization that the rules give a request: a login's header, `placeholder` or `nothing`. */
    sent({ field = 'authorization', ...request }) {
      const changes = actionsFor(api.rules, request).flatMap(({ requestHeaders = [] }) => requestHeaders);
      const { value = 'nothing' } = changes.find(({ header }) => header === field) ?? {};
      return value === PLACEHOLDER ? 'placeholder' : value;
    },

    /** The headers that the rules take off a request's response. */
    removed: (request) => [
      ...new Set(
        actionsFor(api.rules, request)
          .flatMap(({ responseHeaders = [] }) => responseHeaders)
          .flatMap(({ header, operation }) => (operation === 'remove' ? header : [])),
      ),
    ],
  };
}

/** A request by one of the site's own pages in tab 1. */
export const own = (type, more) => ({ url: `${SITE}/x`, type, from: SITE, ...more });
