// The rules that a tab gets for a named page before a plan has been applied.
import { expect, test } from 'vitest';
import { chromeWith, SITE } from '../../../../support/fake-rules.js';

const [AWAY, FRONT, OTHER_PORT] = ['https://away.test', 'http://localhost:3000', 'http://localhost:4000'];
const loan = { tabId: 1, page: FRONT, origin: SITE, paths: ['/'], foreign: [], header: 'token' };
const call = { url: `${SITE}/x`, type: 'xmlhttprequest', from: FRONT, top: FRONT };

/** Tab 1 shows a page and sets off for the named one. */
async function settingOff(shown = AWAY, prepare = () => {}) {
  const chrome = await chromeWith([shown, AWAY]);
  await chrome.apply({});
  chrome.navigations.created(1);
  await chrome.navigations.committed(1, shown, 0, async () => {});
  chrome.navigations.requested(1, `${FRONT}/`, true);
  prepare(chrome);
  return { ...chrome, give: () => chrome.rules.giveHeadStart(1, FRONT, [loan]) };
}

test("a head start signs the named page's call in its tab, and no frame's of the page before", async () => {
  const { give, sent } = await settingOff();
  await give();
  const others = [{ tab: 2 }, { from: AWAY }, { from: OTHER_PORT, top: AWAY }];
  expect([call, ...others].map((more) => sent({ ...call, ...more }))).toEqual([
    'token',
    ...others.map(() => 'nothing'),
  ]);
});

test.each([
  ['shows another port', OTHER_PORT],
  ['shows a subdomain', 'http://a.localhost:3000'],
  ['has shown no page yet', 'about:blank'],
  ['has a frame of another port', AWAY, ({ navigations }) => navigations.requested(1, OTHER_PORT, false)],
  ['has an opener of which nothing is known', AWAY, ({ relatives }) => relatives.join(1, 2)],
  ['has been redirected', AWAY, ({ navigations }) => navigations.requested(1, AWAY, true)],
])('a tab that %s gets none', async (_name, shown, prepare) => {
  const { give, api } = await settingOff(shown, prepare);
  await give();
  expect(api.rules).toEqual([]);
});

test.each([
  ['another site', 'token', AWAY, true],
  ['the same page', 'token', FRONT, true],
  ['another port', 'nothing', OTHER_PORT, true],
  ['a page with a frame of another port', 'nothing', AWAY, true, OTHER_PORT],
  ['a page from memory, whose frames are not known', 'nothing', AWAY, false],
])('a new tab that was opened by %s gets %s', async (_name, header, opener, isAnswered, frame) => {
  const { navigations, relatives, rules, apply, sent } = await chromeWith(['about:blank', opener]);
  await apply({});
  if (isAnswered) navigations.answered(2, `${opener}/`, 'GET');
  await navigations.committed(2, `${opener}/`, 0, async () => {});
  if (frame) navigations.requested(2, frame, false);
  navigations.opened(1, 2);
  relatives.join(1, 2);
  navigations.requested(1, `${FRONT}/`, true);
  await rules.giveHeadStart(1, FRONT, [loan]);
  expect(sent(call)).toBe(header);
});

test('it ends when a lookalike starts to load', async () => {
  const { give, rules, api } = await settingOff();
  await give();
  rules.shutOut(1, `${OTHER_PORT}/`);
  expect(api.rules).toEqual([]);
});

test('it outlasts a plan that was under way, and ends with the next, even if that is the same', async () => {
  const { give, apply, sent, browser } = await settingOff();
  const { query } = browser.tabs;
  browser.tabs.query = () => give().then(query);
  const plan = { lent: [{ ...loan, tabId: 2, page: AWAY }] };
  await apply(plan);
  expect(sent(call)).toBe('token');
  browser.tabs.query = query;
  await apply(plan);
  expect(sent(call)).toBe('nothing');
});
