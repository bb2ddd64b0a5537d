// The gate over time: signals, renewals, its log, and a Redis that fails.
import { execFileSync, spawn } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect as connectSecurely } from 'node:tls';
import { hashSync } from 'bcryptjs';
import Redis from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { digest, parseChallenges } from '../../../src/protocol/index.ts';
import { find } from '../../../src/tools/scripts/programs.js';
import { makeCertificate } from '../../support/certificate.js';
import { COMMAND, runCommand } from '../../support/command.js';
import { begin, exchange } from '../../support/echo-app.js';
import { ALICE, basicHeader } from '../../support/site.js';
import { gateWithApp as start } from '../gate.js';
import { freePort, isListening, startProgram } from '../servers.js';

const member = { authorization: ALICE };
const HEALTH = '/.vestibule/health';
const soon = (read) => expect.poll(read, { timeout: 15_000 });
const statusOf = async (gate, ...args) => (await gate.get(...args)).status;

test('the health address needs no login, and says when a password file is gone', async () => {
  const { app, gate } = await start();
  expect([await statusOf(gate, HEALTH), await statusOf(gate, `${HEALTH}/../x`)]).toEqual([200, 401]);
  rmSync(join(gate.dir, 'members.htpasswd'));
  expect([await statusOf(gate, HEALTH), await statusOf(gate, '/', member), app.seen]).toEqual([503, 503, []]);
});

test("in forward-auth, a visitor's request for the health address is judged like any other", async () => {
  const { gate } = await start({ upstream: undefined });
  const asked = { 'x-forwarded-method': 'GET', 'x-forwarded-uri': HEALTH };
  expect([await statusOf(gate, HEALTH), await statusOf(gate, HEALTH, asked)]).toEqual([200, 401]);
});

test('--check names the line at fault, and starts nothing', async () => {
  const { gate } = await start();
  async function check(...lines) {
    gate.write(
      'check.json',
      ['{', `"realm": "R", "users": "members.htpasswd", "port": ${gate.port},`, ...lines, '}'].join('\n'),
    );
    const { code, stdout, stderr } = await runCommand([
      'gate',
      '--check',
      '--config',
      join(gate.dir, 'check.json'),
    ]);
    return `${code} ${(stderr || stdout).replaceAll(`${gate.dir}/`, '').replace(/^vestibule( gate)?: /, '')}`;
  }
  gate.write('odd', 'eve:{PLAIN}hunter2\n');
  gate.write('empty', '');
  const cases = [
    [['"optional": true'], '0 The configuration is fine'],
    [['"optional": true,', '"paths": [,]'], '2 check.json, line 4: this is not valid JSON'],
    [['"paths": [],', '"paths": []'], '2 check.json, line 4: paths is set twice'],
    [
      ['"paths": [', '{"path": "/a"},', '{"path": "/a, /b"}]'],
      '2 check.json, line 5: /a, /b is not a plain path',
    ],
    [['"paths": [{"path": "/admin "}]'], '2 check.json, line 3: /admin  is not a plain path'],
    [
      ['"paths": [{"path": "/a",', '"control": {"authStyle": "x"}}]'],
      '2 check.json, line 4: Authentication-Control',
    ],
    [['"upstream": "http://127.0.0.1:1/app"'], '2 check.json, line 3: --upstream must be'],
    [['"trustedProxies": ["10.0.0.0/8",', '"10.0.0.0/33"]'], '2 check.json, line 4: --trusted-proxies'],
    [['"digestUsers": "none"'], '2 check.json, line 3: none cannot be read'],
    [['"certificate": "odd", "static": ".."'], '2 check.json, line 3: members.htpasswd is inside'],
    [['"certificate": "odd", "upstream": "http://127.0.0.1:1"'], '1 Without --key'],
    [
      ['"certificate": "odd", "key": "odd", "upstream": "http://127.0.0.1:1"'],
      '2 check.json, line 3: odd holds no certificate',
    ],
    [['"trustedProxies": ["0.0.0.0/0"]'], '1 --trusted-proxies has 0.0.0.0/0'],
    [['"verifiers": "empty", "origin": "http://a.test"'], '1 empty has no account'],
    [['"digestUsers": "members.htdigest"'], '1 members.htdigest has no account in the realm "R"'],
    [['"host": "0.0.0.0", "upstream": "http://127.0.0.1:1"'], '1 Basic passwords cross the network'],
    [['"host": "0.0.0.0", "upstream": "http://127.0.0.1:1", "trustedProxies": ["10.0.0.0/8"]'], '0 '],
    [['"paths": [{"path": "/a", "methods": ["post"]}]'], '2 check.json, line 3: methods must list'],
    [['"trustedOrigins": ["https://a.test",', '"*"]'], '2 check.json, line 4: trustedOrigins must list'],
    [['"loginPath": "/a/login"'], '2 check.json, line 3: --login-path must be'],
    [
      ['"userHeader": "Cookie", "upstream": "http://127.0.0.1:1"'],
      '2 check.json, line 3: --user-header must be',
    ],
    [['"paths": [{"path": "/a", "users": ["rot"]}]'], '1 The rule for /a lists "rot", who has no account'],
  ];
  for (const [lines, start] of cases) expect((await check(...lines)).slice(0, start.length)).toBe(start);
});

