// The readers of password files, beside the programs that write and check them.
import { execFile, execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';
import fc from 'fast-check';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { htdigest, htpasswd } from '../../../dist/lib/files.js';
import { basic, createAuth } from '../../../dist/lib/server.js';
import { find } from '../../../src/tools/scripts/programs.js';
import { basicHeader } from '../../support/site.js';

const dir = mkdtempSync(join(tmpdir(), 'vestibule-files-'));
afterAll(() => rmSync(dir, { recursive: true }));
let count = 0;
function fileOf(...lines) {
  const path = join(dir, String(count++));
  writeFileSync(path, `${lines.join('\n')}\n`);
  return path;
}
const output = (program, args, input) =>
  execFileSync(program, args, { input, stdio: 'pipe' }).toString().trim();
const lineOf = (name, password, ...flags) => output(find('htpasswd'), ['-ni', ...flags, name], password);

function siteOn(path, options) {
  const handler = createAuth({
    realm: 'R',
    schemes: [basic(htpasswd(path))],
    address: () => '192.0.2.1',
    ...options,
  })
    .required()
    .wrap(() => new Response());
  return async (...login) =>
    (await handler(new Request('http://a.test/', { headers: { authorization: basicHeader(...login) } })))
      .status;
}

const PASSWORDS = [
  ...[1, 31, 32, 33, 64, 72, 73, 96, 128, 200].map((length) => 'abcdefg'.repeat(40).slice(0, length)),
  ...['cafe\u0301', 'caf\u00e9 cafe\u0301', '\u212bngstr\u00f6m', 'ü'.repeat(16)],
  ...fc.sample(fc.string({ unit: 'grapheme', minLength: 1, maxLength: 12 }), { seed: 7617, numRuns: 6 }),
];

test.each(['-B', '-m', '-s', '-2', '-5', '-2 -r 1234'])(
  'with %s, a login is what htpasswd -v accepts',
  async (flags) => {
    const path = fileOf(
      ...PASSWORDS.map((password, index) => lineOf(`u${index}`, password, ...flags.split(' '))),
    );
    const attempt = siteOn(path);
    for (const [index, password] of PASSWORDS.entries()) {
      for (const given of [password, `${password}x`]) {
        const accepted =
          spawnSync(find('htpasswd'), ['-vi', path, `u${index}`], { input: given }).status === 0;
        expect([given, await attempt(`u${index}`, given)]).toEqual([given, accepted ? 200 : 401]);
      }
    }
  },
);

test('a client that composes its characters gets in where the hash is of decomposed ones', async () => {
  expect(await siteOn(fileOf(lineOf('alice', 'cafe\u0301', '-B')))('alice', 'caf\u00e9')).toBe(200);
});

test('{SSHA} and salts with any character work', async () => {
  const ssha = Buffer.concat([createHash('sha1').update('wondersalt').digest(), Buffer.from('salt')]);
  const hashes = [
    `{SSHA}${ssha.toString('base64')}`,
    ...['-apr1', '-1', '-5', '-6'].map((kind) =>
      output('openssl', ['passwd', kind, '-salt', 'a-b_c+', 'wonder']),
    ),
  ];
  for (const hash of hashes) {
    const attempt = siteOn(fileOf(`alice:${hash}`));
    expect([hash, await attempt('alice', 'wonder'), await attempt('alice', 'wrong')]).toEqual([
      hash,
      200,
      401,
    ]);
  }
});

test('the users of other hashes are named at the start, with the way to mend it', () => {
  const faults = [];
  htpasswd(fileOf('ann:{PLAIN}hunter2', lineOf('bob', 'x', '-d'), 'cy:$y$j9T$salt$hash', 'hunter2'), {
    onFault: (fault) => faults.push(fault),
  });
  expect(faults.map(({ username }) => username)).toEqual(['ann', 'bob', 'cy', undefined]);
  expect(faults[1].message).toMatch(/line 2 .*"bob" cannot log in.*vestibule user passwd/);
  expect(JSON.stringify(faults)).not.toContain('hunter2');
});

test('htpasswd may rewrite the file while a member browses', async () => {
  const hash = lineOf('x', 'wonder').slice(2);
  const path = fileOf(...Array.from({ length: 500 }, (_, index) => `u${index}:${hash}`), `alice:${hash}`);
  const attempt = siteOn(path, { attempts: true });
  const statuses = new Set();
  for (let edit = 0; edit < 40; edit++) {
    let done = false;
    const editing = promisify(execFile)(find('htpasswd'), ['-b', path, 'u0', `new ${edit}`]).finally(() => {
      done = true;
    });
    while (!done)
      statuses.add((await Promise.all([attempt('alice', 'wonder'), new Promise(setImmediate)]))[0]);
    await editing;
  }
  expect([...statuses]).toEqual([200]);
});

test('a file that stays empty counts no failure, and a removal holds at once', async () => {
  const path = fileOf(lineOf('alice', 'wonder'), lineOf('bob', 'wonder'));
  const whole = readFileSync(path);
  const attempt = siteOn(path, { attempts: { perAccount: 1 } });
  writeFileSync(path, '');
  expect(await Promise.all(Array.from({ length: 12 }, () => attempt('alice', 'wonder')))).toEqual(
    Array(12).fill(503),
  );
  writeFileSync(path, whole);
  expect(await attempt('alice', 'wonder')).toBe(200);
  output(find('htpasswd'), ['-D', path, 'bob']);
  expect(await attempt('bob', 'wonder')).toBe(401);
  writeFileSync(`${path}.new`, '');
  renameSync(`${path}.new`, path);
  expect(await attempt('alice', 'wonder')).toBe(401);
});

test('a Digest file that is cut in a line refuses nobody, until it has stayed so for a minute', () => {
  const lines = ['alice', 'bob'].map((name) => `${name}:R:${'0'.repeat(32)}`);
  const path = fileOf(...lines);
  const lookup = htdigest(path, { realm: 'R', onFault() {} });
  writeFileSync(path, lines.join('\n').slice(0, -5));
  expect(lookup('alice').user).toBe('alice');
  expect(() => lookup('bob')).toThrow('half written');
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 61_000 });
  onTestFinished(() => vi.useRealTimers());
  expect(lookup('bob')).toBeUndefined();
});

