// The gate as an HTTP intermediary (RFC 9110 §7.6, RFC 9112), and as a server of files.
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { createFetch } from '../../../src/kit/client/index.ts';
import { makeCertificate } from '../../support/certificate.js';
import { runCommand } from '../../support/command.js';
import { begin, rawExchange, startApp } from '../../support/echo-app.js';
import { ALICE } from '../../support/site.js';
import { sleep } from '../../support/wait.js';
import { runGate } from '../gate.js';
import { freePort } from '../servers.js';

const member = { authorization: ALICE };
const statusesIn = (text) => [...text.matchAll(/HTTP\/1\.1 (\d+)/g)].map(([, status]) => Number(status));
const soon = (read) => expect.poll(read, { timeout: 10_000 });

describe('in front of an app', () => {
  let app;
  let gate;
  beforeAll(async () => {
    app = await startApp();
    gate = await runGate({
      upstream: app.origin,
      optional: true,
      allowPreflight: true,
      upstreamTimeout: 2,
      trustedProxies: ['192.0.2.1'],
      paths: [{ path: '/admin' }, { path: '/', methods: ['POST', 'PUT', 'WEBSOCKET'], access: 'optional' }],
    });
  });
  afterAll(() => Promise.all([gate?.stop(), app.stop()]));
  beforeEach(() => void app.seen.splice(0));
  const raw = (head, body = '') => rawExchange(gate.port, `${head}\nConnection: close\n\n${body}`);

  test('no header that speaks for a proxy or for one hop arrives, in any spelling', async () => {
    const names = [
      ...[
        'Remote-User',
        'remote_user',
        'Remote.User',
        'REMOTE~USER',
        'X-Remote-User',
        'X-Forwarded-User',
        'Forwarded',
      ],
      ...[
        'X-Forwarded-For',
        'X_Forwarded_For',
        'X-Forwarded-Host',
        'X-Forwarded-Proto',
        'X-Forwarded-Prefix',
        'X-Real-IP',
      ],
      ...[
        'True-Client-IP',
        'X-Original-URL',
        'X-Rewrite-URL',
        'Proxy',
        'Proxy-Authorization',
        'Proxy-Connection',
      ],
      ...['Keep-Alive', 'TE', 'Trailer', 'X-Hop', 'Content_Length', 'Transfer_Encoding'],
    ];
    const lines = names.map((name) => `${name}: mine`).join('\n');
    await raw(
      `GET / HTTP/1.1\nHost: a.test\n${lines}\nConnection: X-Hop, Remote-User, Host, X-Forwarded-For\nAuthorization: ${ALICE}\nVia: 1.0 first\nX-Kept: 1\nX-Kept: \xfc`,
    );
    expect({ ...app.seen[0].headers }).toEqual({
      host: 'a.test',
      connection: 'keep-alive',
      'x-kept': '1, \xfc',
      via: '1.0 first, 1.1 vestibule',
      'remote-user': 'alice',
      'x-forwarded-for': '127.0.0.1',
      'x-real-ip': '127.0.0.1',
      'x-forwarded-host': 'a.test',
      'x-forwarded-proto': 'http',
    });
  });

  test.each(['/a/../b/./c', '//x//y', '/%7e%2F%zz?q=%20|&q', '/a;b\\c', '/%c3%BC'])(
    'the target %s arrives as it was judged',
    async (target) => {
      await raw(`GET ${target} HTTP/1.1\nHost: a.test`);
      expect(app.seen.map(({ url }) => url)).toEqual([target]);
    },
  );

  test('a whole URL as the target gives the host and the path, for the rules too', async () => {
    expect(statusesIn(await raw('GET http://b.test/admin HTTP/1.1\nHost: a.test'))).toEqual([401]);
    await raw('GET http://b.test?x HTTP/1.1\nHost: a.test');
    expect(app.seen).toMatchObject([{ url: '/?x', headers: { host: 'b.test' } }]);
  });

  const HIDDEN = 'GET /admin HTTP/1.1\nHost: a\n\n';
  test.each([
    ['no host', 'GET / HTTP/1.1', 400],
    ['two hosts', 'GET / HTTP/1.1\nHost: a\nHost: b', 400],
    ['a host with a path', 'GET / HTTP/1.1\nHost: a/admin?', 400],
    ['a password in the target', 'GET http://u:p@a/ HTTP/1.1\nHost: a', 400],
    ['a fragment', 'GET /x#/../admin HTTP/1.1\nHost: a', 400],
    ['a star', 'GET * HTTP/1.1\nHost: a', 400],
    ['two logins', 'GET / HTTP/1.1\nHost: a\nAuthorization: Bearer a\nAuthorization: Bearer b', 400],
    ['a space before a colon', 'POST / HTTP/1.1\nHost: a\nTransfer-Encoding : chunked', 400],
    ['a folded line', 'GET / HTTP/1.1\nHost: a\nX: 1\n Remote-User: root', 400],
    ['two lengths', 'POST / HTTP/1.1\nHost: a\nContent-Length: 0\nContent-Length: 5', 400],
    ['a length and chunks', 'POST / HTTP/1.1\nHost: a\nContent-Length: 4\nTransfer-Encoding: chunked', 400],
    ['chunks in HTTP/1.0', 'POST / HTTP/1.0\nTransfer-Encoding: chunked', 400],
    ['another coding', 'POST / HTTP/1.1\nHost: a\nTransfer-Encoding: gzip, chunked', 501],
    ['CONNECT', 'CONNECT 127.0.0.1:1 HTTP/1.1\nHost: a', 501],
    ['another expectation', 'GET / HTTP/1.1\nHost: a\nExpect: magic', 417],
    ['OPTIONS *', 'OPTIONS * HTTP/1.1\nHost: a', 200],
    ['no forwards left', 'OPTIONS / HTTP/1.1\nHost: a\nMax-Forwards: 0', 200],
  ])('a request with %s ends at the gate', async (_name, head, status) => {
    const body = head.includes('chunked') ? '0\n\n' : '';
    expect([statusesIn(await raw(head, body)), app.seen]).toEqual([[status], []]);
  });

  test.each([
    ['Content-Length: 32\nConnection: Content-Length', HIDDEN],
    ['Transfer-Encoding: chunked\nConnection: Transfer-Encoding', `20\n${HIDDEN}\n0\nRemote-User: root\n\n`],
    ['Content-Length: 32\nUpgrade: h2c\nConnection: Upgrade', HIDDEN],
    ['Content-Length: 32\nUpgrade: websocket\nConnection: Upgrade', HIDDEN],
  ])('a body stays a body with %j', async (lines, body) => {
    expect(statusesIn(await raw(`GET /x HTTP/1.1\nHost: a\n${lines}`, body))).toEqual([200]);
    expect(app.seen).toMatchObject([{ url: '/x', size: 32 }]);
    expect(app.seen[0].headers).not.toHaveProperty('upgrade');
  });

  test.each(['h2c', 'websocket'])('a large upload that offers %s is an ordinary request', async (upgrade) => {
    const post = (headers) =>
      gate.get(
        '/admin',
        { upgrade, connection: 'Upgrade', ...headers },
        { method: 'POST', body: Buffer.alloc(300_000) },
      );
    // A refusal closes the connection, which may break off the upload before the answer is read.
    await post().catch(() => {});
    expect(JSON.parse((await post(member)).text).size).toBe(300_000);
    expect(app.seen).toHaveLength(1);
  });

  test('CONNECT with a body that is still to come gets 501', async () => {
    expect(statusesIn(await raw('CONNECT a:1 HTTP/1.1\nHost: a\nContent-Length: 9'))).toEqual([501]);
  });

  test('a WebSocket that the app turns down opens no tunnel', async () => {
    const text = await rawExchange(
      gate.port,
      `GET /x HTTP/1.1\nHost: a\nUpgrade: websocket\nConnection: Upgrade\n\n${HIDDEN}`,
    );
    expect([statusesIn(text), app.seen]).toEqual([[400], []]);
  });

  test('pipelined requests are judged one by one, and an upgrade among them harms nobody', async () => {
    const get = (path, more = '') => `GET ${path} HTTP/1.1\nHost: a\n${more}\n`;
    const text = await rawExchange(gate.port, get('/1') + get('/admin') + get('/2', 'Connection: close\n'));
    expect([statusesIn(text), app.seen.map(({ url }) => url)]).toEqual([
      [200, 401, 200],
      ['/1', '/2'],
    ]);
    // The gate answers the second at once, and Node.js the third.
    for (const first of [get('/1'), 'OPTIONS * HTTP/1.1\nHost: a\n\n', get('/1', 'Expect: magic\n')])
      for (const protocol of ['h2c', 'websocket'])
        await rawExchange(gate.port, first + get('/2', `Upgrade: ${protocol}\nConnection: Upgrade\n`));
    expect((await gate.get('/')).status).toBe(200);
  });

  test('a visitor cannot pile up requests behind one that never ends', async () => {
    await rawExchange(gate.port, 'GET /events HTTP/1.1\nHost: a\n\n'.repeat(200));
    await gate.get('/after');
    expect(app.seen.length).toBeLessThanOrEqual(2);
  });

  test('HTTP/1.0 needs no host, and Max-Forwards counts down', async () => {
    expect(statusesIn(await raw('OPTIONS / HTTP/1.0\nMax-Forwards: 5'))).toEqual([200]);
    expect(app.seen[0].headers).toMatchObject({ via: '1.0 vestibule', 'max-forwards': '4' });
  });

  test('only a request that may pass is asked for its body', async () => {
    const head = 'PUT /admin HTTP/1.1\nHost: a\nExpect: 100-continue\nContent-Length: 2';
    expect([
      statusesIn(await raw(head)),
      statusesIn(await raw(`${head}\nAuthorization: ${ALICE}`, 'hi')),
    ]).toEqual([[401], [100, 200]]);
  });

  test("the answer to a preflight has no body, whatever the app's had", async () => {
    const preflight = { origin: 'https://other.test', 'access-control-request-method': 'GET' };
    expect(await gate.get('/admin', preflight, { method: 'OPTIONS' })).toMatchObject({
      status: 200,
      text: '',
    });
    expect(
      (await gate.get('/admin', { ...preflight, 'content-length': 1 }, { method: 'OPTIONS', body: 'x' }))
        .status,
    ).toBe(401);
  });

  test("a response keeps its status, lines and bytes, and loses its hop's headers", async () => {
    const lines =
      'Content-Length: 2\nContent-Range: bytes 1-2/9\nContent-Disposition: attachment; filename="\xc3\xbc"\nSet-Cookie: a=1\nSet-Cookie: b=2';
    app.routes['/part'] = ({ socket }) =>
      socket.end(
        `HTTP/1.1 103 Early\n\nHTTP/1.1 206 Partial\n${lines}\nConnection: close, X-Hop\nX-Hop: 1\nCDN-Cache-Control: max-age=9\n\nbc`.replaceAll(
          '\n',
          '\r\n',
        ),
        'latin1',
      );
    const { status, headers, text } = await gate.get('/part', { ...member, range: 'bytes=1-2' });
    expect([status, text, app.seen[0].headers.range, headers['x-hop'], headers['cdn-cache-control']]).toEqual(
      [206, 'bc', 'bytes=1-2', undefined, undefined],
    );
    expect(headers).toMatchObject({
      'set-cookie': ['a=1', 'b=2'],
      'content-range': 'bytes 1-2/9',
      'content-disposition': 'attachment; filename="\xc3\xbc"',
    });
  });

  test.each([
    ['HEAD', 200],
    ['GET', 204],
    ['GET', 304],
  ])('a %s that gets %i has no body', async (method, status) => {
    app.routes['/none'] = (response) => response.writeHead(status, { 'content-length': 9 }).end();
    expect(await gate.get('/none', {}, { method })).toMatchObject({ status, text: '' });
  });

  test('both bodies stream at once, for longer than the time limit', async () => {
    app.routes['/both'] = (response, request) => {
      response.flushHeaders();
      request.pipe(response);
    };
    const request = begin({ port: gate.port, path: '/both', method: 'POST' });
    request.write('one');
    const [response] = await once(request, 'response');
    expect(String(await once(response, 'data'))).toBe('one');
    await sleep(3500);
    request.end('two');
    expect(String(await once(response, 'data'))).toBe('two');
  });

  test('a visitor who does not read holds the app back', async () => {
    let written = 0;
    app.routes['/flood'] = async (response) => {
      for (; written < 200 && !response.destroyed; written++)
        if (!response.write(Buffer.alloc(1e6))) await once(response, 'drain');
    };
    const [response] = await once(begin({ port: gate.port, path: '/flood' }).end(), 'response');
    await sleep(1000);
    response.destroy();
    expect(written).toBeLessThan(50);
  });

  test.each(['waits', 'uploads'])(
    'a visitor who leaves while it %s ends the request to the app',
    async (phase) => {
      app.routes['/never'] = (_response, request) => request.resume();
      const request = begin({ port: gate.port, path: '/never', method: 'POST' });
      request[phase === 'waits' ? 'end' : 'write']('part');
      await soon(() => app.seen).toHaveLength(1);
      request.destroy();
      await expect.poll(() => app.seen[0].closed, { timeout: 1400 }).toBe(true);
    },
  );

  test("the app's early refusal of an upload reaches the visitor", async () => {
    app.routes['/small'] = (response) => response.writeHead(413).end('too large');
    const request = begin({
      port: gate.port,
      path: '/small',
      method: 'PUT',
      headers: { 'content-length': 1e8 },
    });
    request.write('start');
    expect((await once(request, 'response'))[0].statusCode).toBe(413);
    request.destroy();
  });

  test.each([
    ['says nothing', () => {}, 504],
    ['hangs up', ({ socket }) => socket.destroy(), 502],
    ['speaks no HTTP', ({ socket }) => socket.end('hello\r\n\r\n'), 502],
    [
      'switches protocols unasked',
      ({ socket }) => socket.end('HTTP/1.1 101 Go\r\nUpgrade: x\r\nConnection: upgrade\r\n\r\n'),
      502,
    ],
    [
      'uses another coding',
      ({ socket }) => socket.end('HTTP/1.1 200 OK\r\nTransfer-Encoding: gzip, chunked\r\n\r\n0\r\n\r\n'),
      502,
    ],
  ])('an app that %s gives its status, and gets a POST once', async (_name, route, status) => {
    app.routes['/odd'] = route;
    expect([(await gate.get('/odd', {}, { method: 'POST' })).status, app.seen.length]).toEqual([status, 1]);
  });

  test('20 kB of cookies and an 18 kB query arrive, and a head past the limits gets 431', async () => {
    const [cookie, path] = [`a=${'c'.repeat(20_000)}`, `/x?${'q'.repeat(18_000)}`];
    await raw(`GET ${path} HTTP/1.1\nHost: a\nCookie: ${cookie}`);
    expect(app.seen.splice(0)).toMatchObject([{ url: path, headers: { cookie } }]);
    const statusWith = async (lines) => statusesIn(await raw(`GET / HTTP/1.1\nHost: a${lines}`))[0];
    expect(await statusWith(`\nCookie: ${'c'.repeat(66_000)}`)).toBe(431);
    for (const upgrade of [
      '',
      '\nUpgrade: h2c\nConnection: Upgrade',
      '\nUpgrade: websocket\nConnection: Upgrade',
    ])
      expect(await statusWith(upgrade + '\nx:'.repeat(300))).toBe(431);
    expect([[...app.seen], await statusWith('\nx:'.repeat(250))]).toEqual([[], 200]);
  });

  test.each([
    ['GET', ['HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\n']],
    [
      'POST',
      [
        'HTTP/1.1 1',
        '00 Continue\r\n\r',
        '\nHTTP/1.1 103 Early\r\n\r\nHTTP/1.1 100 \r\n\r\n',
        'HTTP/1.1 200 OK\r\n',
      ],
    ],
  ])('an unasked 100 Continue before the answer to a %s is passed over', async (method, parts) => {
    const body = 'HTTP/1.1 100 Continue\r\n\r\n';
    app.routes['/eager'] = async ({ socket }) => {
      for (const part of [...parts, `Connection: close\r\nContent-Length: ${body.length}\r\n\r\n`]) {
        socket.write(part);
        await sleep(5);
      }
      socket.end(body);
    };
    expect(await gate.get('/eager', {}, { method })).toMatchObject({ status: 200, text: body });
    expect(app.seen).toHaveLength(1);
  });

  test('an answer with bare line feeds gets a 502 that blames no connection', async () => {
    app.routes['/bare'] = ({ socket }) => socket.end('HTTP/1.1 200 OK\nContent-Length: 0\n\n');
    expect(await gate.get('/bare')).toMatchObject({
      status: 502,
      text: expect.stringContaining('no usable answer'),
    });
  });

  test('a body with no length is whole only if the app closes in good order', async () => {
    const head = 'HTTP/1.1 200 OK\r\n\r\nhalf';
    app.routes['/whole'] = ({ socket }) => socket.end(head);
    expect((await gate.get('/whole')).text).toBe('half');

    app.routes['/reset'] = ({ socket }) => socket.write(head, () => socket.resetAndDestroy());
    for (let count = 0; count < 10; count++)
      await expect(gate.get('/reset')).rejects.toMatchObject({ code: 'ECONNRESET' });

    let appSocket;
    app.routes['/later'] = ({ socket }) => {
      appSocket = socket;
      socket.write(head);
    };
    const visitor = connect(gate.port, '127.0.0.1');
    visitor.write('GET /later HTTP/1.0\r\n\r\n');
    let received = '';
    visitor.on('data', (chunk) => {
      received += chunk;
    });
    await soon(() => received).toContain('half');
    appSocket.resetAndDestroy();
    await expect(once(visitor, 'end')).rejects.toMatchObject({ code: 'ECONNRESET' });
  });

  test.each(['Content-Length: 9\r\n', ''])(
    'an app that refuses an upload with %j and closes is still heard',
    async (length) => {
      app.routes['/small'] = ({ socket }) =>
        socket.write(`HTTP/1.1 413 Large\r\n${length}\r\ntoo large`, () => socket.destroy());
      for (let count = 0; count < 5; count++) {
        const answer = await gate.get(
          '/small',
          { connection: 'keep-alive' },
          { method: 'PUT', body: Buffer.alloc(1e7) },
        );
        expect(answer).toMatchObject({ status: 413, text: 'too large' });
      }
    },
  );

  test('a GET is sent once more when the connection drops, and a body that is cut looks cut', async () => {
    app.routes['/once'] = (response) =>
      app.seen.length === 1 ? response.socket.destroy() : response.end('in');
    expect((await gate.get('/once')).text).toBe('in');
    app.routes['/cut'] = (response) => response.write('half', () => response.socket.destroy());
    await expect(gate.get('/cut')).rejects.toThrow('aborted');
  });
});

