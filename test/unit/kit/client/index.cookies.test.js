import { afterEach, expect, test } from 'vitest';
import { createFetch } from '../../../../src/kit/client/index.ts';
import { digestRealm } from '../../../support/digest-realm.js';
import { siteWith } from '../../../support/kit-site.js';
import { basicRealm, closeSites, serve } from '../../../support/site.js';

const alice = { username: 'alice', password: 'wonder' };
const cookiesSent = (site) => site.log.map(({ cookie }) => cookie);
const setting = (lines, route) => (request, response) =>
  route(request, request.headers.authorization ? response : response.setHeader('set-cookie', lines));
afterEach(closeSites);

/** A device with a Digest realm for each session. A request with no known cookie starts a new session. */
async function deviceWithSessions(options) {
  const sessions = new Map();
  let count = 0;
  const site = await serve({
    '/'(request, response) {
      const cookie = sessions.has(request.headers.cookie) ? request.headers.cookie : `sid=${count++}`;
      if (!sessions.has(cookie)) {
        sessions.set(cookie, digestRealm(options));
        response.setHeader('set-cookie', `${cookie}; HttpOnly`);
      }
      sessions.get(cookie)(request, response);
    },
  });
  return Object.assign(site, { sessions });
}

test.each([
  ['one nonce', {}],
  ['a next nonce in each response', { rotate: true }],
  ['no word of a stale nonce', { saysStale: false }],
])('a cookie stays with the Digest nonce that it came with, for a device with %s', async (_name, options) => {
  const device = await deviceWithSessions(options);
  const client = createFetch(alice);
  const visit = async () => (await client(device.url('/'))).status;
  const burst = () => Promise.all(Array.from({ length: 6 }, visit));
  expect([await burst(), await burst(), device.log.length]).toEqual([
    Array(6).fill(200),
    Array(6).fill(200),
    18,
  ]);
  for (const realm of device.sessions.values()) realm.expireNonces();
  expect(await burst()).toEqual(Array(6).fill(200));
  device.sessions.clear();
  expect(await burst()).toEqual(Array(6).fill(200));
});

test("each step of a Mutual login has the cookies of the steps before, such as a load balancer's", async () => {
  const site = await siteWith(['Mutual']);
  const route = site.routes['/'];
  site.routes['/'] = (request, response) =>
    route(request, response.setHeader('set-cookie', `step${site.log.length}=x`));
  expect((await createFetch(alice)(site.url('/'))).status).toBe(200);
  expect(cookiesSent(site)).toEqual([undefined, 'step1=x', 'step1=x; step2=x']);
});

test.each([
  [['a=1', 'b = x=y ; HttpOnly'], undefined, 'a=1; b=x=y'],
  [['a=1', 'a=2'], undefined, 'a=2'],
  [['a=1', 'b=2'], 'a=mine; c=3', 'a=mine; c=3; b=2'],
  [['a=1; Path=/cgi', 'b=2; path=/cgi/x', 'c=3; Path=/cg', 'd=4; Path=/cgi/x/'], undefined, 'a=1; b=2'],
  [['a=1; Max-Age=0', 'b=2; Expires=Thu, 01 Jan 1970 00:00:00 GMT'], undefined, undefined],
  [['a=1; Max-Age=60; Expires=Thu, 01 Jan 1970 00:00:00 GMT', 'b=2; Expires=never'], undefined, 'a=1; b=2'],
  [['a=1; Secure'], undefined, undefined],
  [['nameless', '=1', `long=${'x'.repeat(4096)}`], undefined, undefined],
])(
  'case %#: the answer to a challenge has the cookies that a browser would send',
  async (lines, own, sent) => {
    const site = await serve({ '/': setting(lines, basicRealm()) });
    await createFetch(alice)(site.url('/cgi/x'), { headers: own ? { cookie: own } : {} });
    expect(cookiesSent(site)).toEqual([own, sent]);
  },
);

test("a member's page renews or deletes the challenge's cookie, and adds none", async () => {
  const later = [['sid=2', 'app=1'], ['sid=; Max-Age=0'], []];
  const member = (_request, response) => response.setHeader('set-cookie', later.shift()).end();
  const site = await serve({ '/': setting(['sid=1'], basicRealm({ member })) });
  const client = createFetch(alice);
  while (later.length > 0) await client(site.origin);
  expect(cookiesSent(site)).toEqual([undefined, 'sid=1', 'sid=2', undefined]);
});

test('of too many cookies the latest 50 are kept', async () => {
  const lines = Array.from({ length: 60 }, (_, index) => `c${index}=x`);
  const site = await serve({ '/': setting(lines, basicRealm()) });
  await createFetch(alice)(site.origin);
  expect(cookiesSent(site)).toEqual([undefined, lines.slice(10).join('; ')]);
});

test('a cookie goes nowhere without its login', async () => {
  const other = await serve({ '/': basicRealm() });
  const site = await serve({
    '/in/': setting(['sid=1; Path=/; Domain=127.0.0.1'], basicRealm()),
    '/in/away': (_request, response) => response.writeHead(302, { location: other.url('/in/') }).end(),
  });
  const client = createFetch({ ...alice, origins: [site.origin, other.origin] });
  for (const path of ['/in/', '/in/away', '/public']) await client(site.url(path));
  await client(site.url('/in/'), { credentials: 'omit' });
  expect([cookiesSent(site), cookiesSent(other)]).toEqual([
    [undefined, 'sid=1', 'sid=1', undefined, undefined],
    [undefined, undefined],
  ]);
});
