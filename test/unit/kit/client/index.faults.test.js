// The client beside servers that stall, restart, fail and hang up.

import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { createFetch } from '../../../../src/kit/client/index.ts';
import { createAuth, createVerifier, mutual } from '../../../../src/kit/server/index.ts';
import { memoryStore } from '../../../../src/kit/server/store.ts';
import { digestRealm } from '../../../support/digest-realm.js';
import { ALICE, basicRealm, closeSites, guarded, serve } from '../../../support/site.js';
import { sleep } from '../../../support/wait.js';

const alice = { username: 'alice', password: 'wonder' };
afterEach(closeSites);
afterEach(() => void vi.useRealTimers());

test.each(['options', 'Request'])(
  'an abort in the %s ends a stalled body, also after a garbage collection',
  async (form) => {
    const site = await serve({ '/': basicRealm({ member: (_request, response) => response.write('x') }) });
    const controller = new AbortController();
    const init = { signal: controller.signal };
    const response = await createFetch(alice)(
      ...(form === 'Request' ? [new Request(site.origin, init)] : [site.origin, init]),
    );
    const text = response.text();
    setFlagsFromString('--expose-gc');
    for (const _ of [1, 2]) await sleep(10).then(runInNewContext('() => gc()'));
    controller.abort();
    await expect(text).rejects.toMatchObject({ name: 'AbortError' });
  },
);

test('an abort does not wait for the request that tries the password', async () => {
  const site = await serve({ '/': basicRealm({ member() {} }) });
  const client = createFetch(alice);
  client(site.url('/first')).catch(() => {});
  await expect.poll(site.signed).toHaveLength(1);
  const controller = new AbortController();
  const second = client(site.url('/second'), { signal: controller.signal }).catch(({ name }) => name);
  await sleep(20);
  controller.abort();
  expect(await Promise.race([second, sleep(1000)])).toBe('AbortError');
});

test('integrity is that of the page after the login, and omit sends no password', async () => {
  const site = await serve({ '/': basicRealm() });
  const sum = (text) => `sha256-${createHash('sha256').update(text).digest('base64')}`;
  const client = createFetch(alice);
  expect(await (await client(site.origin, { integrity: sum('hello alice') })).text()).toBe('hello alice');
  await expect(client(new Request(site.origin, { integrity: sum('other') }))).rejects.toThrow(TypeError);
  site.forget();
  expect([(await client(site.origin, { credentials: 'omit' })).status, site.signed()]).toEqual([401, []]);
});

async function mutualSite() {
  const origin = 'http://a.test';
  const verifier = await createVerifier({ ...alice, realm: 'R', authScope: origin });
  const site = { origin, memory: memoryStore(), exchanges: 0 };
  const store = { get: (key) => site.memory.get(key), update: (...args) => site.memory.update(...args) };
  const schemes = [mutual((user) => ({ user, verifier }), { origin, path: ['/'] })];
  const handler = createAuth({ realm: 'R', schemes, store })
    .required()
    .wrap(() => new Response('in'));
  const fetch = (url, init) => {
    if (init.headers.get('authorization')?.includes('kc1')) site.exchanges++;
    return handler(new Request(url, init));
  };
  return Object.assign(site, { client: createFetch({ ...alice, fetch }) });
}

test('a Mutual server whose store is down is no impostor, before a login or after', async () => {
  const site = await mutualSite();
  const { memory } = site;
  for (const _ of ['before', 'after']) {
    site.memory = undefined;
    await expect(site.client(site.origin)).rejects.toMatchObject({
      name: 'ProofError',
      code: 'unavailable',
      status: 503,
    });
    site.memory = memory;
    expect((await site.client(site.origin)).status).toBe(200);
  }
});

test('after a restart, 100 Mutual requests share one key exchange', async () => {
  const site = await mutualSite();
  await site.client(site.origin);
  Object.assign(site, { memory: memoryStore(), exchanges: 0 });
  const texts = await Promise.all(
    Array.from({ length: 100 }, async () => (await site.client(site.origin)).text()),
  );
  expect([new Set(texts), site.exchanges]).toEqual([new Set(['in']), 1]);
});

test('an accepted password that meets an outage is tried again, after pauses that grow', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const site = await serve({ '/': basicRealm() });
  const client = createFetch(alice);
  await client(site.origin);
  site.routes['/'] = basicRealm({ users: {} });
  site.forget();
  const tried = [];
  for (const seconds of [0, 0, 0, 2, 2, 6]) {
    vi.advanceTimersByTime(seconds * 1000);
    await client(site.origin);
    tried.push(site.signed().length);
  }
  expect(tried).toEqual([1, 2, 2, 3, 3, 4]);
  site.routes['/'] = basicRealm();
  vi.advanceTimersByTime(32_000);
  expect((await client(site.origin)).status).toBe(200);
});

test('the caller can choose the Digest algorithm that a device can check', async () => {
  const realm = digestRealm();
  const site = await serve({
    '/'(request, response) {
      const set = response.setHeader.bind(response);
      response.setHeader = (name, value) =>
        set(name, name === 'www-authenticate' ? [value, value.replace('MD5', 'SHA-256')] : value);
      realm(request, response);
    },
  });
  const statusWith = async (more) => (await createFetch({ ...alice, ...more })(site.origin)).status;
  expect([await statusWith(), await statusWith({ algorithms: ['MD5'] })]).toEqual([401, 200]);
  expect(() => createFetch({ ...alice, algorithms: ['MD4'] })).toThrow('algorithms');
});

/** It resets the connection of an upload that has no login, so that its 401 is lost for certain. */
async function impatientServer(challenge = { 'www-authenticate': 'Basic realm="R"' }) {
  const log = [];
  const server = createServer(async (request, response) => {
    log.push(request.method);
    if (request.headers.authorization === ALICE)
      response.end(String(Buffer.concat(await request.toArray()).length));
    else if (request.method === 'HEAD') response.writeHead(challenge ? 401 : 200, challenge ?? {}).end();
    else request.socket.resetAndDestroy();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { log, url: `http://127.0.0.1:${server.address().port}/` };
}

test('a server that hangs up on a large upload gets it again with the login, and only if it wants one', async () => {
  const upload = { method: 'PUT', body: Buffer.alloc(5_000_000) };
  const [strict, broken] = [await impatientServer(), await impatientServer(null)];
  expect(await (await createFetch(alice)(strict.url, upload)).text()).toBe('5000000');
  expect((await createFetch({ ...alice, password: 'wrong' })(strict.url, upload)).status).toBe(401);
  await expect(createFetch(alice)(broken.url, upload)).rejects.toThrow('fetch failed');
  expect(broken.log).toEqual(['PUT', 'HEAD']);
});

test('an upload that a guest may make is not sent twice when its answer is lost', async () => {
  const site = await serve();
  const verifier = await createVerifier({ ...alice, realm: 'R', authScope: site.origin });
  const schemes = [mutual((user) => ({ user, verifier }), { origin: site.origin })];
  const page = guarded(createAuth({ realm: 'R', schemes }).optional());
  site.routes['/'] = (request, response) =>
    request.method === 'POST' ? request.socket.destroy() : page(request, response);
  await expect(createFetch(alice)(site.origin, { method: 'POST', body: 'x'.repeat(1e5) })).rejects.toThrow(
    'fetch failed',
  );
  expect(site.log.filter(({ method }) => method === 'POST')).toHaveLength(1);
});
