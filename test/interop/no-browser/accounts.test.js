// Who gets past the gate: its rules, and the command that writes its files.
import { execFileSync, spawnSync } from 'node:child_process';
import {
  appendFileSync,
  chmodSync,
  linkSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { htdigest, verifiers } from '../../../src/kit/files/index.ts';
import { serveGate } from '../../../src/kit/gate/serve.ts';
import { basic, createAuth, createVerifier } from '../../../src/kit/server/index.ts';
import { memoryStore } from '../../../src/kit/server/store.ts';
import { find } from '../../../src/tools/scripts/programs.js';
import { runCommand } from '../../support/command.js';
import { ALICE, basicHeader } from '../../support/site.js';
import { membersFolder } from '../gate.js';

const origin = 'https://example.test';
let dir;
const at = (name) => join(dir, name);
beforeEach(() => {
  dir = mkdtempSync(join(tmpdir(), 'vestibule-users-'));
});
afterEach(() => rmSync(dir, { recursive: true }));

const user = (words, password = '', flags = ['--users', at('basic')]) =>
  runCommand(['user', ...words, ...flags], `${password}\n`);
const accepts = (name, password) =>
  spawnSync(find('htpasswd'), ['-vb', at('basic'), name, password]).status === 0;

async function gateWith(config) {
  await user(['add', 'alice'], 'wonder');
  const { server, origin } = await serveGate({ realm: 'R', users: at('basic'), port: 0, ...config });
  onTestFinished(() => server.close().closeAllConnections());
  return (target, authorization = '') =>
    fetch(`${origin}/any-status`, {
      headers: { 'x-forwarded-method': 'GET', 'x-forwarded-uri': target, authorization },
    });
}

test.each(['/a', '/a/', '/%61'])(
  'of two rules for /a and %s the stricter holds, with a warning',
  async (path) => {
    const log = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    const ask = await gateWith({
      paths: [
        { path: '/a', access: 'public' },
        { path, users: ['root'] },
      ],
    });
    expect([(await ask('/a/x')).status, (await ask('/a/x', ALICE)).status]).toEqual([401, 403]);
    expect(log).toHaveBeenCalledWith(expect.stringContaining('more than one rule'));
  },
);

test('while a failure cannot be counted, no guess is judged', async () => {
  const memory = memoryStore();
  let full = true;
  const store = {
    get: memory.get,
    update: (...args) => (full ? Promise.reject(new Error('OOM')) : memory.update(...args)),
  };
  const schemes = [basic((name, password) => password === 'wonder' && name)];
  const handler = createAuth({ realm: 'R', schemes, store, attempts: true, address: () => '192.0.2.1' })
    .required()
    .wrap(() => new Response('in'));
  const guess = async (password) =>
    (await handler(new Request(origin, { headers: { authorization: basicHeader('alice', password) } })))
      .status;
  expect([await guess('wrong'), await guess('wonder')]).toEqual([503, 503]);
  full = false;
  expect([await guess('wonder'), await guess('wrong')]).toEqual([200, 401]);
});

test('a verifier that is appended replaces the old one', async () => {
  appendFileSync(at('mutual'), `alice:${'1'.repeat(66)}\n`);
  const lookup = verifiers(at('mutual'), { onFault() {} });
  appendFileSync(at('mutual'), `alice:${'2'.repeat(66)}\n`);
  expect(lookup('alice').verifier).toBe('2'.repeat(66));
  appendFileSync(at('mutual'), 'alice:\n');
  expect(lookup('alice')).toBeUndefined();
});

test("user writes each of a configuration's files as the real programs do", async () => {
  const real = await membersFolder(origin);
  onTestFinished(() => rmSync(real, { recursive: true }));
  const config = { realm: 'Members', origin, users: 'basic', digestUsers: 'digest', verifiers: 'mutual' };
  writeFileSync(at('gate.json'), JSON.stringify(config));
  const other = `alice:Other realm:${'0'.repeat(32)}\n`;
  writeFileSync(at('digest'), other);
  const run = (words, password) => user(words, password, ['--config', at('gate.json')]);
  await run(['add', 'alice'], 'first');
  await run(['add', 'søren'], 'pä$$ word');
  expect(await run(['passwd', 'alice'], 'wonder')).toEqual({
    code: 0,
    stdout: 'Changed the password of alice\n',
    stderr: '',
  });
  expect([accepts('alice', 'wonder'), accepts('alice', 'first'), accepts('søren', 'pä$$ word')]).toEqual([
    true,
    false,
    true,
  ]);
  const secretIn = (path) => htdigest(path, config)('alice').secret;
  expect(secretIn(at('digest'))).toBe(secretIn(join(real, 'members.htdigest')));
  expect(verifiers(at('mutual'))('alice').verifier).toBe(
    await createVerifier({ username: 'alice', password: 'wonder', realm: 'Members', authScope: origin }),
  );
  expect([(await run(['list'])).stdout, statSync(at('basic')).mode & 0o777]).toEqual([
    'alice\nsøren\n',
    0o600,
  ]);
  for (const name of ['alice', 'søren']) await run(['remove', name]);
  expect(['basic', 'digest', 'mutual'].map((name) => readFileSync(at(name), 'utf8'))).toEqual([
    '',
    other,
    '',
  ]);
});

test('user keeps comments, other lines and permissions, and runs at once lose nothing', async () => {
  const before = '# The team, in Z\xfcrich\r\n\r\nbob:old';
  writeFileSync(at('basic'), before, 'latin1');
  chmodSync(at('basic'), 0o640);
  const names = ['a', 'b', 'c', 'd', 'e', 'f'];
  await Promise.all(names.map((name) => user(['add', name], 'wonder')));
  const lines = readFileSync(at('basic'), 'latin1').split('\r\n');
  expect([
    lines.slice(0, 3).join('\r\n'),
    lines
      .slice(3, -1)
      .map(([first]) => first)
      .sort(),
  ]).toEqual([before, names]);
  expect([statSync(at('basic')).mode & 0o777, readdirSync(dir)]).toEqual([0o640, ['basic']]);
});

/** Linux keeps an ACL in an extended attribute. This one is `u::rw,u:33:r,g::-,m::r,o::-`. */
const ACL = '02000000 01000600ffffffff 0200040021000000 04000000ffffffff 10000400ffffffff 20000000ffffffff';
const python = (code, ...args) => execFileSync(find('python'), ['-c', `import os, sys; ${code}`, ...args]);
const setAttribute = (path, name, hex) =>
  python('os.setxattr(sys.argv[1], sys.argv[2], bytes.fromhex(sys.argv[3]))', path, name, hex);
function accessTo(path) {
  const { mode, uid, gid, nlink } = statSync(path);
  const list =
    'print(sorted((name, os.getxattr(sys.argv[1], name).hex()) for name in os.listxattr(sys.argv[1])))';
  return { mode, uid, gid, nlink, attributes: String(python(list, path)) };
}

describe.each([
  ['with GNU cp', {}],
  ['with no cp', { PATH: '' }],
])('%s', (_name, env) => {
  test.each([
    ['an ACL', () => setAttribute(at('basic'), 'system.posix_acl_access', ACL)],
    ['no ACL, in a folder that hands one down', () => setAttribute(dir, 'system.posix_acl_default', ACL)],
    ['a second name', () => linkSync(at('basic'), at('link'))],
  ])('user leaves the access to a file with %s as it was', async (_name, prepare) => {
    writeFileSync(at('basic'), '# The team\nbob:old\n', { mode: 0o640 });
    prepare();
    const before = [accessTo(at('basic')), readdirSync(dir)];
    const run = (...words) => runCommand(['user', ...words, '--users', at('basic')], 'wonder\n', env);
    for (const words of [
      ['add', 'alice'],
      ['remove', 'bob'],
    ]) {
      expect(await run(...words)).toMatchObject({ code: 0 });
      expect([accessTo(at('basic')), readdirSync(dir)]).toEqual(before);
    }
    expect(readFileSync(at('basic'), 'utf8')).toMatch(/^# The team\nalice:\S{60}\n$/);
  });
});

test('a reader that has the file open sees it as it was, and the new one has a new time', async () => {
  writeFileSync(at('basic'), 'bob:old\n');
  utimesSync(at('basic'), 0, 0);
  const reader = await open(at('basic'));
  onTestFinished(() => reader.close());
  await user(['remove', 'bob']);
  const { size, mtimeMs } = statSync(at('basic'));
  expect([await reader.readFile('utf8'), size, mtimeMs > 0]).toEqual(['bob:old\n', 0, true]);
});

test.each([
  [['add', 'bob'], 'x', 'That user exists'],
  [['passwd', 'eve'], 'x', 'no such user'],
  [['remove', 'eve'], '', 'no such user'],
  [['add', 'eve\nroot'], 'x', 'A name cannot'],
  [['add', 'a:b'], 'x', 'A name cannot'],
  [['add', 'eve'], '', 'The password is empty'],
  [['add', 'eve'], 'x'.repeat(73), '72 bytes'],
  [['add', 'eve', 'hunter2'], 'x', 'needs add NAME'],
  [['add', 'eve', '--verifiers', 'unused'], 'x', 'needs --realm'],
])('user %j is refused, and changes nothing', async (words, password, cause) => {
  writeFileSync(at('basic'), 'bob:old\n');
  const { code, stderr } = await user(words, password);
  expect([code, stderr, stderr.includes('hunter2')]).toEqual([2, expect.stringContaining(cause), false]);
  expect([readFileSync(at('basic'), 'utf8'), readdirSync(dir)]).toEqual(['bob:old\n', ['basic']]);
});

test.each([
  ['--users', `alice:Team:${'a'.repeat(32)}\n`],
  ['--users', '{\n  "realm": "Team",\n  "users": "team"\n}\n'],
  ['--users', `alice:${'a'.repeat(66)}\n`],
  ['--digest-users', '# Members\nalice:{SHA}qUqP5cyxm6YcTAhz05Hph5gvu9M=\n'],
])('%s leaves a file of another kind as it is: %j', async (flag, text) => {
  writeFileSync(at('other'), text);
  for (const words of [
    ['add', 'carl'],
    ['passwd', 'alice'],
  ])
    expect(JSON.stringify(await user(words, 'secret', [flag, at('other'), '--realm', 'Team']))).toContain(
      `the kind that ${flag} takes`,
    );
  expect(readFileSync(at('other'), 'utf8')).toBe(text);
});

test.each([
  [['--location-when-logout', '/bye', '--upstream', 'http://127.0.0.1:3000'], 'a page that needs a login'],
  [['--location-when-logout', '/bye', '--upstream', 'http://127.0.0.1:3000', '--optional'], 'is fine'],
  [['--upstream', 'http://localhost:8054'], "the gate's own port"],
])('--check with %j says "%s"', async (flags, text) => {
  await user(['add', 'alice'], 'wonder');
  const result = await runCommand(['gate', '--check', '--users', at('basic'), '--realm', 'R', ...flags]);
  expect(JSON.stringify(result)).toContain(text);
});
