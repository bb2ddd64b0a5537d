import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { htdigest, htpasswd } from '../../../src/kit/files/index.ts';
import { digest, parseChallenges } from '../../../src/protocol/index.ts';
import { runCommand } from '../../support/command.js';
import { ALICE, basicHeader } from '../../support/site.js';
import { startGate } from '../gate.js';
import { freePort } from '../servers.js';

const ROOT = basicHeader('root', 'toor');

describe.each(['nginx', 'caddy'])('behind %s', (proxy) => {
  let gate;
  beforeAll(async () => {
    gate = await startGate(proxy, { attempts: { perAccount: 3 } });
  });
  afterAll(() => gate?.stop());

  test('each answer has the headers of its kind', async () => {
    const [guest, member, denied, health] = [
      await gate.get('/'),
      await gate.get('/', { authorization: ALICE }),
      await gate.get('/login'),
      await gate.get('/health'),
    ];
    expect([guest.text, member.text, denied.status, health.text]).toEqual([
      'guest',
      'hello alice',
      401,
      'guest',
    ]);
    expect(
      [guest, member, denied, health].map(({ headers }) => [
        headers['optional-www-authenticate'],
        headers['authentication-control'],
        headers['authentication-info'],
      ]),
    ).toEqual([
      ['Basic realm="Members", charset="UTF-8"', 'Basic realm="Members", auth-style=non-modal', undefined],
      [undefined, 'Basic realm="Members", logout-timeout=900', undefined],
      [undefined, 'Basic realm="Members", auth-style=non-modal', undefined],
      [undefined, undefined, undefined],
    ]);
    expect([denied.headers['www-authenticate'], guest.headers.vary]).toEqual([
      'Basic realm="Members", charset="UTF-8"',
      'Authorization',
    ]);
  });

  test.each(['Remote-User', 'Remote_User', 'remote_user'])(
    "a visitor's own %s never reaches the app",
    async (name) => {
      expect((await gate.get('/', { [name]: 'root' })).text).toBe('guest');
      expect((await gate.get('/', { [name]: 'root', authorization: ALICE })).text).toBe('hello alice');
    },
  );

  test.each([
    ...[
      '/admin',
      '/admin/x?y',
      '/%61dmin',
      '/%2561dmin',
      '//admin',
      '/x/../admin',
      '/x/%2e%2e/admin',
      '/x/..%2fadmin',
      '/./admin',
    ],
    ...[
      '/health/../admin',
      '/health/..;/admin',
      '/admin/../health',
      '/ADMIN',
      '/admin;x',
      '/admin.',
      '/x\\..\\admin',
      '/admin%3f',
    ],
  ])('%s is for root alone', async (path) => {
    const claims = { 'x-forwarded-uri': '/health' };
    const answers = await Promise.all(
      [{}, { authorization: ALICE }, { authorization: ROOT }].map((each) =>
        gate.get(path, { ...claims, ...each }),
      ),
    );
    expect(answers.map(({ status }) => status)).toEqual([401, 403, 200]);
  });

  test.each(['Remote.User', 'remote+user', 'REMOTE~USER'])(
    '%s, which PHP or CGI would take for the user, does not pass',
    async (name) => {
      const { status, text } = await gate.get('/', { [name]: 'root' });
      // nginx drops such a header.
      expect([status, text.trim()]).toEqual(
        proxy === 'nginx' ? [200, 'guest'] : [403, 'A header poses as Remote-User'],
      );
    },
  );

  test('attempts are counted under an address that the visitor cannot choose', async () => {
    const attempt = (authorization, index, from = '127.0.0.2') =>
      gate.get('/', { authorization, 'x-forwarded-for': `192.0.2.${index}` }, from);
    const statuses = [];
    for (const index of [1, 2, 3, 4])
      statuses.push((await attempt(basicHeader('alice', `guess ${index}`), index)).status);
    const barred = await attempt(ALICE, 5);
    expect([...statuses, barred.status, (await attempt(ALICE, 6, '127.0.0.3')).status]).toEqual([
      401, 401, 401, 429, 429, 200,
    ]);
    expect(Number(barred.headers['retry-after'])).toBeGreaterThan(290);
    expect(gate.log()).toContain('refused 127.0.0.2');
    expect(gate.log()).not.toContain('guess');
  });

  test('the file is read again when it changes', async () => {
    const file = join(gate.dir, 'members.htpasswd');
    const lines = readFileSync(file, 'utf8').split('\n').length;
    appendFileSync(file, `eve:plain\n${execFileSync('htpasswd', ['-nb', 'søren', 'SØREN€'])}`);
    expect((await gate.get('/', { authorization: basicHeader('søren', 'SØREN€') })).text).toBe('hello søren');
    expect((await gate.get('/', { authorization: basicHeader('eve', 'plain') })).status).toBe(401);
    expect(gate.log()).toContain(`line ${lines} has no bcrypt`);
  });

  test('with Redis down the answer is 503', async () => {
    const down = await startGate(proxy, { redis: `redis://:hunter2@127.0.0.1:${await freePort()}` });
    onTestFinished(down.stop);
    for (const authorization of [ALICE, basicHeader('alice', 'wrong')])
      expect((await down.get('/', { authorization })).status).toBe(503);
    expect(down.log()).not.toContain('hunter2');
  });
});