test('SIGHUP reloads, keeps counts and requests in flight, and keeps the old settings after a fault', async () => {
  const { app, gate } = await start({ attempts: { perAccount: 1 } });
  let finish;
  app.routes['/slow'] = (response) => {
    finish = () => response.end('done');
  };
  const slow = gate.get('/slow', member);
  await gate.get('/', { authorization: basicHeader('root', 'wrong') });
  await soon(() => finish).toBeDefined();
  async function reload(config, line) {
    gate.configure(config);
    gate.child.kill('SIGHUP');
    await soon(gate.log).toContain(line);
    return [
      await statusOf(gate, '/'),
      await statusOf(gate, '/', { authorization: basicHeader('root', 'toor') }),
    ];
  }
  expect(await reload({ optional: true }, 'reloaded')).toEqual([200, 429]);
  expect(await reload({ paths: [{ path: '/*' }] }, 'not a plain path')).toEqual([200, 429]);
  expect(await reload({ upstream: undefined }, 'takes a restart')).toEqual([200, 429]);
  finish();
  expect((await slow).text).toBe('done');
});

test('SIGTERM lets a request finish, waits for no idle connection, and exits with 0', async () => {
  const { app, gate } = await start();
  const idle = connect(gate.port, '127.0.0.1').on('error', () => {});
  const upload = begin({ port: gate.port, method: 'PUT', headers: member });
  upload.write('one');
  await soon(() => app.seen).toHaveLength(1);
  gate.child.kill('SIGTERM');
  await soon(() => isListening(gate.port).catch(({ code }) => code)).toBe('ECONNREFUSED');
  const [response] = await once(upload.end('two'), 'response');
  const since = Date.now();
  expect([JSON.parse(await response.toArray()).size, await gate.exited]).toEqual([6, [0, null]]);
  expect(Date.now() - since).toBeLessThan(10_000);
  idle.destroy();
});

test('a stream with no end holds a stopping gate only for --drain-timeout', async () => {
  const { gate } = await start({ drainTimeout: 1 });
  const [response] = await once(
    begin({ port: gate.port, path: '/events', headers: member }).end(),
    'response',
  );
  response.on('error', () => {});
  gate.child.kill('SIGTERM');
  expect(await gate.exited).toEqual([0, null]);
});

