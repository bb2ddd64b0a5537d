import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';
import express from 'express';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { serveDemo } from '../../src/kit/command/demo/serve.ts';
import { noCounts, spend } from '../../src/kit/server/counts.ts';
import { basic, bearer, createAuth, createVerifier, digest } from '../../src/kit/server/index.ts';
import { digestSecret } from '../../src/protocol/index.ts';
import { COMMAND, runCommand } from '../support/command.js';
import { digestRealm } from '../support/digest-realm.js';
import { ALICE, basicRealm, closeSites, serve } from '../support/site.js';

const auth = createAuth({
  realm: 'Zürich',
  control: { authStyle: 'non-modal', logoutTimeout: 60 },
  schemes: [
    digest(
      (name, algorithm) =>
        name === 'alice' && {
          user: name,
          secret: digestSecret(algorithm, { username: name, password: 'wonder' }, 'Z\xc3\xbcrich'),
        },
      { algorithms: ['SHA-256', 'MD5'] },
    ),
    basic(async (name, password) =>
      name === 'crash' ? Promise.reject(new Error('down')) : password === 'wonder' && name,
    ),
    bearer((token) => token === 'good' && 'robot', { scope: 'read' }),
  ],
});
const greet = (request, response) => response.send(`hello ${auth.user(request) ?? 'guest'}`);
const server = express()
  .get('/', auth.optional(), greet)
  .use('/members', express.Router().get('/page', auth.required(), greet))
  .get('/admin', auth.required({ allow: (user) => user === 'root' }), greet)
  .get('/cached', auth.optional(), (_request, response) =>
    response.writeHead(200, { Vary: 'Accept', 'Cache-Control': 'public, max-age=9, s-maxage=9' }).end(),
  )
  .use((_error, _request, response, _next) => response.status(500).send('failed'))
  .listen(0, '127.0.0.1');
await once(server, 'listening');
const origin = `http://127.0.0.1:${server.address().port}`;
const demo = await serveDemo(0);
afterAll(async () => {
  for (const each of [server, demo.server]) each.close().closeAllConnections();
  await closeSites();
});

const curl = async (path, ...args) =>
  (await promisify(execFile)('curl', ['-s', '--noproxy', '*', '-w', ' %{http_code}', ...args, origin + path]))
    .stdout;
const headersOf = async (path, authorization) =>
  Object.fromEntries(
    (await fetch(origin + path, { headers: authorization ? { authorization } : {} })).headers,
  );

describe('in Express, with curl', () => {
  test.each([
    ['/', [], 'hello guest 200'],
    ['/', ['-u', 'alice:wonder'], 'hello alice 200'],
    ['/', ['-u', 'alice:wrong'], '401'],
    ['/members/page?a=b', [], '401'],
    ['/members/page?a=b', ['--digest', '-u', 'alice:wonder'], 'hello alice 200'],
    ['/members/page', ['--digest', '-u', 'alice:wrong'], '401'],
    ['/members/page', ['--digest', '-u', 'nobody:'], '401'],
    ['/members/page', ['--oauth2-bearer', 'good'], 'hello robot 200'],
    ['/members/page', ['--oauth2-bearer', 'bad'], '401'],
    ['/admin', ['-u', 'alice:wonder'], '403'],
    ['/admin', ['-u', 'root:wonder'], 'hello root 200'],
    ['/', ['-u', 'crash:x'], 'failed 500'],
  ])('%s with %j', async (path, args, ending) => {
    expect((await curl(path, ...args)).slice(-ending.length)).toBe(ending);
  });

  test('a Digest header cannot be replayed, or moved to another path', async () => {
    const { stderr } = await promisify(execFile)(
      'curl',
      ['-sv', '--noproxy', '*', '--digest', '-u', 'alice:wonder', `${origin}/members/page`],
      { encoding: 'latin1' },
    );
    const [, header] = /> Authorization: (.*)\r/.exec(stderr);
    expect((await headersOf('/members/page', header))['www-authenticate']).toContain('stale=true');
    expect((await fetch(origin, { headers: { authorization: header } })).status).toBe(400);
  });

  test('each response has the headers of its kind', async () => {
    const guest = await headersOf('/');
    expect(guest['optional-www-authenticate']).toMatch(
      /^Digest realm="Z\xc3\xbcrich".*SHA-256.*MD5.*Basic.*Bearer/,
    );
    expect(guest).toMatchObject({
      vary: 'Authorization',
      'cache-control': 'no-cache',
      'authentication-control': expect.not.stringContaining('logout'),
    });
    const member = await headersOf('/', ALICE);
    expect(member).toMatchObject({
      'cache-control': 'private, no-store',
      'authentication-control': 'Basic realm="Z\xc3\xbcrich", logout-timeout=60',
    });
    expect(member).not.toHaveProperty('optional-www-authenticate');
    expect(await headersOf('/cached', ALICE)).toMatchObject({
      vary: 'Accept, Authorization',
      'cache-control': 'private, max-age=9',
    });
    expect((await headersOf('/admin', 'Bearer good'))['www-authenticate']).toContain('insufficient_scope');
    expect((await headersOf('/members/page'))['www-authenticate']).toContain('realm="Z\xc3\xbcrich"');
  });
});

