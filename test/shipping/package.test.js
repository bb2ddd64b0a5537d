import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { unzipSync } from 'fflate';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { BUILDS, root } from '../../src/tools/scripts/run.js';

const scratch = mkdtempSync(join(tmpdir(), 'vestibule-shipping-'));
const [first, second] = [join(scratch, 'checkout'), join(scratch, 'from-archive')];
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(NODE_ENV|VITEST|npm_(package|lifecycle|config_local_prefix))/.test(name),
  ),
);
const run = async (cwd, command, args, more) =>
  (
    await promisify(execFile)(command, args, {
      cwd,
      env: { ...env, npm_config_prefer_offline: 'true', ...more },
      maxBuffer: 1e8,
    })
  ).stdout;
const hashes = (folder) =>
  Object.fromEntries(
    readdirSync(join(folder, 'release')).map((name) => [
      name,
      createHash('sha256')
        .update(readFileSync(join(folder, 'release', name)))
        .digest('hex'),
    ]),
  );
const zip = (label) =>
  join(
    first,
    'release',
    readdirSync(join(first, 'release')).find((name) => name.endsWith(`-${label}.zip`)),
  );

// A copy, because a build here would replace dist under the browser tests.
beforeAll(async () => {
  cpSync(root, first, {
    recursive: true,
    filter: (path) => !/^(node_modules|dist|release|\.git)$/.test(path.slice(root.length)),
  });
  await run(first, 'git', ['init', '-q']);
  await run(first, 'git', ['add', '-A']);
  await run(first, 'git', [
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.test',
    'commit',
    '-qm',
    'Snapshot',
  ]);
  await run(first, 'npm', ['run', 'package']);
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test('the source archive rebuilds every zip byte for byte, in another folder and time zone', async () => {
  for (const [name, bytes] of Object.entries(unzipSync(readFileSync(zip('source'))))) {
    mkdirSync(dirname(join(second, name)), { recursive: true });
    writeFileSync(join(second, name), bytes);
  }
  await run(second, 'npm', ['run', 'package'], { TZ: 'Asia/Tokyo' });
  expect(Object.keys(hashes(first))).toHaveLength(4);
  expect(hashes(second)).toEqual(hashes(first));
});

test.each(BUILDS)('the %s zip holds its icons, its licence and those of its libraries', (build) => {
  const files = unzipSync(readFileSync(zip(build)));
  const text = (name) => Buffer.from(files[name]).toString();
  for (const [size, path] of Object.entries(JSON.parse(text('manifest.json')).icons))
    expect(Buffer.from(files[path]).readUInt32BE(16)).toBe(Number(size));
  expect(text('LICENSE')).toContain('MIT');
  for (const name of ['@noble/hashes', 'papaparse', 'preact', 'webextension-polyfill'])
    expect(text('THIRD-PARTY-LICENSES.md')).toContain(`## ${name} `);
});

test('a fresh clone installs only what the build needs', () => {
  const { packages } = JSON.parse(readFileSync(join(first, 'node_modules/.package-lock.json'), 'utf8'));
  expect(Object.keys(packages).length).toBeLessThan(100);
});

test("signing uploads the build under an id that follows from the user's account alone", async () => {
  const uploads = [];
  const mozilla = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    const form = await new Response(body, { headers: request.headers }).formData();
    const files = unzipSync(new Uint8Array(await form.get('upload').arrayBuffer()));
    const { iss } = JSON.parse(Buffer.from(request.headers.authorization.split('.')[1], 'base64url'));
    const manifest = JSON.parse(Buffer.from(files['manifest.json']));
    uploads.push({ iss, path: request.url, channel: form.get('channel'), manifest });
    response.writeHead(400, { 'content-type': 'application/json' }).end('{"detail":"The test ends here"}');
  }).listen(0, '127.0.0.1');
  await once(mozilla, 'listening');
  const { stdout, stderr } = await run(second, 'npm', ['run', 'sign'], {
    WEB_EXT_API_KEY: 'user:1234:5',
    WEB_EXT_API_SECRET: 'hush-hush',
    WEB_EXT_AMO_BASE_URL: `http://127.0.0.1:${mozilla.address().port}/api/v5/`,
  }).catch((error) => error);
  mozilla.close();
  expect(stdout + stderr).toContain('The test ends here');
  expect(stdout + stderr).not.toContain('hush-hush');
  // Another id for this account would cost its user the saved logins.
  const gecko = { id: 'vestibule@56157f98a31f90cd8ff5' };
  const manifest = {
    version: expect.stringMatching(/^(\d+\.){3}\d{1,9}$/),
    browser_specific_settings: { gecko },
  };
  expect(uploads).toMatchObject([
    { iss: 'user:1234:5', path: '/api/v5/addons/upload/', channel: 'unlisted', manifest },
  ]);
});

test('web-ext lint has no errors, and no warning but for innerHTML in Preact', async () => {
  const report = await run(
    first,
    join(root, 'node_modules/.bin/web-ext'),
    ['lint', '--source-dir', 'dist/firefox', '--output', 'json', '--no-config-discovery'],
    { NO_UPDATE_NOTIFIER: '1' },
  );
  const { errors, warnings } = JSON.parse(report);
  // Preact can set markup, for a property that our source is not allowed to use. Each bundle has it once.
  const isPreacts = ({ code, file }) =>
    code === 'UNSAFE_VAR_ASSIGNMENT' &&
    readFileSync(join(first, 'dist/firefox', file), 'utf8').includes('dangerouslySetInnerHTML');
  expect([errors, warnings.filter((each) => !isPreacts(each))]).toEqual([[], []]);
  expect(new Set(warnings.map(({ file }) => file)).size).toBe(warnings.length);
});

const PROGRAM = `
import { type Challenge, parseChallenges } from 'vestibule-http-auth/protocol';
import { basic, createAuth } from 'vestibule-http-auth/server';
import { createFetch } from 'vestibule-http-auth/client';
import { htpasswd } from 'vestibule-http-auth/files';
const ours: typeof fetch = createFetch({ token: 'x' });
if (!ours || !htpasswd) throw new Error('An export is missing');
const auth = createAuth({ realm: 'R', schemes: [basic((name) => ({ name }))] });
const response = await auth.required().wrap((_request, user) => new Response(user.name))(new Request('http://a.test/'));
const challenges: Challenge[] = parseChallenges(response.headers.get('www-authenticate') ?? '');
// @ts-expect-error The declarations are real, not "any".
challenges[0]?.nothing;
console.log(response.status, challenges[0]?.params.get('realm'));
`;

test.each([
  [
    'npm pack',
    async () => join(first, (await run(first, 'npm', ['pack', '--silent'])).trim().split('\n').at(-1)),
  ],
  ['a git URL', async () => `git+file://${first}`],
])(
  'the library and the command install from %s, with types and without the build tools',
  async (name, source) => {
    const project = join(scratch, name.replaceAll(' ', '-'));
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
    writeFileSync(join(project, 'main.ts'), PROGRAM);
    await run(project, 'npm', ['install', await source()]);
    await run(project, join(root, 'node_modules/.bin/tsc'), [
      'main.ts',
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
    ]);
    expect(await run(project, 'node', ['main.js'])).toBe('401 R\n');
    expect(await run(project, 'npx', ['--no', '--', 'vestibule', '--help'])).toContain('vestibule check URL');
    expect(
      ['vite', 'preact', 'typescript', 'puppeteer-core'].filter((tool) =>
        existsSync(join(project, 'node_modules', tool)),
      ),
    ).toEqual([]);
  },
);
