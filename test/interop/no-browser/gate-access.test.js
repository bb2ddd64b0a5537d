// What guests may do, and what becomes of a member whose account ends.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { createFetch } from '../../../src/kit/client/index.ts';
import { runCommand } from '../../support/command.js';
import { begin, handshake, startApp } from '../../support/echo-app.js';
import { ALICE, basicHeader } from '../../support/site.js';
import { gateWithApp, runGate } from '../gate.js';

const member = { authorization: ALICE };
const root = { authorization: basicHeader('root', 'toor') };
const soon = (read) => expect.poll(read, { timeout: 10_000 });

describe('on an optional site', () => {
  let app;
  let gate;
  beforeAll(async () => {
    app = await startApp();
    gate = await runGate({
      upstream: app.origin,
      optional: true,
      logoutPath: '/logout',
      paths: [
        { path: '/contact', methods: ['POST'], access: 'optional' },
        { path: '/contact/inbox' },
        { path: '/live', methods: ['WEBSOCKET'], access: 'public' },
        { path: '/wiki', users: ['root'] },
        { path: '/wiki', methods: ['GET'], access: 'optional' },
        { path: '/drafts', methods: ['GET'] },
        { path: '/hooks', methods: ['POST'], access: 'bypass' },
      ],
    });
  });
  afterAll(() => Promise.all([gate?.stop(), app.stop()]));
  beforeEach(() => void app.seen.splice(0));
  const statusOf = async (method, path, headers) =>
    method === 'WEBSOCKET'
      ? handshake({ port: gate.port, path, headers })
      : (await gate.get(path, headers, { method })).status;

  test.each([
    ['GET', '/', 200, 200],
    ['HEAD', '/', 200, 200],
    ['OPTIONS', '/', 200, 200],
    ['PUT', '/', 401, 200],
    ['DELETE', '/page', 401, 200],
    ['PROPFIND', '/page', 401, 200],
    // These reach /wiki, which is kept for root.
    ['DELETE', '/', 401, 403],
    ['PROPFIND', '/', 401, 403],
    ['WEBSOCKET', '/', 401, 101],
    ['GET', '/page?_method=delete', 401, 200],
    ['POST', '/contact', 200, 200],
    ['PUT', '/contact', 401, 200],
    ['POST', '/contact?_method=PUT', 401, 200],
    ['POST', '/contact/inbox', 401, 200],
    ['POST', '/contact/../x', 401, 200],
    ['WEBSOCKET', '/live', 101, 101],
    ['GET', '/wiki', 200, 200],
    ['POST', '/wiki', 401, 403],
    ['WEBSOCKET', '/wiki', 401, 403],
    ['HEAD', '/drafts', 401, 200],
    ['POST', '/hooks', 200, 200],
    ['DELETE', '/hooks', 401, 200],
    ['PUT', '/logout', 405, 405],
    ['MOVE', '/logout/', 405, 405],
    ['WEBSOCKET', '/logout', 405, 405],
    ['PUT', '/%6cogout', 401, 200],
  ])('%s %s gives a guest %i and a member %i', async (method, path, ...expected) => {
    expect([await statusOf(method, path), await statusOf(method, path, member)]).toEqual(expected);
    expect(app.seen).toHaveLength(expected.filter((status) => status < 400).length);
  });

  test("a guest's write is told which setting allows it, and so is the log", async () => {
    const { status, text } = await gate.get('/page', { 'x-http-method-override': 'DELETE' });
    expect([status, text]).toEqual([401, expect.stringContaining('"methods"')]);
    await soon(gate.log).toContain('"methods"');
  });

  test('git sends its password with the first request of a push', async () => {
    const path = '/repo.git/info/refs?service=git-receive-pack';
    app.routes[path] = (response) => response.writeHead(404).end();
    const git = (...args) =>
      promisify(execFile)('git', ['-c', 'user.name=a', '-c', 'user.email=a@a.test', ...args], {
        cwd: gate.dir,
      });
    await git('init', '-b', 'main');
    await git('commit', '--allow-empty', '-m', 'First');
    await expect(git('push', `http://alice:wonder@127.0.0.1:${gate.port}/repo.git`, 'main')).rejects.toThrow(
      'not found',
    );
    expect(app.seen).toMatchObject([{ url: path, headers: { 'remote-user': 'alice' } }]);
  });
});

test('in forward-auth, the logout path opens nothing of the app to a guest', async () => {
  const { gate } = await gateWithApp({ upstream: undefined, logoutPath: '/logout' });
  const statusAt = async (target) =>
    (await gate.get('/any-status', { 'x-forwarded-method': 'GET', 'x-forwarded-uri': target })).status;
  const own = ['/logout', '/logout/', '/logout?file=secret'];
  const others = ['/logout/secret.pdf', '/logoutx', '/logout/../x'];
  expect(await Promise.all([...own, ...others].map(statusAt))).toEqual([403, 403, 403, 401, 401, 401]);
});