test("each login and refusal is one line, with no secret and nothing of a visitor's that a terminal obeys", async () => {
  const { gate } = await start({
    paths: [{ path: '/admin', users: ['root'] }],
    trustedProxies: ['192.0.2.9'],
  });
  for (const path of ['/?token=hunter2', '/again', '/admin']) await gate.get(path, member);
  await gate.get('/"', { authorization: basicHeader('alice', 'hunter2') });
  await gate.get('/', {
    authorization: basicHeader('hunter2\n\x1b[2J', 'x'),
    'x-forwarded-for': '192.0.2.1',
  });
  await soon(() => gate.log().replaceAll('vestibule gate: ', '').trim().split('\n')).toEqual([
    'login 127.0.0.1 "alice" Basic "GET /"',
    'forbidden 127.0.0.1 "alice" Basic "GET /admin"',
    'refused 127.0.0.1 "alice" Basic "GET /\\""',
    'refused 127.0.0.1 - Basic "GET /"',
  ]);
  const { gate: asked } = await start({ upstream: undefined });
  await asked.get('/', {
    ...member,
    'x-forwarded-method': 'GET',
    'x-forwarded-uri': '/\x9b\tx',
    'x-forwarded-for': '\x9b',
  });
  await soon(asked.log).toContain('login 127.0.0.1 "alice" Basic "GET /\\u009b\\tx"');
});

test('a warning of --check is logged at the start too', async () => {
  const { gate } = await start({ users: 'empty' }, { files: { empty: '' } });
  await soon(gate.log).toContain('empty has no account');
});

test.each(['a closed pipe', 'a full disk'])('a log on %s loses lines, and nothing else', async (kind) => {
  const { gate } = await start();
  const port = await freePort();
  const stderr = kind === 'a full disk' ? openSync('/dev/full', 'w') : 'pipe';
  const args = [COMMAND, 'gate', '--config', join(gate.dir, 'gate.json'), '--port', port];
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', stderr] });
  onTestFinished(() => child.kill('SIGKILL'));
  if (child.stderr) child.stderr.destroy();
  else closeSync(stderr);
  await once(child.stdout, 'data');
  const statuses = [];
  for (const password of ['a', 'b', 'c', 'wonder'])
    statuses.push(
      (await exchange({ port, headers: { authorization: basicHeader('alice', password) } })).status,
    );
  expect(statuses).toEqual([401, 401, 401, 200]);
});

test('the log has few lines for many refusals, from one address or from many', async () => {
  const { gate } = await start({ attempts: { perAccount: 2 }, trustedProxies: ['127.0.0.1'] });
  const attempt = (address, ...login) =>
    gate.get('/', { authorization: basicHeader(...login), 'x-forwarded-for': address });
  const linesUpTo = async (address) => {
    await attempt(address, 'alice', 'wonder');
    await soon(gate.log).toContain(`login ${address}`);
    return gate.log().match(/refused|limited/g);
  };
  for (let count = 0; count < 50; count++) await attempt('192.0.2.1', 'alice', count);
  expect(await linesUpTo('192.0.2.2')).toEqual(['refused', 'refused', 'limited']);
  for (let count = 0; count < 50; count++) await attempt('192.0.2.3', 'alice', 'stale');
  expect(await linesUpTo('192.0.2.4')).toHaveLength(23);
  for (let count = 0; count < 250; count++) await attempt(`198.51.100.${count}`, 'alice', 'stale');
  expect(await linesUpTo('192.0.2.5')).toHaveLength(200);
});

test('connections that are reset at once leave nothing in the log', async () => {
  const { gate } = await start();
  // The gate is held, so that each connection has gone by the time that it is read.
  gate.child.kill('SIGSTOP');
  for (let count = 0; count < 10; count++) {
    const socket = connect(gate.port, '127.0.0.1');
    socket.write(`GET / HTTP/1.1\r\nHost: a\r\nAuthorization: ${ALICE}\r\n\r\n`, () =>
      socket.resetAndDestroy(),
    );
    await once(socket, 'close');
  }
  gate.child.kill('SIGCONT');
  await gate.get('/last', member);
  await soon(gate.log).toBe('vestibule gate: login 127.0.0.1 "alice" Basic "GET /last"\n');
});

