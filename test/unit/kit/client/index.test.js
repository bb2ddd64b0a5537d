import { afterEach, expect, test } from 'vitest';
import { createFetch } from '../../../../src/kit/client/index.ts';
import { digestRealm } from '../../../support/digest-realm.js';
import { siteWith } from '../../../support/kit-site.js';
import { basicRealm, closeSites, publicPage, reply, serve } from '../../../support/site.js';

const alice = { username: 'alice', password: 'wonder' };
const schemesSent = (site) => site.log.map(({ authorization }) => authorization?.split(' ')[0]);
const redirect = (status, location) => (_request, response) => response.writeHead(status, { location }).end();
afterEach(closeSites);

test.each([
  [['Basic', 'Bearer'], alice, ['Basic']],
  [['Basic', 'Digest'], alice, ['Digest']],
  [['Basic', 'Mutual', 'Digest'], alice, ['Mutual', 'Mutual']],
  [['Basic', 'Bearer'], { token: 'wonder' }, ['Bearer']],
])('of %j it picks the strongest, repeats the body, and keeps the session', async (names, options, steps) => {
  const site = await siteWith(names);
  const client = createFetch(options);
  const response = await client(
    new Request(site.url('/a'), { method: 'POST', body: new Blob(['note']).stream(), duplex: 'half' }),
  );
  expect([await response.text(), response.url, schemesSent(site)]).toEqual([
    'hello alice note',
    site.url('/a'),
    [undefined, ...steps],
  ]);
  site.forget();
  const texts = await Promise.all(
    Array.from({ length: 20 }, async () => (await client(new URL(site.url('/b')))).text()),
  );
  expect([texts, site.log.length]).toEqual([Array(20).fill('hello alice'), 20]);
});

test.each([
  ['Basic', 1],
  ['Digest', 1],
  ['Mutual', 2],
])('a wrong %s password is tried once, however many requests run', async (name, requests) => {
  const site = await siteWith([name]);
  const client = createFetch({ ...alice, password: 'wrong' });
  const visit = async () => (await client(site.url('/'))).status;
  expect([...(await Promise.all(Array.from({ length: 8 }, visit))), await visit()]).toEqual(
    Array(9).fill(401),
  );
  expect(site.signed()).toHaveLength(requests);
});

test('a realm that differs in each challenge gets a wrong password once', async () => {
  let count = 0;
  const site = await serve({
    '/': (request, response) => basicRealm({ realm: `site ${count++}` })(request, response),
  });
  const client = createFetch({ ...alice, password: 'wrong' });
  await Promise.all([client(site.url('/a/')), client(site.url('/b/'))]);
  expect(site.signed()).toHaveLength(1);
});

test.each([true, false])('a new Digest nonce is followed (stale said: %s)', async (saysStale) => {
  const realm = digestRealm({ saysStale });
  const site = await serve({ '/': realm });
  const client = createFetch(alice);
  await client(site.url('/'));
  realm.expireNonces();
  expect((await client(site.url('/'))).status).toBe(200);
});

test('an optional login is taken for a GET, but a POST is not repeated', async () => {
  const site = await serve({ '/': basicRealm({ optional: true }) });
  expect(await (await createFetch(alice)(site.url('/'), { method: 'POST' })).text()).toBe('guest');
  expect(await (await createFetch(alice)(site.url('/'))).text()).toBe('hello alice');
  expect(site.log.map(({ method }) => method)).toEqual(['POST', 'GET', 'GET']);
});

test('redirects are followed, and nothing is sent across one to another origin', async () => {
  const [site, other] = [await serve({ '/': basicRealm() }), await serve({ '/': basicRealm() })];
  Object.assign(site.routes, {
    '/kept': redirect(307, '/to'),
    '/seen': redirect(303, '/to'),
    '/away': redirect(302, other.url('/')),
    '/round': redirect(302, other.url('/back')),
    '/loop': redirect(302, '/loop'),
  });
  other.routes['/back'] = redirect(302, site.url('/pay'));
  const client = createFetch(alice);
  const post = { method: 'POST', body: 'note', headers: { cookie: 'mine=1' } };
  const kept = await client(site.url('/kept'), post);
  expect([await kept.text(), kept.url, kept.redirected]).toEqual(['hello alice note', site.url('/to'), true]);
  expect(await (await client(site.url('/seen'), post)).text()).toBe('hello alice');
  await expect(client(site.url('/away'), post)).rejects.toMatchObject({ name: 'OriginError' });
  expect((await client(site.url('/round'))).status).toBe(401);
  expect([
    other.log.filter(({ authorization, cookie }) => authorization || cookie),
    site.sentTo('/pay'),
  ]).toEqual([[], [undefined]]);
  expect((await client(site.url('/kept'), { redirect: 'manual' })).status).toBe(307);
  await expect(client(site.url('/kept'), { redirect: 'error' })).rejects.toThrow(TypeError);
  await expect(client(site.url('/loop'))).rejects.toThrow(TypeError);
  await expect(client(site.url('/'), { signal: AbortSignal.abort() })).rejects.toMatchObject({
    name: 'AbortError',
  });
});

test('a missing or forged proof throws, and a downgrade gets no password', async () => {
  const site = await siteWith(['Mutual']);
  const client = createFetch(alice);
  const info = (await client(site.url('/'))).headers.get('authentication-info');
  site.routes['/missing'] = publicPage();
  site.routes['/weak'] = basicRealm({ realm: 'Other' });
  site.routes['/forged'] = (request, response) =>
    reply(request, response.setHeader('authentication-info', info), 200, 'forged');
  const strict = createFetch({ ...alice, schemes: ['mutual'] });
  for (const each of [client, strict]) {
    await expect(each(site.url('/missing'))).rejects.toMatchObject({ name: 'ProofError', code: 'missing' });
    expect((await each(site.url('/weak'))).status).toBe(401);
  }
  await expect(client(site.url('/forged'))).rejects.toMatchObject({ name: 'ProofError', code: 'forged' });
  expect(schemesSent(site)).not.toContain('Basic');
});

test.each([
  [{}],
  [{ username: 'a' }],
  [{ ...alice, token: 'x' }],
  [{ ...alice, schemes: ['ntlm'] }],
  [{ token: 'x', schemes: ['basic'] }],
])('createFetch(%j) is refused', (options) => {
  expect(() => createFetch(options)).toThrow(TypeError);
});
