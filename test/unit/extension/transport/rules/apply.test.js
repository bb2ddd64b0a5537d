// How Chrome's rules follow the plan.
import { expect, test } from 'vitest';
import { area, chromeWith, own, SITE } from '../../../../support/fake-rules.js';

const [B, C] = ['https://b.test', 'https://c.test'];
const alice = area('alice');
const pagesAt = (chrome, ...origins) => origins.map((origin) => chrome.sent({ url: `${origin}/` }));

test('each plan replaces the rules before it, also those from before a restart', async () => {
  const chrome = await chromeWith();
  await chrome.apply({ sign: [area('old', { origin: C })] });
  const restarted = await chromeWith();
  restarted.api.rules = chrome.api.rules;
  await restarted.apply({ sign: [alice, area('bob', { origin: B })] });
  expect(pagesAt(restarted, SITE, B, C)).toEqual(['alice', 'bob', 'nothing']);
  await restarted.apply({});
  expect(restarted.api.rules).toEqual([]);
});

test('a plan that changes no rule costs no update', async () => {
  const { api, apply } = await chromeWith();
  const counts = [];
  for (const sign of [[], [alice], [alice], [], []]) {
    await apply({ sign });
    counts.push(api.updateSessionRules.mock.calls.length);
  }
  expect(counts).toEqual([0, 1, 1, 2, 2]);
});

test('a failed update leaves no old login signing, is reported, and is tried again', async () => {
  const chrome = await chromeWith();
  await chrome.apply({ sign: [alice] });
  chrome.api.updateSessionRules.mockRejectedValueOnce(new Error('Internal error'));
  await chrome.apply({ sign: [area('bob', { origin: B })] });
  expect([chrome.api.rules, chrome.session.noRoom.mock.calls]).toEqual([[], [[['bob']]]]);
  await chrome.apply({ sign: [alice] });
  expect(pagesAt(chrome, SITE)).toEqual(['alice']);
});

// With no tab, a login's path takes two rules, and a logout four.
const [bob, carol] = [area('bob', { origin: B }), area('carol', { origin: C })];
test.each([
  ['all fit', { maxRules: 6 }, { sign: [alice, bob, carol] }, ['alice', 'bob', 'carol'], []],
  ['the newest goes', { maxRules: 5 }, { sign: [alice, bob, carol] }, ['alice', 'bob', 'nothing'], ['carol']],
  [
    'a logout comes first',
    { maxRules: 6 },
    { sign: [alice, bob], withhold: [carol] },
    ['alice', 'nothing', 'placeholder'],
    ['bob'],
  ],
  [
    "a site's newest goes",
    { maxRules: 4 },
    { sign: [alice, area('root', { paths: ['/a/', '/b/'] }), bob] },
    ['alice', 'bob', 'nothing'],
    ['root'],
  ],
  [
    'expressions have their own limit',
    { maxRegexRules: 1 },
    { sign: [area('star', { paths: ['/', '/*/'] }), bob] },
    ['nothing', 'bob', 'nothing'],
    ['star'],
  ],
])("within Chrome's quota: %s", async (_name, limits, plan, headers, refused) => {
  const chrome = await chromeWith([], limits);
  await chrome.apply(plan);
  expect([pagesAt(chrome, SITE, B, C), chrome.session.noRoom.mock.calls.flat(2)]).toEqual([headers, refused]);
});

test("the debugger's rules are kept beside a login's", async () => {
  const chrome = await chromeWith();
  const { cookieHoldRule } = await import('../../../../../src/extension/transport/debugger/rules.ts');
  await chrome.apply({ sign: [alice] }, [cookieHoldRule(SITE, 1)]);
  expect([pagesAt(chrome, SITE), chrome.removed({ url: `${SITE}/` })]).toEqual([['alice'], ['set-cookie']]);
});

test.each([
  ['another port', 1, 'https://site.test:8443/', ['nothing', 'alice', 'alice']],
  ['a subdomain, with its opener', 3, 'https://sub.site.test/', ['alice', 'nothing', 'nothing']],
  ['another site', 1, `${B}/`, ['alice', 'alice', 'alice']],
  ['the site itself', 1, `${SITE}/`, ['alice', 'alice', 'alice']],
])('a tab that starts to load %s is dealt with before the next plan', async (_name, tab, url, headers) => {
  const chrome = await chromeWith([SITE, SITE, { url: SITE, opener: 2 }]);
  const fetches = () => [1, 2, 3].map((each) => chrome.sent(own('xmlhttprequest', { tab: each })));
  await chrome.apply({ sign: [alice] });
  chrome.rules.shutOut(tab, url);
  expect([fetches(), chrome.sent({ url: `${SITE}/`, tab })]).toEqual([headers, 'alice']);
  // The load came to nothing, so the same plan lets the tab back in.
  await chrome.apply({ sign: [alice] });
  expect(fetches()).toEqual(['alice', 'alice', 'alice']);
});

test("shutting out a rule's only tab removes the rule", async () => {
  const chrome = await chromeWith();
  await chrome.apply({ sign: [alice] });
  chrome.rules.shutOut(1, 'http://site.test/');
  expect(chrome.sent(own('xmlhttprequest'))).toBe('nothing');
});

test.each([
  [`${SITE}/x`, true],
  ['https://sub.site.test/', true],
  ['http://site.test:81/', true],
  [`${B}/`, true],
  [`${C}/`, false],
  ['about:blank', false],
])('whether a load of %s calls for new rules: %s', async (url, expected) => {
  const chrome = await chromeWith();
  await chrome.apply({ sign: [alice], withhold: [bob] });
  expect(chrome.rules.dependOn(url)).toBe(expected);
});

test.each([
  ["a login's header", 1, '/app/x#top', 'alice', { is: 'login', key: 'alice' }],
  ['the same header in a private tab', 2, '/app/x', 'alice', { is: 'login', key: 'private' }],
  ["that header outside the login's paths", 1, '/x', 'alice', { is: 'load', header: 'alice' }],
  ['that header on a planned load', 1, '/app/load', 'alice', { is: 'load', header: 'alice' }],
  ['another header', 1, '/app/x', 'other', { is: 'load', header: 'other' }],
  ['the placeholder', 1, '/app/x', undefined, { is: 'placeholder' }],
])('the rule is known that set %s', async (_name, tabId, path, header, rule) => {
  const { apply, rules, PLACEHOLDER } = await chromeWith([SITE], { seesPrivate: true });
  const paths = ['/app/'];
  await apply({
    sign: [area('alice', { paths }), { ...area('alice', { paths, store: 'private' }), key: 'private' }],
    loads: [{ tabId: 1, url: `${SITE}/app/load`, header: 'alice' }],
    tabs: [
      { id: 1, store: 'default' },
      { id: 2, store: 'private' },
    ],
  });
  expect(rules.ruleFor({ tabId, url: SITE + path.split('#')[0] }, header ?? PLACEHOLDER)).toEqual(rule);
});