test('TCP probes a silent WebSocket, so that a visitor who vanished is found out', async () => {
  const { gate } = await start();
  const socket = new WebSocket(`ws://127.0.0.1:${gate.port}/`, { headers: member });
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  const port = gate.port.toString(16).toUpperCase();
  // An established connection from the gate's port, whose timer is the one for keep-alive probes.
  await soon(() => readFileSync('/proc/net/tcp', 'utf8')).toMatch(
    new RegExp(`0100007F:${port} \\S+ 01 \\S+ 02:`),
  );
});

test('500 unfinished heads of 15,000 lines fit in a small heap', async () => {
  const { gate } = await start({}, { env: { NODE_OPTIONS: '--max-old-space-size=64' } });
  const sockets = [];
  for (let count = 0; count < 500; count++) {
    const socket = connect(gate.port, '127.0.0.1');
    sockets.push(socket.on('error', () => {}));
    await new Promise((sent) =>
      socket.write(`GET / HTTP/1.1\r\nHost: a\r\n${'x:\r\n'.repeat(15_000)}`, sent),
    );
  }
  expect(await statusOf(gate, '/', member)).toBe(200);
  const answers = await Promise.all(
    sockets.map((socket) =>
      socket
        .end('\r\n')
        .toArray()
        .then(String, ({ code }) => code),
    ),
  );
  // Node.js 26 answers and hangs up before the head has ended.
  expect(answers.filter((text) => !/^(HTTP\/1.1 431|ECONNRESET|EPIPE|ERR_STREAM|$)/.test(text))).toEqual([]);
  expect(await statusOf(gate, '/', member)).toBe(200);
});

test('after a reload, 120 members get in at once', async () => {
  const names = Array.from({ length: 120 }, (_, index) => `user${index}`);
  const hash = hashSync('wonder', 5);
  const { gate } = await start(
    { users: 'many', trustedProxies: ['127.0.0.1'] },
    { files: { many: names.map((name) => `${name}:${hash}\n`).join('') } },
  );
  const headersOf = (name, index) => ({
    authorization: basicHeader(name, 'wonder'),
    'x-forwarded-for': `192.0.2.${index}`,
  });
  for (const [index, name] of names.entries()) await gate.get('/', headersOf(name, index));
  gate.child.kill('SIGHUP');
  await soon(gate.log).toContain('reloaded');
  const statuses = await Promise.all(names.map((...each) => statusOf(gate, '/', headersOf(...each))));
  expect(new Set(statuses)).toEqual(new Set([200]));
});

test('a renewed certificate is served once its key is there, and Mutual follows it', async () => {
  const [old, renewed] = [makeCertificate(), makeCertificate()];
  const port = await freePort();
  const origin = `https://127.0.0.1:${port}`;
  const config = {
    schemes: ['mutual'],
    certificate: 'cert',
    key: 'key',
    verifiers: 'members.verifiers',
    origin,
  };
  const { gate } = await start(config, { port, files: { ...old, ca: old.cert + renewed.cert } });
  const served = async () => {
    const socket = connectSecurely({ port, host: '127.0.0.1', ca: [old.cert, renewed.cert] });
    await once(socket, 'secureConnect');
    const { fingerprint } = socket.getPeerCertificate();
    socket.destroy();
    return fingerprint;
  };
  const logIn = async () =>
    (
      await runCommand(['check', origin, '--user', 'alice'], 'wonder\n', {
        NODE_EXTRA_CA_CERTS: join(gate.dir, 'ca'),
      })
    ).stdout;
  expect(await logIn()).toContain('The login is accepted');
  gate.write('cert', renewed.cert);
  await soon(gate.log).toContain('The earlier certificate stays in use');
  expect(await served()).toBe(new X509Certificate(old.cert).fingerprint);
  gate.write('key', renewed.key);
  await soon(served).toBe(new X509Certificate(renewed.cert).fingerprint);
  expect(await logIn()).toContain('The login is accepted');
});

async function startRedis(port, ...flags) {
  const redis = await startProgram(
    find('redis'),
    ['--port', port, '--bind', '127.0.0.1', '--save', '', ...flags],
    port,
  );
  onTestFinished(redis.stop);
  return redis;
}

