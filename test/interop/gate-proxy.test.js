// The two commands of the README, from an installed package, in front of Fossil.
import { execFile } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { find } from '../../src/tools/scripts/programs.js';
import { root } from '../../src/tools/scripts/run.js';
import { eventually, intercepts, useBrowser } from '../support/browser.js';
import { makeCertificate } from '../support/certificate.js';
import { freePort, startProgram } from './servers.js';

const user = useBrowser();
const cwd = mkdtempSync(join(tmpdir(), 'vestibule-installed-'));
const command = join(cwd, 'node_modules/.bin/vestibule');
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
  ),
  FOSSIL_HOME: cwd,
  USER: 'owner',
};
function run(program, args, input) {
  const running = promisify(execFile)(program, args, { cwd, env });
  running.child.stdin.end(input);
  return running;
}
let fossil;
let upstream;

beforeAll(async () => {
  // Packed from a copy with no scripts, because a build would replace dist under the other tests.
  const {
    scripts: _scripts,
    workspaces: _workspaces,
    ...manifest
  } = JSON.parse(readFileSync(join(root, 'package.json')));
  cpSync(join(root, 'dist/lib'), join(cwd, 'source/dist/lib'), { recursive: true });
  writeFileSync(join(cwd, 'source/package.json'), JSON.stringify(manifest));
  for (const [name, text] of Object.entries({ 'package.json': '{}', ...makeCertificate() }))
    writeFileSync(join(cwd, name), text);
  const tarball = (await run('npm', ['pack', '--silent', './source'])).stdout.trim();
  await run('npm', ['install', '--prefer-offline', '--no-audit', `./${tarball}`]);

  const port = await freePort();
  upstream = `http://127.0.0.1:${port}`;
  await run(find('fossil'), ['init', '--project-name', 'Team notes', 'notes.fossil']);
  fossil = await startProgram(
    find('fossil'),
    ['server', '--https', '--nojail', '--port', `127.0.0.1:${port}`, 'notes.fossil'],
    port,
    { cwd, env },
  );
}, 180_000);
afterAll(async () => {
  await fossil?.stop();
  rmSync(cwd, { recursive: true, force: true });
});

test.for([
  ['Basic', '--users', 'Logged in'],
  ['Digest', '--digest-users', 'Logged in'],
  ['Mutual', '--verifiers', 'Logged in, server verified'],
])('a member logs in and out with %s', async ([scheme, flag, status], { skip }) => {
  if (scheme === 'Mutual' && !intercepts) skip();
  const port = await freePort();
  const origin = `https://example.test:${port}`;
  const flags = [flag, scheme, '--realm', 'Team', '--origin', origin];
  await run(command, ['user', 'add', 'alice', ...flags], 'wonder\n');
  const served = [
    '--upstream',
    upstream,
    '--port',
    port,
    '--certificate',
    'cert',
    '--key',
    'key',
    '--auth-style',
    'non-modal',
  ];
  const gate = await startProgram(command, ['gate', ...flags, ...served], port, { cwd, env });
  onTestFinished(gate.stop);

  const tab = await user.open(`${origin}/timeline`);
  await eventually(tab.status).toBe('Login needed');
  await user.logIn(tab, 'alice', 'wonder');
  await eventually(tab.status).toBe(status);
  await eventually(tab.text).toContain('Team notes');
  expect(await tab.fetch('/style.css')).toMatch(/^200/);
  expect(gate.output()).toBe(`vestibule gate: login 127.0.0.1 "alice" ${scheme} "GET /timeline"\n`);

  await user.panel.click('Log out');
  await eventually(tab.status).toBe('Login needed');
  await eventually(tab.text).toContain('Please log in');

  await user.logIn(tab, 'alice', 'wonder');
  await eventually(tab.status).toBe(status);
  await eventually(tab.text).toContain('Team notes');
  await tab.loaded();
  await tab.page.evaluate(() => void setTimeout(() => location.assign('/.logout')));
  await eventually(tab.text).toContain('You are logged out');
  await tab.go(`${origin}/timeline`);
  await eventually(tab.text).toContain('Please log in');
  await eventually(tab.status).toBe('Login needed');
});
