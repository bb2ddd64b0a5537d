// The manual's examples, compiled strictly and run against the built package.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { createCluster } from '@redis/client';
import Redis from 'ioredis';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { createFetch } from '../../../src/kit/client/index.ts';
import { redisStore } from '../../../src/kit/server/index.ts';
import { find } from '../../../src/tools/scripts/programs.js';
import { root } from '../../../src/tools/scripts/run.js';
import { codeBlocks } from '../../support/docs.js';
import { ALICE, basicHeader } from '../../support/site.js';
import { membersFolder } from '../gate.js';
import { freePort, nginxAround, startProgram, startServer } from '../servers.js';

const alice = { username: 'alice', password: 'wonder' };
const run = async (...args) => (await promisify(execFile)(...args)).stdout;
// Inside the package, its name resolves to its own exports.
mkdirSync(join(root, 'dist'), { recursive: true });
const folder = mkdtempSync(join(root, 'dist/examples-'));
const front = await freePort();
const cwd = await membersFolder(`http://127.0.0.1:${front}`);

beforeAll(async () => {
  const names = [...codeBlocks('middleware', 'ts'), ...codeBlocks('library', 'ts')].map((code) => {
    const [, name] = /^\/\/ (\S+)/.exec(code);
    writeFileSync(join(folder, name), code);
    return join(folder, name);
  });
  const options = [
    '--ignoreConfig',
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    '--types',
    'node',
    '--rootDir',
    folder,
  ];
  await run(join(root, 'node_modules/.bin/tsc'), [...options, ...names]).catch(({ stdout }) =>
    expect.fail(stdout),
  );
});
afterAll(() => {
  for (const each of [folder, cwd]) rmSync(each, { recursive: true, force: true });
});

function moved(name, port, redisPort) {
  const code = readFileSync(join(folder, `${name}.js`), 'utf8');
  const file = join(folder, `${name}-${port}.js`);
  writeFileSync(
    file,
    code.replace('3000', port).replace('6379', redisPort).replace('example.com', `127.0.0.1:${front}`),
  );
  return file;
}

async function started(...args) {
  const program = await startProgram(...args);
  onTestFinished(program.stop);
  return program;
}

const startExample = (name, port, redisPort) =>
  started(process.execPath, [moved(name, port, redisPort)], port, { cwd });
const startRedis = (port, ...more) =>
  started(find('redis'), ['--port', port, '--bind', '127.0.0.1', '--save', '', ...more], port, { cwd });

test.each(['express', 'fastify', 'koa', 'hono'])('the recipe for %s', async (name) => {
  const port = await freePort();
  await startExample(name, port);
  async function get(path, authorization) {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, {
      headers: authorization ? { authorization } : {},
    });
    const { status, headers } = response;
    expect(headers.get('vary')).toBe('Authorization');
    const named = ['optional-www-authenticate', 'www-authenticate', 'authentication-control'].map((each) =>
      headers.get(each),
    );
    return [status === 200 ? await response.text() : status, ...named];
  }
  const challenge = 'Basic realm="Members", charset="UTF-8"';
  const [style, timeout] = ['auth-style=non-modal', 'logout-timeout=900'].map(
    (each) => `Basic realm="Members", ${each}`,
  );
  expect(await get('/')).toEqual(['Hello, guest', challenge, null, style]);
  expect(await get('/', ALICE)).toEqual(['Hello, alice', null, null, timeout]);
  expect(await get('/', basicHeader('alice', 'wrong'))).toEqual([401, null, challenge, style]);
  expect(await get('/admin')).toEqual([401, null, challenge, style]);
  expect(await get('/admin', ALICE)).toEqual([403, null, null, timeout]);
  expect(await get('/admin', basicHeader('root', 'toor'))).toEqual(['Admin', null, null, timeout]);
  expect(await run(process.execPath, [moved('script', port)], { env: { PASSWORD: 'wonder' } })).toBe(
    '200 Hello, alice\n',
  );
});

test('the recipe for WebSockets lets in members alone', async () => {
  const port = await freePort();
  await startExample('websocket', port);
  const open = (headers) => new WebSocket(`ws://127.0.0.1:${port}/`, { headers });
  for (const headers of [{}, { authorization: basicHeader('alice', 'wrong') }]) {
    const [, response] = await once(open(headers), 'unexpected-response');
    expect([
      response.statusCode,
      response.headers['www-authenticate'],
      String(await response.toArray()),
    ]).toEqual([401, 'Basic realm="Members", charset="UTF-8"', expect.stringContaining('Please log in')]);
  }
  const member = open({ authorization: ALICE });
  const [[{ headers }], [text]] = await Promise.all([once(member, 'upgrade'), once(member, 'message')]);
  member.terminate();
  expect([String(text), headers['authentication-control']]).toEqual([
    'Hello, alice',
    'Basic realm="Members", logout-timeout=900',
  ]);
});

