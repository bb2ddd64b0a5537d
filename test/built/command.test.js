import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, expect, onTestFinished, test } from 'vitest';
import { version } from '../../package.json';
import { makeCertificate } from '../support/certificate.js';
import { runCommand } from '../support/command.js';
import { siteWith } from '../support/kit-site.js';
import { closeSites, reply, serve } from '../support/site.js';

afterEach(closeSites);

test('check verifies Mutual over https, and fails behind another certificate', async () => {
  const [tls, dir] = [makeCertificate(), mkdtempSync(join(tmpdir(), 'vestibule-ca-'))];
  onTestFinished(() => rmSync(dir, { recursive: true }));
  writeFileSync(join(dir, 'ca'), tls.cert);
  const check = async (site) =>
    runCommand(['check', site.url('/'), '--user', 'alice'], 'wonder\n', {
      NODE_EXTRA_CA_CERTS: join(dir, 'ca'),
    });
  expect(await check(await siteWith(['Mutual'], tls))).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('The login is accepted'),
  });
  expect(await check(await siteWith(['Mutual'], tls, makeCertificate().cert))).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('not accepted'),
  });
});

test.each([true, false])(
  "check does not take a guest's page for a login (offer repeated: %s)",
  async (repeats) => {
    const site = await serve({
      '/': (request, response) => {
        if (repeats || !request.headers.authorization)
          response.setHeader('optional-www-authenticate', 'Basic realm="R"');
        reply(request, response.setHeader('vary', 'Authorization'), 200, 'guest');
      },
    });
    const { code, stdout } = await runCommand(['check', site.url('/'), '--user', 'alice'], 'anything\n');
    expect([code, stdout.includes('The login is accepted')]).toEqual([1, false]);
    expect(stdout).toContain('Nothing shows that the login was accepted');
  },
);

test.each([
  [503, 'no usable answer'],
  [429, 'no usable answer'],
  [200, 'could not prove'],
])('check names the cause when a Mutual login gets %i and no proof', async (status, cause) => {
  const offer =
    'Mutual version=1, algorithm=iso-kam3-ec-p256-sha256, validation=host, realm="R", reason=initial';
  const site = await serve({
    '/': (request, response) =>
      request.headers.authorization
        ? reply(request, response, status, 'text')
        : reply(request, response.setHeader('www-authenticate', offer), 401, 'guest'),
  });
  expect(await runCommand(['check', site.url('/'), '--user', 'alice'], 'wonder\n')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining(cause),
  });
});

test('the command tells its version', async () => {
  expect(await runCommand(['--version'])).toMatchObject({ code: 0, stdout: `${version}\n` });
});
