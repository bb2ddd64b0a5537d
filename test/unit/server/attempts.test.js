import { expect, test, vi } from 'vitest';
import { createFetch } from '../../../src/client/index.ts';
import {
  basic,
  bearer,
  createAuth,
  createVerifier,
  digest,
  memoryStore,
  mutual,
} from '../../../src/server/index.ts';
import { basicHeader } from '../../support/site.js';
import { sleep } from '../../support/wait.js';

const origin = 'http://a.test';
const siteOf = (scheme, more) =>
  createAuth({ realm: 'R', schemes: [scheme], attempts: true, address: () => '192.0.2.1', ...more })
    .required()
    .wrap(() => new Response('in'));
const statusAt = async (site, authorization) =>
  (await site(new Request(origin, { headers: { authorization } }))).status;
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

test('a revoked token counts once, but not where the look-up may judge more of the request', async () => {
  const attempts = { perAddress: 2 };
  const thirdAnswer = (site, header) =>
    many(2, () => statusAt(site, header)).then(() => statusAt(site, header));
  expect([
    await thirdAnswer(
      siteOf(
        bearer((_token) => false),
        { attempts },
      ),
      'Bearer x',
    ),
    await thirdAnswer(
      siteOf(
        bearer((_token, _request) => false),
        { attempts },
      ),
      'Bearer x',
    ),
    await thirdAnswer(
      siteOf(
        basic((_name, _password, _request) => false),
        { attempts },
      ),
      basicHeader('a', 'b'),
    ),
  ]).toEqual([401, 429, 429]);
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