describe('what an account holds open', () => {
  async function hold(gate, headers) {
    const socket = new WebSocket(`ws://127.0.0.1:${gate.port}/`, { headers });
    onTestFinished(() => socket.terminate());
    await once(socket, 'open');
    const [stream] = await once(begin({ port: gate.port, path: '/events', headers }).end(), 'response');
    const ended = [socket, stream.resume()].map(
      (each) => new Promise((done) => each.on('error', () => {}).on('close', done)),
    );
    return { socket, ended: Promise.all(ended) };
  }
  const user = (gate, ...words) =>
    runCommand(['user', ...words, '--config', join(gate.dir, 'gate.json')], 'changed\n');

  test.each([
    ['its removal', (gate) => user(gate, 'remove', 'alice')],
    ['a new password', (gate) => user(gate, 'passwd', 'alice')],
    [
      'a rule that leaves it out',
      (gate) => {
        gate.configure({ paths: [{ path: '/', users: ['root'] }] });
        gate.child.kill('SIGHUP');
      },
    ],
  ])("ends with %s, and another member's goes on", async (_name, change) => {
    const { app, gate } = await gateWithApp();
    const [alices, roots] = [await hold(gate, member), await hold(gate, root)];
    await change(gate);
    await alices.ended;
    await soon(() => app.seen.map(({ closed }) => closed)).toEqual([true, true, false, false]);
    roots.socket.send('ping');
    expect(String((await once(roots.socket, 'message'))[0])).toBe('root: ping');
    await soon(gate.log).toContain('closed what "alice" had open');
  });

  test('ends when its file stays gone, with Digest too', async () => {
    const { gate } = await gateWithApp({ users: undefined, digestUsers: 'members.htdigest' });
    const response = await createFetch({ username: 'alice', password: 'wonder' })(
      `http://127.0.0.1:${gate.port}/events`,
    );
    rmSync(join(gate.dir, 'members.htdigest'));
    await expect(response.text()).rejects.toThrow('terminated');
    expect(response.status).toBe(200);
  });
});

test.each(['x-forwarded-for', 'x-real-ip', 'forwarded', 'x-forwarded-proto'])(
  'a request with %s from a local proxy that is not listed is refused, with the name of the flag',
  async (name) => {
    const { app, gate } = await gateWithApp();
    const { status, text } = await gate.get('/', { ...member, [name]: '192.0.2.1' });
    expect([status, text, app.seen]).toEqual([403, expect.stringContaining('--trusted-proxies'), []]);
    await soon(gate.log).toContain('--trusted-proxies');
  },
);

test("another site's wrong passwords leave a member in", async () => {
  const { gate } = await gateWithApp();
  const statuses = [];
  for (let count = 0; count < 10; count++)
    statuses.push(
      (await gate.get('/', { authorization: basicHeader('alice', count), 'sec-fetch-site': 'cross-site' }))
        .status,
    );
  expect(statuses).toEqual([...Array(5).fill(401), ...Array(5).fill(429)]);
  expect((await gate.get('/', { ...member, 'sec-fetch-site': 'same-origin' })).status).toBe(200);
});

test('where a local proxy adds no header, the log says why everybody is barred', async () => {
  const { gate } = await gateWithApp({ attempts: { perAddress: 1 } });
  for (const password of ['a', 'b']) await gate.get('/', { authorization: basicHeader('root', password) });
  await soon(gate.log).toContain('--trusted-proxies');
});

describe('with a folder that is kept for one member', () => {
  let app;
  let gate;
  beforeAll(async () => {
    app = await startApp();
    gate = await runGate({
      upstream: app.origin,
      optional: true,
      paths: [
        { path: '/files/private', users: ['root'] },
        { path: '/files/private/docs', control: { logoutTimeout: 60 } },
        { path: '/files/private/docs/old', control: { logoutTimeout: 30 } },
        { path: '/files/private/shared', access: 'required' },
        { path: '/files/private', methods: ['POST'], access: 'required' },
        { path: '/notes', methods: ['PUT', 'DELETE'], users: ['root'] },
      ],
    });
  });
  afterAll(() => Promise.all([gate?.stop(), app.stop()]));

  test.each([
    ['MOVE', '/a', { destination: 'http://example.test/b' }, 200],
    ['MOVE', '/a', { destination: 'http://example.test/files/private/a' }, 403],
    ['COPY', '/a', { destination: '/files/%70rivate' }, 403],
    ['COPY', '/a', { destination: '/other/../files/private/a' }, 403],
    ['COPY', '/a', { destination: 'http://example.test' }, 403],
    ['COPY', '/a', { destination: '/notes/a' }, 403],
    ['COPY', '/notes/a', { destination: '/a' }, 200],
    ['MOVE', '/notes/a', { destination: '/a' }, 403],
    ['COPY', '/files', { destination: '/a' }, 403],
    ['DELETE', '/files/', {}, 403],
    ['DELETE', '/files/public', {}, 200],
    ['PROPFIND', '/files', { depth: '1' }, 200],
    ['PROPFIND', '/', { depth: 'infinity' }, 403],
    ['PROPFIND', '/files', {}, 403],
    ['GET', '/files/private/docs/old', {}, 403],
    ['POST', '/files/private', {}, 403],
    ['GET', '/files/private/shared', {}, 200],
  ])('%s %s with %j gives another member %i', async (method, path, headers, status) => {
    const statusFor = async (login) => (await gate.get(path, { ...login, ...headers }, { method })).status;
    expect([await statusFor(member), await statusFor(root)]).toEqual([status, 200]);
  });

  test('a destination that is no path is refused', async () => {
    expect((await gate.get('/a', { ...root, destination: 'files/private' }, { method: 'MOVE' })).status).toBe(
      400,
    );
  });

  test('a password that is no longer right gets the logout page, and no challenge', async () => {
    const { status, headers } = await gate.get('/.logout', { authorization: basicHeader('alice', 'old') });
    expect([status, headers['www-authenticate']]).toEqual([200, undefined]);
  });
});