test("the Redis store takes node-redis's cluster client", async () => {
  const port = await freePort();
  await startRedis(
    port,
    '--cluster-enabled',
    'yes',
    '--cluster-port',
    await freePort(),
    '--cluster-announce-ip',
    '127.0.0.1',
  );
  const admin = new Redis(port, '127.0.0.1');
  onTestFinished(() => admin.disconnect());
  await admin.call('CLUSTER', 'ADDSLOTSRANGE', '0', '16383');
  await expect.poll(() => admin.call('CLUSTER', 'INFO'), { timeout: 20_000 }).toContain('cluster_state:ok');
  const cluster = createCluster({ rootNodes: [{ url: `redis://127.0.0.1:${port}` }] }).on('error', () => {});
  await cluster.connect();
  const store = redisStore(cluster);
  for (const _ of [1, 2]) await store.update('n', 60_000, (count = 0) => count + 1);
  expect(await store.get('n')).toBe(2);
  cluster.destroy();
});

test("with MD5, wget and Python's urllib get in", async () => {
  const port = await freePort();
  await startExample('old-clients', port);
  const url = `http://127.0.0.1:${port}/`;
  const script = `import urllib.request as u
h = u.HTTPDigestAuthHandler(); h.add_password('Members', '${url}', 'alice', 'wonder')
print(u.build_opener(u.ProxyHandler({}), h).open('${url}').read().decode(), end='')`;
  expect(await run(find('wget'), ['--no-proxy', '-qO-', '--user=alice', '--password=wonder', url])).toBe(
    'Hello',
  );
  expect(await run(find('python'), ['-c', script])).toBe('Hello');
});

test.each(['digest', 'mutual'])(
  'two processes behind nginx share a %s login through Redis',
  async (scheme) => {
    const [redisPort, ...ports] = [await freePort(), await freePort(), await freePort()];
    const redis = await startRedis(redisPort);
    const processes = await Promise.all(ports.map((port) => startExample('shared', port, redisPort)));
    const servers = ports.map((port) => `server 127.0.0.1:${port} max_fails=0;`).join(' ');
    writeFileSync(
      join(cwd, 'config'),
      nginxAround(
        cwd,
        `upstream app { ${servers} } server { listen 127.0.0.1:${front}; location / { proxy_pass http://app; } }`,
      ),
    );
    await started(find('nginx'), ['-c', `${cwd}/config`, '-e', 'stderr'], front);

    const sent = [];
    const client = createFetch({
      ...alice,
      schemes: [scheme],
      fetch: (url, init) => sent.push(init.headers.get('authorization')) && fetch(url, init),
    });
    const visit = async () => (await client(`http://127.0.0.1:${front}/`)).status;
    expect(await visit()).toBe(200);
    sent.length = 0;
    for (const [index, port] of ports.entries()) {
      await processes[index].stop();
      expect(await visit()).toBe(200);
      await startExample('shared', port, redisPort);
      expect(await Promise.all(Array.from({ length: 20 }, visit))).toEqual(Array(20).fill(200));
    }
    expect(sent).toHaveLength(42);

    const direct = async (port, authorization) =>
      (await fetch(`http://127.0.0.1:${port}/`, { headers: { authorization } })).status;
    for (const port of ports) expect(await direct(port, sent.at(-1))).toBe(401);
    await redis.stop();
    const wrong = sent.at(-1).replace(/(response="|vkc=)\w{4}/, '$10000');
    expect(await Promise.all([direct(ports[0], sent.at(-1)), direct(ports[1], wrong)])).toEqual([503, 503]);
  },
);

test("the Redis store's updates are atomic across clients, and expire", async () => {
  const port = await freePort();
  await startRedis(port);
  const clients = [new Redis(port, '127.0.0.1'), new Redis(port, '127.0.0.1')];
  const stores = clients.map((client) => redisStore(client, { timeout: 20_000 }));
  await Promise.all(
    Array.from({ length: 100 }, (_, index) =>
      stores[index % 2].update('n', 60_000, (count = 0) => count + 1),
    ),
  );
  expect([await stores[0].get('n'), (await clients[0].pttl('vestibule:n')) > 30_000]).toEqual([100, true]);
  await stores[1].update('n', 1, () => undefined);
  expect(await stores[0].get('n')).toBeUndefined();
  for (const client of clients) client.disconnect();
});

test.each(['apache2', 'lighttpd'])(
  "the client logs in to %s's Digest, and keeps its session",
  async (name) => {
    const server = await startServer(name);
    onTestFinished(server.stop);
    const url = `http://127.0.0.1:${server.ports[0]}/digest/`;
    const client = createFetch(alice);
    for (const path of ['', 'pixel.gif', "?q=O'Brien"]) expect((await client(url + path)).status).toBe(200);
    expect((await createFetch({ ...alice, password: 'wrong' })(url)).status).toBe(401);
    // Apache's threads log after they have answered, in any order. The wrong password takes two of the 401s.
    const statuses = () =>
      server
        .log()
        .map((line) => line.slice(0, 3))
        .sort();
    await expect.poll(statuses, { timeout: 10_000 }).toEqual(['200', '200', '200', '401', '401', '401']);
  },
);
