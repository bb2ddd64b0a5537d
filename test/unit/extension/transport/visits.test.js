import { expect, test } from 'vitest';
import { fakeStorage, useBrowser } from '../../../support/fake-browser.js';

const [SITE, EVIL] = ['https://router.test', 'https://evil.test'];

async function visitsWith(storage = fakeStorage(), open = []) {
  useBrowser({});
  const { createVisits } = await import('../../../../src/extension/transport/visits.ts');
  const visits = createVisits(
    storage,
    async () => open,
    async (origin) => origin === SITE,
  );
  let count = 0;
  /** Loads a page through any redirects, and gives who is behind it. */
  async function load(tabId, urls, initiator) {
    const requestId = String(count++);
    for (const url of urls) await visits.heard({ requestId, tabId, url, method: 'GET', initiator });
    const askers = await visits.askersOfDocument(tabId, urls.at(-1));
    await visits.shown(tabId, urls.at(-1), 'other');
    return askers;
  }
  return { visits, load };
}

test.each([
  ['a typed address', [`${SITE}/`], undefined, []],
  ["the browser's own page", [`${SITE}/`], 'chrome://new-tab-page', []],
  ['a redirect from http', ['http://router.test/', `${SITE}/`], undefined, []],
  ['a link', [`${SITE}/`], EVIL, [EVIL]],
  ['a local file', [`${SITE}/`], 'file:///home/a.html', ['null']],
  ['a redirect', [`${EVIL}/`, `${SITE}/`], undefined, [EVIL]],
])('who is behind %s', async (_name, urls, initiator, askers) => {
  expect(await (await visitsWith()).load(1, urls, initiator)).toEqual(askers);
});

test("a service worker's redirect counts, though no request shows it", async () => {
  const { visits, load } = await visitsWith();
  await visits.started(1, `${EVIL}/`);
  expect(await load(1, [`${SITE}/`])).toEqual([EVIL]);
});

test("the site's frame on a stranger's page is the stranger's, also after a stop, which keeps no other site's name", async () => {
  const storage = fakeStorage();
  await (await visitsWith(storage)).load(1, [`${EVIL}/`]);
  expect(JSON.stringify(storage.items)).not.toContain('evil');
  expect(await (await visitsWith(storage)).load(1, [`${SITE}/reboot`], SITE)).toEqual(['null']);
});

test("a tab from the last session is the user's, and one that is closed and opened again is as it was", async () => {
  const { visits, load } = await visitsWith(fakeStorage(), [{ id: 1, status: 'unloaded' }]);
  expect([await load(1, [`${SITE}/a`], EVIL), await load(2, [`${SITE}/a`], EVIL)]).toEqual([[], [EVIL]]);
  await visits.closed(2);
  await visits.restored(3);
  expect(await load(3, [`${SITE}/a`], EVIL)).toEqual([EVIL]);
});

test('an address that is typed again, and a login by hand, make a visit the user’s', async () => {
  const { visits, load } = await visitsWith();
  for (const tabId of [1, 2]) await load(tabId, [`${SITE}/a`], EVIL);
  await visits.claim(2);
  expect([await load(1, [`${SITE}/a`]), await load(2, [`${SITE}/b`], SITE)]).toEqual([[], []]);
});

test("a new tab's request by the site's own page is nobody's until its opener is known", async () => {
  const { visits, load } = await visitsWith();
  await load(1, [`${SITE}/`]);
  await visits.heard({ requestId: 'new', tabId: 2, url: `${SITE}/a`, method: 'GET', initiator: SITE });
  const before = await visits.askersOfDocument(2, `${SITE}/a`);
  await visits.opened(2, 1);
  expect([before, await visits.askersOfDocument(2, `${SITE}/a`)]).toEqual([['null'], []]);
});