test('a Fetch-style handler gets the user and its other arguments', async () => {
  const handler = auth
    .optional()
    .wrap((_request, user, env) =>
      user ? Response.redirect(`${origin}/${user}/${env}`) : new Response('guest'),
    );
  const member = await handler(new Request(origin, { headers: { authorization: ALICE } }), 'env');
  expect([member.headers.get('location'), member.headers.get('vary')]).toEqual([
    `${origin}/alice/env`,
    'Authorization',
  ]);
  expect((await handler(new Request(origin))).headers.has('optional-www-authenticate')).toBe(true);
  expect((await handler(new Request(origin, { headers: { authorization: 'Basic !' } }))).status).toBe(401);
});

test('options that no header can hold fail at start-up', () => {
  expect(() => auth.required({ control: { locationWhenLogout: 'javascript:1' } })).toThrow(
    'locationWhenLogout',
  );
  expect(() => createAuth({ realm: 'a\r\nb', schemes: [basic(() => false)] }).optional()).toThrow('realm');
});

test('a nonce count is spent once, and any unused one inside the window can be', () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: 0, max: 30 })), (attempts) => {
      let counts = noCounts();
      const used = [0];
      for (const count of attempts) {
        const next = spend(counts, count, 8);
        expect(Boolean(next)).toBe(!used.includes(count) && count > Math.max(...used) - 8);
        if (next) used.push(count);
        counts = next ?? counts;
      }
    }),
    { seed: 8120 },
  );
});

describe('the command', () => {
  test('check names what is wrong, and fails', async () => {
    const site = await serve({
      '/': (_request, response) =>
        response
          .writeHead(200, {
            'optional-www-authenticate': 'Basic realm="A"',
            'authentication-control': 'Basic realm="B", no-auth=true',
          })
          .end(),
      '/kind': basicRealm({ control: 'logout-timeout=5, auth-style=non-modal, username=alice' }),
    });
    const text = await runCommand(['check', site.url('/')]);
    expect(text).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(
        /toolbar offers a Basic login[\s\S]*error: Vary: Authorization is missing[\s\S]*error: .*realm “B”/,
      ),
    });
    const json = await runCommand(['check', '--json', site.url('/kind')]);
    expect(json.code).toBe(1);
    expect(JSON.parse(json.stdout)).toMatchObject({
      ok: false,
      responses: [
        {
          status: 401,
          kind: 'initializing',
          controls: [{ username: 'alice' }],
          findings: [{}, { code: 'ignored-wrong-kind' }],
        },
      ],
    });
  });

  test.each([
    ['MD5', "The browser's own dialog asks for a Digest login"],
    ['SHA-512-256', 'The request waits behind a prompt for a Digest login'],
  ])('check says who asks for Digest with %s', async (algorithm, sentence) => {
    const site = await serve({ '/': digestRealm({ algorithm }) });
    expect((await runCommand(['check', site.url('/')])).stdout).toContain(sentence);
  });

  test.each([
    '/',
    '/portal/loans',
    '/portal/archive',
    '/portal/rules',
    '/portal/logout',
    '/desk/',
    '/plain/',
    '/digest/',
    '/mutual/',
  ])('check logs in at the demo page %s', async (path) => {
    expect(await runCommand(['check', demo.origin + path, '--user', 'demo'], 'vestibule\n')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('The login is accepted'),
    });
  });

  test("check exposes the demo's impostor", async () => {
    expect(
      await runCommand(['check', `${demo.origin}/impostor/`, '--user', 'demo'], 'vestibule\n'),
    ).toMatchObject({ code: 1, stdout: expect.stringContaining('could not prove') });
  });

  test('verifier prints what the library makes', async () => {
    const { stdout } = await runCommand(
      ['verifier', '--user', 'a', '--realm', 'R', '--scope', '*.example.com'],
      'pass word\r\n',
    );
    expect(stdout).toBe(
      `${await createVerifier({ username: 'a', password: 'pass word', realm: 'R', authScope: '*.example.com' })}\n`,
    );
  });

  test('demo serves on the port it names', async () => {
    const child = spawn(process.execPath, [COMMAND, 'demo', '--port', '0']);
    const [url] = /http:\S+/.exec(await once(child.stdout, 'data'));
    const response = await fetch(url).finally(() => child.kill());
    expect(response.headers.get('optional-www-authenticate')).toContain('Library members');
  });

  test.each([
    [[], 'Name a command'],
    [['check'], 'one URL'],
    [['check', 'https://u:secret@a.test/'], 'no password'],
    [['demo', '--port', 'x'], '--port'],
    [['verifier', '--user', 'a', '--realm', 'R', '--scope', '*.com'], '--scope'],
    [['verifier', '--user', 'a', '--realm', 'R', '--scope', 'a.test'], 'No password'],
  ])('%j is refused with its cause', async (args, cause) => {
    const { code, stderr } = await runCommand(args);
    expect([code, stderr.includes(cause), stderr.includes('secret')]).toEqual([2, true, false]);
  });

  test('check says when the server is down', async () => {
    const site = await serve();
    await site.stop();
    expect(await runCommand(['check', site.url('/')])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('ECONNREFUSED'),
    });
  });
});