test('hashes run in a thread, a known member waits for none, and a flood gets 503', async () => {
  const attempt = siteOn(fileOf(lineOf('alice', 'wonder', '-B', '-C', '6')));
  await attempt('alice', 'wonder');
  const heard = vi.spyOn(Worker.prototype, 'emit');
  onTestFinished(() => heard.mockRestore());
  const order = [];
  const guesses = Array.from({ length: 100 }, async (_, index) => order.push(await attempt('alice', index)));
  await Promise.all([...guesses, attempt('alice', 'wonder').then((status) => order.push(status))]);
  const hashed = order.filter((status) => status === 401).length;
  expect([new Set(order), order.indexOf(200) < order.indexOf(401), hashed <= 68]).toEqual([
    new Set([200, 401, 503]),
    true,
    true,
  ]);
  expect(heard.mock.calls.filter(([name]) => name === 'message')).toHaveLength(hashed);
});

test('in a file of mixed hashes, a refusal costs the same whatever the name', async () => {
  const lookup = htpasswd(fileOf(lineOf('first', 'x', '-m'), lineOf('later', 'x', '-B', '-C', '10')));
  // Processor time, and the least of several, so that a busy machine does not count.
  async function cost(name) {
    const times = [];
    for (const guess of 'abcde') {
      const before = process.cpuUsage();
      await lookup(name, guess);
      times.push(process.cpuUsage(before).user);
    }
    return Math.min(...times);
  }
  const costs = [await cost('first'), await cost('later'), await cost('nobody')];
  expect(Math.max(...costs) / Math.min(...costs)).toBeLessThan(2);
});
