// What an ordinary app needs, in each way that the manual sets the gate up.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { parseChallenges } from '../../../src/protocol/index.ts';
import { makeCertificate } from '../../support/certificate.js';
import { codeBlocks } from '../../support/docs.js';
import { begin, exchange, handshake, startApp } from '../../support/echo-app.js';
import { ALICE, basicHeader } from '../../support/site.js';
import { runGate, startGate } from '../gate.js';

const md5 = (text) => createHash('md5').update(text).digest('hex');
const member = { authorization: ALICE };
const CONFIG = {
  digestUsers: 'members.htdigest',
  schemes: ['basic', 'digest'],
  allowPreflight: true,
  trustedOrigins: ['https://friend.test'],
  attempts: { perAccount: 3 },
};
const BALANCER = '127.0.0.9';

async function alone(app) {
  const { cert, key } = makeCertificate();
  const config = { ...JSON.parse(codeBlocks('gate', 'json')[0]), ...CONFIG, upstream: app.origin };
  const gate = await runGate(
    { ...config, certificate: 'cert', key: 'key', trustedProxies: [BALANCER] },
    { files: { cert, key } },
  );
  return { ...gate, cert };
}

const behind = (proxy, page) => (app) => {
  const trusting = (text) =>
    text
      .replace('listen 443 ssl;', `$& set_real_ip_from ${BALANCER}; real_ip_header X-Forwarded-For;`)
      .replace('uri /any-status', `$&\ntrusted_proxies ${BALANCER}`)
      .replace('reverse_proxy 127.0.0.1:8054', `$& {\ntrusted_proxies ${BALANCER}\n}`)
      .replace(/location \/ \{\s+proxy_pass http:\/\/127.0.0.1:3000;/, '$& client_max_body_size 10m;');
  const trustedProxies = page === 'gate' ? ['127.0.0.1', BALANCER] : [BALANCER];
  return startGate(proxy, { ...CONFIG, trustedProxies }, trusting, { page, app: app.port });
};

describe.each([
  ['by itself', alone],
  ['behind nginx', behind('nginx', 'gate')],
  ['behind Caddy', behind('caddy', 'gate')],
  ['asked by nginx', behind('nginx', 'forward-auth')],
  ['asked by Caddy', behind('caddy', 'forward-auth')],
])('the gate %s', (_name, start) => {
  let app;
  let gate;
  beforeAll(async () => {
    app = await startApp();
    gate = await start(app);
  });
  afterAll(() => Promise.all([gate?.stop(), app.stop()]));
  const optionsFor = (path, headers, more) => ({
    port: gate.port,
    ca: gate.cert,
    servername: 'example.test',
    path,
    ...more,
    headers: { host: `example.test:${gate.port}`, ...headers },
  });
  const ask = (...args) => exchange(optionsFor(...args));
  const openSocket = (headers) => handshake(optionsFor('/x', headers));

  test('tells the app the user and the visitor, and no password', async () => {
    const claims = { 'remote-user': 'root', 'x-forwarded-for': '192.0.2.1', 'x-forwarded-proto': 'http' };
    const { headers } = JSON.parse(
      (await ask('/x', { ...member, ...claims }, { localAddress: '127.0.0.4' })).text,
    );
    expect(headers).toMatchObject({
      host: `example.test:${gate.port}`,
      'remote-user': 'alice',
      'x-forwarded-for': '127.0.0.4',
      'x-forwarded-proto': 'https',
    });
    expect(headers).not.toHaveProperty('authorization');
  });

  test('serves an offer of another protocol as an ordinary request', async () => {
    const { text } = await ask(
      '/x',
      { ...member, upgrade: 'h2c', connection: 'Upgrade' },
      { method: 'PUT', body: 'note' },
    );
    expect(JSON.parse(text)).toMatchObject({ size: 4, headers: { 'remote-user': 'alice' } });
  });

  test('passes a 5 MB upload', async () => {
    const { text } = await ask('/login', member, { method: 'PUT', body: Buffer.alloc(5_000_000) });
    expect(JSON.parse(text).size).toBe(5_000_000);
  });

  test('passes an event at once, and ends the stream when the visitor leaves', async () => {
    const [response] = await once(begin(optionsFor('/events', member)).end(), 'response');
    expect(String(await once(response, 'data'))).toBe('data: one\n\n');
    response.destroy();
    await expect
      .poll(() => app.seen.at(-1), { timeout: 10_000 })
      .toMatchObject({ url: '/events', closed: true });
  });

  test("passes a member's WebSocket, and no guest's", async () => {
    const open = (headers) => {
      const { path: _path, ...options } = optionsFor('', headers);
      return new WebSocket(`wss://127.0.0.1:${gate.port}/login`, options);
    };
    const [, refusal] = await once(open(), 'unexpected-response');
    expect(refusal.resume().statusCode).toBe(401);
    const socket = open(member);
    await once(socket, 'open');
    socket.send('ping');
    expect(String((await once(socket, 'message'))[0])).toBe('alice: ping');
    socket.terminate();
    await expect.poll(() => app.seen.at(-1).closed, { timeout: 10_000 }).toBe(true);
  });

  test("refuses a member's form or WebSocket from another origin, unless that is listed", async () => {
    const own = `https://example.test:${gate.port}`;
    const post = async (origin, site) =>
      (
        await ask(
          '/x',
          { ...member, origin, ...(site && { 'sec-fetch-site': site }) },
          { method: 'POST', body: 'a=1' },
        )
      ).status;
    app.seen.length = 0;
    expect([
      await post('https://other.test', 'cross-site'),
      await post('https://example.test:1'),
      await openSocket({ ...member, origin: 'https://example.test:1' }),
      app.seen,
    ]).toEqual([403, 403, 403, []]);
    expect([
      await post(own),
      await post('https://friend.test', 'cross-site'),
      await openSocket({ ...member, origin: own }),
    ]).toEqual([200, 200, 101]);
    await expect.poll(gate.log).toContain('--trusted-origins');
  });

  test('lets guests read, and do more only where a rule says so', async () => {
    const statusOf = async (method, path) => (await ask(path, {}, { method, body: 'x' })).status;
    app.seen.length = 0;
    expect([
      await statusOf('PUT', '/x'),
      await statusOf('POST', '/health'),
      await statusOf('PUT', '/contact'),
      await openSocket({}),
      app.seen,
    ]).toEqual([401, 401, 401, 401, []]);
    expect(await statusOf('POST', '/contact')).toBe(200);
  });

  test('answers the login and logout paths itself, and a refusal with a page', async () => {
    const browser = { accept: 'text/html' };
    app.seen.length = 0;
    const [demand, back] = [await ask('/.login', browser), await ask('/.login?next=/a%3Fb', member)];
    expect([demand.status, back.status, back.headers.location]).toEqual([401, 303, '/a?b']);
    expect(demand.headers['www-authenticate'].match(/Basic/g)).toHaveLength(1);
    expect(demand.text).toContain(`<b>Members</b> example.test:${gate.port}`);
    expect(await ask('/logout', { ...browser, ...member })).toMatchObject({
      status: 200,
      text: expect.stringContaining('data-forget="/logout?forget"'),
      headers: {
        'authentication-control': expect.stringContaining('logout-timeout=0'),
        'content-type': 'text/html; charset=utf-8',
      },
    });
    expect((await ask('/logout?forget', member)).status).toBe(401);
    expect((await ask('/logout', {}, { method: 'PUT', body: 'x' })).status).toBeGreaterThan(400);
    expect(app.seen).toEqual([]);
  });

  test('lets a preflight pass, and no other request that looks a little like one', async () => {
    const preflight = { origin: 'https://other.test', 'access-control-request-method': 'PUT' };
    const answers = [
      await ask('/admin', preflight, { method: 'OPTIONS' }),
      await ask('/admin', preflight),
      await ask('/admin', { origin: preflight.origin }, { method: 'OPTIONS' }),
    ];
    expect(answers.map(({ status }) => status)).toEqual([200, 401, 401]);
  });

  test("leaves a webhook its own login, however often, but keeps a member's password back", async () => {
    const received = async (authorization, path = '/hooks/x') => {
      const { headers } = JSON.parse((await ask(path, { authorization, 'remote-user': 'root' })).text);
      return [headers.authorization, headers['remote-user']];
    };
    for (let count = 0; count < 5; count++)
      for (const own of [`Bearer ${count}`, basicHeader('hook', count), basicHeader('root', 'of the app')])
        expect(await received(own)).toEqual([own, undefined]);
    expect(await received(ALICE)).toEqual([undefined, 'alice']);
    expect(await received('Bearer x', '/health')).toEqual([undefined, undefined]);
    expect((await ask('/hooks/../admin', { authorization: 'Bearer x' })).status).toBe(401);
  });

  test("turns the offer into a demand with the app's 401", async () => {
    const { status, headers, text } = await ask('/denied');
    expect([status, text, headers['www-authenticate'], headers['optional-www-authenticate']]).toEqual([
      401,
      'denied',
      expect.stringMatching(/^Basic realm="Members"/),
      undefined,
    ]);
  });

  test("keeps an asset fresh in a member's own cache, and a page in none", async () => {
    const [asset, page] = [await ask('/asset', member), await ask('/', member)].map(
      ({ headers }) => headers['cache-control'],
    );
    expect(asset.split(', ')).toEqual(expect.arrayContaining(['private', 'max-age=31536000', 'immutable']));
    expect(asset).not.toMatch(/no-/);
    expect(page.split(', ').sort().join()).toMatch(/^no-(cache|store),private$/);
  });

  test('counts each visitor behind a load balancer by their own address', async () => {
    const attempt = async (visitor, password) =>
      (
        await ask(
          '/',
          { authorization: basicHeader('alice', password), 'x-forwarded-for': `198.51.100.1, ${visitor}` },
          { localAddress: BALANCER },
        )
      ).status;
    for (const password of ['a', 'b', 'c']) await attempt('192.0.2.1', password);
    expect([await attempt('192.0.2.1', 'wonder'), await attempt('192.0.2.2', 'wonder')]).toEqual([429, 200]);
  });

  test.each([
    ['/a|b', '/a|b', 200],
    ['/a^b(1)', '/a^b(1)', 200],
    ['/a?b', '/a', 400],
  ])('answers Digest at %s, signed for %s, with %i', async (path, uri, status) => {
    const challenges = parseChallenges((await ask('/login')).headers['www-authenticate']);
    const nonce = challenges[1].params.get('nonce');
    const response = md5(`${md5('alice:Members:wonder')}:${nonce}:00000001:c:auth:${md5(`GET:${uri}`)}`);
    const authorization = `Digest username="alice", realm="Members", nonce="${nonce}", uri="${uri}", qop=auth, nc=00000001, cnonce="c", response="${response}"`;
    expect((await ask(path, { authorization })).status).toBe(status);
  });
});

test('a preflight needs a login unless the owner says otherwise', async () => {
  const gate = await runGate({ upstream: 'http://127.0.0.1:1' });
  onTestFinished(gate.stop);
  const headers = { origin: 'https://other.test', 'access-control-request-method': 'PUT' };
  expect((await gate.get('/', headers, { method: 'OPTIONS' })).status).toBe(401);
});