test('an app that is down gives 502, with the proof that Mutual needs, and is logged once', async () => {
  const port = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  const gate = await runGate(
    { upstream: `http://127.0.0.1:${await freePort()}`, verifiers: 'members.verifiers', origin },
    { port },
  );
  onTestFinished(gate.stop);
  const client = createFetch({ username: 'alice', password: 'wonder', schemes: ['mutual'] });
  expect([(await client(origin)).status, (await client(origin)).status]).toEqual([502, 502]);
  await soon(() => gate.log().match(/failed: ECONNREFUSED/g)).toHaveLength(1);
});

test("an https app is checked by its own name, not by the visitor's Host", async () => {
  const tls = makeCertificate();
  const app = await startApp(tls);
  const config = { upstream: app.origin, optional: true };
  const gates = [
    await runGate(config, { files: { ca: tls.cert }, env: { NODE_EXTRA_CA_CERTS: 'ca' } }),
    await runGate(config),
  ];
  onTestFinished(() => Promise.all([app, ...gates].map(({ stop }) => stop())));
  const answers = await Promise.all(gates.map((gate) => gate.get('/', { host: 'other.test' })));
  expect(answers.map(({ status }) => status)).toEqual([200, 502]);
});

describe('in front of a folder', () => {
  const folder = mkdtempSync(join(tmpdir(), 'vestibule-static-'));
  let gate;
  beforeAll(async () => {
    for (const name of ['admin', 'docs/.well-known', '.well-known/more'])
      mkdirSync(join(folder, name), { recursive: true });
    const known = ['.well-known/security.txt', '.well-known/.env', 'docs/.well-known/security.txt'];
    for (const name of ['index.html', 'admin/a.txt', 'docs/index.html', '.env', ...known])
      writeFileSync(join(folder, name), `this is ${name}`);
    gate = await runGate({
      static: folder,
      optional: true,
      paths: [{ path: '/admin' }, { path: '/docs/index.html' }],
    });
  });
  afterAll(() => gate?.stop().then(() => rmSync(folder, { recursive: true })));

  test('guests get the offer, and members files and ranges that stay private', async () => {
    expect(await gate.get('/')).toMatchObject({
      text: 'this is index.html',
      headers: { 'optional-www-authenticate': expect.stringContaining('Basic') },
    });
    const part = await gate.get('/admin/a.txt', { ...member, range: 'bytes=8-12' });
    expect(part).toMatchObject({
      status: 206,
      text: 'admin',
      headers: { 'cache-control': 'private, no-cache', vary: 'Authorization' },
    });
    expect((await gate.get('/admin/a.txt', { ...member, 'if-none-match': part.headers.etag })).status).toBe(
      304,
    );
    expect(await gate.get('/none', member)).toMatchObject({
      status: 404,
      headers: { vary: 'Authorization' },
    });
  });

  test.each([
    ...[
      '/admin/a.txt',
      '/%61dmin/a.txt',
      '/x/../admin/a.txt',
      '//admin/a.txt',
      '/admin%2fa.txt',
      '/docs/',
      '/docs//',
      '/docs/./',
      '/.well-known/../admin/a.txt',
    ].map((path) => [path, 401]),
    ['/.env', 404],
    ['/%2eenv', 404],
    ['/.well-known/.env', 404],
    ['/.well-known/../.env', 404],
    ['/docs/.well-known/security.txt', 404],
    ['/../etc/passwd', 403],
    ['/%00', 400],
    ['/docs', 301],
  ])('a guest at %s gets %i', async (path, status) => {
    expect((await gate.get(path)).status).toBe(status);
  });

  test('it serves the well-known addresses of RFC 8615', async () => {
    expect((await gate.get('/.well-known/security.txt')).text).toBe('this is .well-known/security.txt');
    expect((await gate.get('/.well-known/more')).headers.location).toBe('/.well-known/more/');
  });

  test('a link gives nothing that the real path would not', async () => {
    gate.write('notes.txt', 'some notes');
    mkdirSync(join(folder, '.git'));
    writeFileSync(join(folder, '.git/config'), 'secret');
    const links = {
      door: 'admin',
      'a.txt': 'door/a.txt',
      repo: '.git',
      env: '.env',
      home: gate.dir,
      start: 'index.html',
      manual: 'docs',
    };
    for (const [name, to] of Object.entries(links)) symlinkSync(to, join(folder, name));
    const expected = {
      '/door/a.txt': [401, 200],
      '/%64oor//a.txt': [401, 200],
      '/door/none': [401, 404],
      '/a.txt': [401, 200],
      '/manual/': [401, 200],
      '/repo/config': [404, 404],
      '/env': [404, 404],
      '/home/notes.txt': [403, 403],
      '/start': [200, 200],
    };
    for (const [path, statuses] of Object.entries(expected))
      expect([path, (await gate.get(path)).status, (await gate.get(path, member)).status]).toEqual([
        path,
        ...statuses,
      ]);
    expect((await gate.get('/home/notes.txt')).text).toContain('--allow-outside-links');
    await soon(gate.log).toContain('--allow-outside-links');
  });

  test("with the flag a link may leave the folder, but not for the gate's own files or past a rule", async () => {
    const open = await runGate({
      static: folder,
      optional: true,
      allowOutsideLinks: true,
      paths: [{ path: '/admin' }],
    });
    onTestFinished(open.stop);
    open.write('notes.txt', 'some notes');
    for (const name of ['up', 'admin/up']) symlinkSync(open.dir, join(folder, name));
    symlinkSync('admin', join(folder, 'side'));
    symlinkSync(join(open.dir, 'members.htpasswd'), join(folder, '.well-known/index.html'));
    expect((await open.get('/up/notes.txt')).text).toBe('some notes');
    expect((await open.get('/side/up/notes.txt')).status).toBe(401);
    for (const path of ['/up/members.htpasswd', '/up//%67ate.json', '/.well-known/'])
      for (const headers of [{}, member, { range: 'bytes=0-9' }])
        expect((await open.get(path, headers)).status).toBe(404);
    await soon(open.log).toMatch(/A link in .* leads to .*members\.htpasswd/);
  });

  test('it takes no upload, and does not start with its passwords inside', async () => {
    expect((await gate.get('/', member, { method: 'PUT', body: 'x' })).status).toBe(405);
    const args = ['--realm', 'R', '--users', join(gate.dir, 'members.htpasswd'), '--static', gate.dir];
    expect(await runCommand(['gate', ...args])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('visitors could fetch it'),
    });
  });
});
