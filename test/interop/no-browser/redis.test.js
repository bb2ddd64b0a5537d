// The gate's connection to a real Redis that fails over, hangs up, or stands behind a router.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { createServer as createSecureServer } from 'node:tls';
import Redis from 'ioredis';
import { expect, onTestFinished, test, vi } from 'vitest';
import { connectRedis } from '../../../src/kit/gate/redis.ts';
import { find } from '../../../src/tools/scripts/programs.js';
import { ALICE, basicHeader } from '../../support/site.js';
import { runGate } from '../gate.js';
import { freePort, startProgram } from '../servers.js';

const soon = (read) => expect.poll(read, { timeout: 15_000 });

async function startRedis(...flags) {
  const port = await freePort();
  const args = ['--port', port, '--bind', '127.0.0.1', '--save', '', ...flags];
  const { stop } = await startProgram(find('redis'), args, port);
  const admin = new Redis(port, '127.0.0.1');
  onTestFinished(() => {
    admin.disconnect();
    return stop();
  });
  // Nothing listens at its primary's port, so a replica keeps the data that it has.
  const demote = async () => admin.replicaof('127.0.0.1', await freePort());
  return { port, admin, demote };
}

/** Stands for a host name. A new connection goes to `relay.to`, and an open one stays where it is. */
async function startRelay(to, create = createServer) {
  const relay = { to, links: [] };
  const server = create((near) => {
    const far = connect(relay.to.port, '127.0.0.1');
    relay.links.push({ near, far });
    for (const each of [near, far]) each.on('error', () => {});
    near.pipe(far).pipe(near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const { near, far } of relay.links) for (const each of [near, far]) each.destroy();
  });
  return Object.assign(relay, { port: server.address().port });
}

/** A gate for forward-auth. A wrong password has to be counted, so it gets 401 only if Redis can be written. */
async function gateAt(redis, more) {
  const gate = await runGate({ redis }, more);
  onTestFinished(gate.stop);
  const asked = { 'x-forwarded-method': 'GET', 'x-forwarded-uri': '/' };
  const statusWith = async (authorization) =>
    (await gate.get('/any-status', { ...asked, authorization })).status;
  return {
    log: gate.log,
    member: () => statusWith(ALICE),
    guess: () => statusWith(basicHeader('root', crypto.randomUUID())),
  };
}

async function storeAt({ port }) {
  const log = vi.spyOn(console, 'error').mockImplementation(() => {});
  const { store, close } = await connectRedis(`redis://127.0.0.1:${port}`);
  onTestFinished(() => {
    close();
    log.mockRestore();
  });
  return { store, log, count: () => store.update('n', 60_000, (count = 0) => count + 1) };
}

test.each(['yes', 'no'])(
  'after a failover the very next request goes to the new primary (replica-serve-stale-data %s)',
  async (stale) => {
    const [old, next] = [await startRedis('--replica-serve-stale-data', stale), await startRedis()];
    const relay = await startRelay(old);
    const gate = await gateAt(`redis://127.0.0.1:${relay.port}`);
    expect([await gate.member(), await gate.guess()]).toEqual([200, 401]);
    await old.demote();
    relay.to = next;
    expect([await gate.guess(), await gate.member()]).toEqual([401, 200]);
    expect(await next.admin.dbsize()).toBeGreaterThan(0);
  },
);

test('while the address leads to a replica nobody gets in, and the log says why once', async () => {
  const redis = await startRedis();
  const gate = await gateAt(`redis://127.0.0.1:${redis.port}`);
  await redis.demote();
  expect([await gate.guess(), await gate.member()]).toEqual([503, 503]);
  const connections = async () =>
    Number(/total_connections_received:(\d+)/.exec(await redis.admin.info())[1]);
  const before = await connections();
  await soon(connections).toBeGreaterThan(before + 2);
  await redis.admin.replicaof('no', 'one');
  await soon(gate.member).toBe(200);
  await soon(() => gate.log().match(/Redis at \S+ .{7}.*?(READONLY|$)/gm)).toEqual([
    expect.stringContaining('cannot be used: READONLY'),
    expect.stringContaining('is back'),
  ]);
});

test('a Redis that closes idle connections costs no request and no line in the log', async () => {
  const relay = await startRelay(await startRedis('--timeout', '1'));
  const { store, count, log } = await storeAt(relay);
  for (const _ of [1, 2]) {
    await once(relay.links.at(-1).near, 'close');
    await count();
  }
  expect([await store.get('n'), log.mock.calls]).toEqual([2, []]);
});

test('a connection that was dropped unnoticed is replaced, and its reads are repeated', async () => {
  const relay = await startRelay(await startRedis());
  const { store, count } = await storeAt(relay);
  const { near } = relay.links[0];
  near.unpipe();
  near.once('data', () => near.resetAndDestroy()).resume();
  expect(await Promise.all([store.get('other'), count()])).toEqual([undefined, undefined]);
  expect([await store.get('n'), relay.links.length]).toEqual([1, 2]);
});

test('a write whose answer is lost fails, and is not made twice', async () => {
  const relay = await startRelay(await startRedis());
  const { store, count } = await storeAt(relay);
  const { near, far } = relay.links[0];
  near.on('data', (bytes) => {
    if (!bytes.includes('EVAL')) return;
    far.unpipe();
    far.once('data', () => near.destroy()).resume();
  });
  await expect(count()).rejects.toThrow();
  expect(await store.get('n')).toBe(1);
});

test.each([
  ['localhost', 'localhost'],
  // RFC 6066 §3 allows no address there.
  ['127.0.0.1', false],
])('rediss://%s sends the server name %s', async (host, servername) => {
  const options = '-x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout - -subj /CN=localhost';
  const names = ['-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'];
  const pem = execFileSync('openssl', ['req', ...options.split(' '), ...names], { stdio: 'pipe' });
  const relay = await startRelay(await startRedis(), (link) =>
    createSecureServer({ key: pem, cert: pem }, link),
  );
  const gate = await gateAt(`rediss://${host}:${relay.port}`, {
    files: { 'redis.pem': pem },
    env: { NODE_EXTRA_CA_CERTS: 'redis.pem' },
  });
  expect([await gate.member(), relay.links.map(({ near }) => near.servername)]).toEqual([200, [servername]]);
});
