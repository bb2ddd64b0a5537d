import { expect, test, vi } from 'vitest';
import { createFetch } from '../../../../src/kit/client/index.ts';
import {
  basic,
  bearer,
  createAuth,
  createVerifier,
  digest,
  mutual,
} from '../../../../src/kit/server/index.ts';
import { memoryStore } from '../../../../src/kit/server/store.ts';
import { basicHeader } from '../../../support/site.js';
import { sleep } from '../../../support/wait.js';

const origin = 'http://a.test';
const siteOf = (scheme, more) =>
  createAuth({ realm: 'R', schemes: [scheme], attempts: true, address: () => '192.0.2.1', ...more })
    .required()
    .wrap(() => new Response('in'));
const statusAt = async (site, authorization, more) =>
  (await site(new Request(origin, { headers: { authorization, ...more } }))).status;
const many = (length, work) => Promise.all(Array.from({ length }, (_, index) => work(index)));

test.each(['Basic', 'Digest', 'Mutual'])(
  "with %s, a page's images that carry the old password count once",
  async (name) => {
    let password = 'old';
    const verifiers = {};
    for (const each of ['old', 'new'])
      verifiers[each] = await createVerifier({
        username: 'alice',
        password: each,
        realm: 'R',
        authScope: origin,
      });
    const site = siteOf(
      {
        Basic: () => basic((user, given) => given === password && user),
        Digest: () => digest((user) => ({ user, password })),
        Mutual: () => mutual((user) => ({ user, verifier: verifiers[password] }), { origin, path: ['/'] }),
      }[name](),
      { attempts: { perAccount: 2 } },
    );
    const clientWith = (password) =>
      createFetch({ username: 'alice', password, fetch: (...args) => site(new Request(...args)) });
    const page = clientWith('old');
    await page(origin);
    password = 'new';
    expect(await many(12, async (index) => (await page(`${origin}/${index}.gif`)).status)).toEqual(
      Array(12).fill(401),
    );
    expect((await clientWith('new')(origin)).status).toBe(200);
  },
);

const inTurn = async (length, work) => {
  const results = [];
  for (let index = 0; index < length; index++) results.push(await work(index));
  return results;
};
const rightPassword = (name, password) => password === 'wonder' && name;

test.each([
  ['named', rightPassword],
  ['gathered', (...args) => rightPassword(...args)],
  ['followed by the request', (name, password, _request) => rightPassword(name, password)],
])("a stale password locks nobody out where the look-up's parameters are %s", async (_name, lookup) => {
  for (const repeat of [inTurn, many]) {
    const site = siteOf(basic(lookup));
    expect(await repeat(30, () => statusAt(site, basicHeader('alice', 'old')))).toEqual(Array(30).fill(401));
    expect(await many(12, () => statusAt(site, basicHeader('alice', 'wonder')))).toEqual(Array(12).fill(200));
  }
});

test('a revoked token counts once', async () => {
  const site = siteOf(
    bearer((...args) => args[0] === 'new' && 'alice'),
    { attempts: { perAddress: 2 } },
  );
  await inTurn(5, () => statusAt(site, 'Bearer old'));
  expect(await statusAt(site, 'Bearer new')).toBe(200);
});

test.each([inTurn, many])(
  'a one-time code beside a known password is guessed only up to the limit',
  async (repeat) => {
    const lookup = vi.fn(async (name, _password, { headers }) => headers.get('code') === '25' && name);
    const site = siteOf(basic(lookup));
    const statuses = await repeat(30, (code) => statusAt(site, basicHeader('alice', 'wonder'), { code }));
    expect([lookup.mock.calls.length, new Set(statuses)]).toEqual([10, new Set([401])]);
  },
);

const BROWSER = { 'user-agent': 'Mozilla/5.0' };
test.each([
  [{ 'sec-fetch-site': 'cross-site' }, { 'sec-fetch-site': 'none' }],
  [{ 'sec-fetch-site': 'same-site' }, { 'sec-fetch-site': 'same-origin' }],
  [{ referer: 'http://other.test/' }, {}],
  [BROWSER, { ...BROWSER, referer: `${origin}/page` }],
])("another site's guesses with %j lock no member out, and add none to the limit", async (foreign, own) => {
  const lookup = vi.fn(rightPassword);
  const site = siteOf(basic(lookup));
  const attempt = (password, headers) => statusAt(site, basicHeader('alice', password), headers);
  await many(20, (index) => attempt(`wrong${index}`, foreign));
  expect([lookup.mock.calls.length, await attempt('wonder', foreign), await attempt('wonder', own)]).toEqual([
    5, 429, 200,
  ]);
  expect(await inTurn(6, (index) => attempt(`more${index}`, own))).toEqual([401, 401, 401, 401, 401, 429]);
});

test("another site's guesses at many names lock no member out", async () => {
  const site = siteOf(basic(rightPassword));
  await inTurn(60, (index) =>
    statusAt(site, basicHeader(`user${index}`, 'x'), { 'sec-fetch-site': 'cross-site' }),
  );
  expect(await statusAt(site, basicHeader('alice', 'wonder'))).toBe(200);
});

test('checks in flight count against the limit, and right passwords among them are only delayed', async () => {
  const lookup = vi.fn((name, password) => sleep(1).then(() => password === 'wonder' && name));
  const site = siteOf(basic((name, password) => lookup(name, password)));
  expect(new Set(await many(200, (index) => statusAt(site, basicHeader(`user ${index}`, 'wonder'))))).toEqual(
    new Set([200]),
  );
  lookup.mockClear();
  const statuses = await many(200, (index) => statusAt(site, basicHeader('alice', index)));
  expect([lookup.mock.calls.length, statuses.filter((status) => status === 429).length]).toEqual([10, 190]);
});

test('what the store keeps of a failure is small, and holds neither the name nor the password', async () => {
  const store = memoryStore();
  const site = siteOf(
    basic((_name, _password) => false),
    { store },
  );
  await many(10, (index) => statusAt(site, basicHeader(`${index}${'name'.repeat(1400)}`, 'hunter2')));
  const kept = JSON.stringify(await store.get('attempts 192.0.2.1 R'));
  expect([kept.length < 500, JSON.parse(kept).names.length, /namename|hunter2/.test(kept)]).toEqual([
    true,
    10,
    false,
  ]);
});

test('a Digest header of unclosed quotes takes linear time', async () => {
  const site = siteOf(
    digest(() => false),
    { attempts: false },
  );
  const start =
    'Digest username="a", realm="R", nonce="n", uri="/", algorithm=SHA-256, qop=auth, nc=00000001, cnonce="c", response="r"';
  const since = performance.now();
  await many(20, () => statusAt(site, `${start}, x="*${'\\"'.repeat(30_000)}`));
  // In quadratic time each would take over a second.
  expect(performance.now() - since).toBeLessThan(4000);
});