test('a wrong password for Redis is named once, and not quoted', async () => {
  const port = await freePort();
  await startRedis(port, '--requirepass', 'right');
  const { gate } = await start({ redis: `redis://:hunter2@127.0.0.1:${port}` });
  for (const path of ['/', '/', HEALTH]) expect(await statusOf(gate, path, member)).toBe(503);
  expect([gate.log().match(/WRONGPASS/g).length, gate.log().includes('hunter2')]).toEqual([1, false]);
});

test('a Redis that is frozen at the start, or whose connection goes silent, is connected anew', async () => {
  const [port, relayPort] = [await freePort(), await freePort()];
  await startRedis(port);
  const links = [];
  let passes = false;
  const relay = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    links.push(near, far);
    for (const each of [near, far]) each.on('error', () => {});
    if (passes) near.pipe(far).pipe(near);
  }).listen(relayPort, '127.0.0.1');
  onTestFinished(() => {
    relay.close();
    for (const each of links) each.destroy();
  });
  const { gate } = await start({ redis: `redis://127.0.0.1:${relayPort}` });
  expect([await statusOf(gate, '/', member), gate.log()]).toEqual([
    503,
    expect.stringContaining('no answer in'),
  ]);
  passes = true;
  await soon(() => statusOf(gate, '/', member)).toBe(200);
  for (const each of links) each.unpipe();
  expect(await statusOf(gate, '/', member)).toBe(503);
  await soon(() => statusOf(gate, '/', member)).toBe(200);
});

test('two gates share their counts, and judge no guess while Redis is full', async () => {
  const port = await freePort();
  await startRedis(port);
  const config = { redis: `redis://127.0.0.1:${port}`, attempts: { perAccount: 2 } };
  const [{ gate: one }, { gate: two }] = [await start(config), await start(config)];
  const attempt = (gate, ...login) => statusOf(gate, '/', { authorization: basicHeader(...login) });
  expect([
    await attempt(one, 'root', 'a'),
    await attempt(two, 'root', 'b'),
    await attempt(one, 'root', 'toor'),
  ]).toEqual([401, 401, 429]);
  const admin = new Redis(port, '127.0.0.1');
  onTestFinished(() => admin.disconnect());
  await admin.config('SET', 'maxmemory', '1');
  expect([await attempt(one, 'alice', 'a'), await attempt(one, 'alice', 'wonder')]).toEqual([503, 503]);
  expect(await statusOf(two, HEALTH)).toBe(503);
  await admin.config('SET', 'maxmemory', '0');
  expect(await statusOf(two, HEALTH)).toBe(200);
  expect(await attempt(one, 'alice', 'wonder')).toBe(200);
});

test("with the manual's setting, a Digest request cannot be replayed after Redis crashes", async () => {
  const [port, dir] = [await freePort(), mkdtempSync(join(tmpdir(), 'vestibule-redis-'))];
  onTestFinished(() => rmSync(dir, { recursive: true }));
  const flags = ['--dir', dir, '--appendonly', 'yes', '--appendfsync', 'always'];
  const redis = await startRedis(port, ...flags);
  const { gate } = await start({ redis: `redis://127.0.0.1:${port}`, digestUsers: 'members.htdigest' });
  const state = digest.begin(parseChallenges((await gate.get('/')).headers['www-authenticate'])[0]);
  const sign = () => ({
    authorization: digest.sign(
      state,
      { username: 'alice', password: 'wonder' },
      { method: 'GET', url: 'http://a.test/' },
    ).header,
  });
  execFileSync('redis-cli', ['-p', port, 'save']);
  const signed = sign();
  expect(await statusOf(gate, '/', signed)).toBe(200);
  redis.child.kill('SIGKILL');
  await redis.exited;
  await startRedis(port, ...flags);
  await soon(() => statusOf(gate, HEALTH)).toBe(200);
  expect([await statusOf(gate, '/', signed), await statusOf(gate, '/', sign())]).toEqual([401, 200]);
});
