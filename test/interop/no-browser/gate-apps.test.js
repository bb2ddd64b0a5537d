// The settings that fit the gate to an app.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { digest, parseChallenges } from '../../../src/protocol/index.ts';
import { handshake, startApp } from '../../support/echo-app.js';
import { ALICE } from '../../support/site.js';
import { gateWithApp, runGate } from '../gate.js';

const member = { authorization: ALICE };
const received = async (gate, headers, more) =>
  JSON.parse((await gate.get('/', { ...member, ...headers }, more)).text).headers;

test('an app on a Unix socket gets requests and WebSockets', async () => {
  const dir = mkdtempSync(join(tmpdir(), 'vestibule-socket-'));
  const app = await startApp(undefined, join(dir, 'app.sock'));
  const gate = await runGate({ upstream: `unix:${dir}/app.sock` });
  onTestFinished(() => Promise.all([gate.stop(), app.stop()]).then(() => rmSync(dir, { recursive: true })));
  expect(await received(gate, { host: 'a.test' })).toMatchObject({ host: 'a.test', 'remote-user': 'alice' });
  expect(await handshake({ port: gate.port, headers: member })).toBe(101);
  app.routes['/closing'] = ({ socket }) => socket.end('HTTP/1.1 200 OK\r\n\r\nwhole');
  expect((await gate.get('/closing', member)).text).toBe('whole');
});

test("--rewrite-host gives the app its own address in the place of the site's, and of no other", async () => {
  const { app, gate } = await gateWithApp({ rewriteHost: true });
  const own = {
    host: 'a.test',
    origin: 'http://a.test',
    referer: 'http://a.test/from',
    destination: 'http://a.test/to',
  };
  expect(await received(gate, own, { method: 'MOVE' })).toMatchObject({
    host: `127.0.0.1:${app.port}`,
    origin: app.origin,
    referer: `${app.origin}/from`,
    destination: `${app.origin}/to`,
    'x-forwarded-host': 'a.test',
  });
  expect((await received(gate, { host: 'a.test', origin: 'http://a.test.b.test' })).origin).toBe(
    'http://a.test.b.test',
  );
  app.routes['/moved'] = (response) => response.writeHead(302, { location: `${app.origin}/new?x` }).end();
  expect((await gate.get('/moved', { ...member, host: 'a.test' })).headers.location).toBe(
    'http://a.test/new?x',
  );
});

test('--user-header names the user, and no visitor can send it or the usual one', async () => {
  const { gate } = await gateWithApp({ userHeader: 'X-Login', optional: true });
  const claims = { 'x-login': 'root', x_login: 'root', 'remote-user': 'root' };
  const names = async (headers) =>
    Object.entries(await received(gate, headers)).filter(([name]) => name in claims);
  expect([await names(claims), await names({ ...claims, authorization: '' })]).toEqual([
    [['x-login', 'alice']],
    [],
  ]);
});

test("a listed proxy's prefix and port reach the app, the gate's links and Digest", async () => {
  const { gate } = await gateWithApp({ trustedProxies: ['127.0.0.1'], digestUsers: 'members.htdigest' });
  const forwarded = { 'x-forwarded-prefix': '/app', 'x-forwarded-port': '8443' };
  expect(await received(gate, forwarded)).toMatchObject(forwarded);
  const isPassed = async (...args) =>
    Object.keys(await received(gate, ...args)).some((name) => name in forwarded);
  expect(await isPassed(forwarded, { localAddress: '127.0.0.2' })).toBe(false);
  for (const prefix of ['//b.test', 'http://b.test', '/a/../b', '/"><'])
    expect(await isPassed({ 'x-forwarded-prefix': prefix, 'x-forwarded-port': '70000' })).toBe(false);

  const { text, headers } = await gate.get('/x', { ...forwarded, accept: 'text/html' });
  expect(text).toContain('href="/app/.login?next=%2Fapp%2Fx"');
  const state = digest.begin(parseChallenges(headers['www-authenticate'])[0]);
  const { header } = digest.sign(
    state,
    { username: 'alice', password: 'wonder' },
    { method: 'GET', url: 'http://a.test/app/x' },
  );
  expect((await gate.get('/x', { ...forwarded, authorization: header })).status).toBe(200);
});
