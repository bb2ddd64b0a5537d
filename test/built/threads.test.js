import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { hashSync } from 'bcryptjs';
import { expect, onTestFinished, test } from 'vitest';

/** Prints each check's user, and how many answers have come from a thread by then. */
const scriptWith = (steps) => `
import { closeSync, openSync } from 'node:fs';
import { mock } from 'node:test';
import { Worker } from 'node:worker_threads';
import { htpasswd } from '${new URL('../../dist/lib/files.js', import.meta.url)}';

mock.timers.enable({ apis: ['Date'], now: Date.now() });
const posted = mock.method(Worker.prototype, 'postMessage');
const emitted = mock.method(Worker.prototype, 'emit');
const answers = () => emitted.mock.calls.filter(({ arguments: [name] }) => name === 'message').length;
const lookup = htpasswd(process.argv[1]);
const results = [];
const check = async (password) => results.push([(await lookup('alice', password)) ?? null, answers()]);
${steps}
console.log(JSON.stringify(results));`;

async function resultsOf(steps) {
  const dir = mkdtempSync(join(tmpdir(), 'vestibule-threads-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  writeFileSync(join(dir, 'users'), `alice:${hashSync('wonder', 4)}\n`);
  const node = [process.execPath, '--input-type=module', '--eval', scriptWith(steps), join(dir, 'users')];
  const { stdout } = await promisify(execFile)('sh', ['-c', 'ulimit -n 128 && exec "$@"', 'sh', ...node]);
  return JSON.parse(stdout);
}

test('a thread that could not start for want of a file descriptor is tried again', async () => {
  const steps = `
    const held = [];
    try {
      for (;;) held.push(openSync('/dev/null'));
    } catch {}
    await check('wonder');
    for (const descriptor of held) closeSync(descriptor);
    mock.timers.tick(1000);
    await check('wrong');
    await check('wrong again');`;
  expect(await resultsOf(steps)).toEqual([
    ['alice', 0],
    [null, 1],
    [null, 2],
  ]);
});

test('a thread that ends in the middle of a check loses no answer, and is replaced', async () => {
  const steps = `
    posted.mock.mockImplementationOnce(function () {
      this.terminate();
    });
    await check('wonder');
    mock.timers.tick(1000);
    await check('wrong');`;
  expect(await resultsOf(steps)).toEqual([
    ['alice', 0],
    [null, 1],
  ]);
});
