// With a login typed into Vestibule, a plain site must behave as in the bare browser.
// SEEDS=1-50 runs more of the generated visits.
import fc from 'fast-check';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { build } from '../support/browser.js';
import { PAGES, startPair } from '../support/parity.js';
import { closeSites } from '../support/site.js';

let pair;
beforeAll(async () => {
  pair = await startPair(build);
});
afterEach(closeSites);
afterAll(() => pair?.close());

const memberPage = { how: 'link', path: '/in/next' };

async function expectParity(...scenario) {
  const { bare, ours, loggedIn } = await pair.compare(...scenario);
  expect(ours).toEqual(bare);
  return { last: bare.at(-1), loggedIn };
}

describe.each(['Basic', 'Digest'])('%s', (scheme) => {
  test.each([
    ...['public', 'accepting', 'refusing'].map((page) => [
      `a wrong password in the address of a ${page} page`,
      { how: 'xhr', path: `/in/out/${page}`, userinfo: ['nobody', 'nothing'] },
    ]),
    ['clearing cookies and site data', { how: 'clearData' }],
  ])('the login lasts as long as without Vestibule after %s', async (_, step) => {
    const { last, loggedIn } = await expectParity(scheme, [step, memberPage]);
    expect(loggedIn).toBe(last.saw === 'hello alice');
  });

  test("another site's POST with credentials is not signed", async () => {
    const init = { method: 'POST', mode: 'no-cors', credentials: 'include' };
    const { last, loggedIn } = await expectParity(scheme, [
      { how: 'fetch', page: 'otherSite', path: '/in/pay', init },
    ]);
    expect([last.received, loggedIn]).toEqual([['POST /in/pay guest 401'], true]);
  });
});

test('a fetch that forbids redirects gets past a stale nonce', async () => {
  const steps = [{ how: 'expireNonces' }, { how: 'fetch', path: '/in/data', init: { redirect: 'error' } }];
  expect((await expectParity('Digest', steps)).last.saw).toBe('basic 200 hello alice');
});

const request = fc.record({
  how: fc.constantFrom('link', 'form', 'frame', 'image', 'fetch', 'fetch', 'xhr', 'worker'),
  page: fc.constantFrom('own', ...PAGES),
  path: fc.constantFrom('/in/a', '/in/deep/b', '/also/c', '/public', '/go/in/d', '/go/also/e', '/go/public'),
  init: fc.record({
    method: fc.constantFrom('GET', 'POST'),
    mode: fc.constantFrom('cors', 'cors', 'no-cors', 'same-origin'),
    credentials: fc.constantFrom('include', 'include', 'same-origin', 'omit'),
    redirect: fc.constantFrom('follow', 'follow', 'error', 'manual'),
  }),
});
const step = fc.oneof({ weight: 9, arbitrary: request }, fc.constant({ how: 'expireNonces' }));
const [first, last = first] = (process.env.SEEDS ?? '1-2').split('-').map(Number);

test.each(Array.from({ length: last - first + 1 }, (_, index) => first + index))(
  'generated visit %i',
  async (seed) => {
    const steps = fc.sample(step, { seed, numRuns: 12, unbiased: true });
    await expectParity(seed % 2 ? 'Basic' : 'Digest', [...steps, memberPage]);
  },
);