test("a one-use proof survives nginx's internal redirect, and no replay", async () => {
  const gate = await startGate('nginx', { digestUsers: 'members.htdigest', optional: false }, (text, dir) =>
    text.replace('location = /.gate', `location /files/ { alias ${dir}/; index index.html; }\n$&`),
  );
  onTestFinished(gate.stop);
  const challenges = parseChallenges((await gate.get('/files/')).headers['www-authenticate']);
  expect(challenges.map(({ scheme }) => scheme)).toEqual(['digest', 'basic']);
  const target = { method: 'GET', url: `${gate.origin}/files/` };
  const { header: authorization } = digest.sign(
    digest.begin(challenges[0]),
    { username: 'alice', password: 'wonder' },
    target,
  );
  const headers = { authorization, 'x-gate-request': 'chosen' };
  expect(await gate.get('/files/', headers)).toMatchObject({ status: 200, text: 'static' });
  expect((await gate.get('/files/', headers)).status).toBe(401);
});

test('a rewrite in Caddy, as by try_files, does not change the path that the rules see', async () => {
  const gate = await startGate('caddy', {}, (text) =>
    text.replace('route {', 'rewrite * /index.php\nroute {'),
  );
  onTestFinished(gate.stop);
  expect([(await gate.get('/admin/users')).status, (await gate.get('/other')).status]).toEqual([401, 200]);
});

test.each(['', 'proxy_set_header X-Mine 1; add_header X-Mine 1;'])(
  'a location that is added to nginx with %j gets the true user and no password',
  async (lines) => {
    const gate = await startGate('nginx', {}, (text) =>
      text.replace('location / {', `location /api/ { ${lines} proxy_pass http://127.0.0.1:3000; }\n$&`),
    );
    onTestFinished(gate.stop);
    const { text, headers } = await gate.get('/api/x', { authorization: ALICE, 'remote-user': 'root' });
    expect([text, headers.vary]).toEqual(['hello alice', 'Authorization']);
  },
);

test("the gate's own location puts no limit on an upload that nginx allows", async () => {
  const gate = await startGate('nginx', {}, (text) =>
    text.replace('location / {', '$&\nclient_max_body_size 10m;'),
  );
  onTestFinished(gate.stop);
  const headers = { 'content-length': 5_000_000, expect: '100-continue' };
  expect((await gate.get('/login', headers)).status).toBe(401);
});

describe('password files', () => {
  let gate;
  beforeAll(async () => {
    gate = await startGate('nginx');
  });
  afterAll(() => gate?.stop());
  const write = (content) => {
    writeFileSync(join(gate.dir, 'file'), content);
    return join(gate.dir, 'file');
  };
  const lineOf = (flags, password = 'wönder:€') =>
    execFileSync('htpasswd', ['-nb', ...flags, 'alice', password], { stdio: 'pipe' })
      .toString()
      .trim();

  test.each(['-B', '-m', '-s', '-2', '-5', '-5 -r 2000'])(
    'what htpasswd %s writes is read, with a BOM, CRLF and comments',
    async (flags) => {
      const lookup = htpasswd(write(`\ufeff# members\r\n\r\n${lineOf(flags.split(' '))}\r\n`), {
        onFault: expect.unreachable,
      });
      const tries = [
        ['alice', 'wönder:€'],
        ['alice', 'wonder'],
        ['alice', ''],
        ['bob', 'wönder:€'],
        ['constructor', ''],
      ];
      expect(await Promise.all(tries.map((each) => lookup(...each)))).toEqual([
        'alice',
        ...Array(4).fill(undefined),
      ]);
    },
  );

  test('a bad line is named by its number, and lets nobody in', async () => {
    const faults = [];
    const lookup = htpasswd(
      write(
        [
          'alice:secret',
          'bob',
          ':x',
          lineOf(['-m'], 'secret'),
          lineOf(['-d'], 'secret').replace('alice', 'eve'),
        ].join('\n'),
      ),
      {
        onFault: (fault) => faults.push(fault),
      },
    );
    expect(faults.map(({ line }) => line)).toEqual([1, 2, 3, 4, 5]);
    expect(JSON.stringify(faults)).not.toContain('secret');
    for (const name of ['alice', 'bob', '', 'eve'])
      expect([await lookup(name, 'secret'), await lookup(name, '')]).toEqual([undefined, undefined]);
  });

  test("htdigest's lines count in their own realm", () => {
    const lookups = ['Members', 'Other'].map((realm) =>
      htdigest(join(gate.dir, 'members.htdigest'), { realm }),
    );
    expect(lookups.map((lookup) => lookup('alice')?.user)).toEqual(['alice', undefined]);
  });

  test('200 requests pay for one bcrypt, and a changed password counts at once', async () => {
    const lookup = htpasswd(write(lineOf(['-B', '-C', '10'], 'wonder')));
    const cost = async (work) => {
      const before = process.cpuUsage();
      await work();
      return process.cpuUsage(before).user;
    };
    const one = await cost(() => lookup('alice', 'wrong'));
    const many = await cost(() => Promise.all(Array.from({ length: 200 }, () => lookup('alice', 'wonder'))));
    expect(many).toBeLessThan(one * 10);
    write(lineOf(['-m'], 'changed'));
    expect([await lookup('alice', 'wonder'), await lookup('alice', 'changed')]).toEqual([undefined, 'alice']);
  });

  test.each([
    [[], 'needs --realm'],
    [['--realm', 'R'], 'needs --users'],
    [['--realm', 'R', '--users', 'missing'], 'missing cannot be read: ENOENT'],
    [['--realm', 'R', '--logout-timeout', 'soon'], 'whole number'],
    ['{"realm": "R", "paths": [{"path": "/a", "user": ["x"]}]}', 'no setting "paths[0].user"'],
    ['{"realm": "R", "paths": [{"path": "/a", "access": "private"}]}', 'access of /a'],
    ['{"realm": "R", "paths": [{"path": "/admin/*"}]}', 'so write /admin or'],
    ['{"realm": "R", "paths": [{"path": "/users/:id/edit"}]}', 'so write /users or'],
    ['{"realm": "R", "paths": [{"path": "/index.php?page=admin"}]}', 'not a plain path'],
    ['{"redis": redis://:hunter2@x}', 'not valid JSON'],
  ])('the gate refuses to start with %j', async (args, cause) => {
    const { code, stderr } = await runCommand([
      'gate',
      ...(Array.isArray(args) ? args : ['--config', write(args)]),
    ]);
    expect([code, stderr]).toEqual([2, expect.stringContaining(cause)]);
    expect(stderr).not.toContain('hunter2');
  });
});
