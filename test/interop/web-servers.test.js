import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { eventually, useBrowser } from '../support/browser.js';
import { runCommand } from '../support/command.js';
import { startServer } from './servers.js';

const user = useBrowser();
const servers = {};
const setMode = (mode) =>
  user.send('saveSettings', {
    version: 1,
    defaults: { mode, idleMinutes: 0, logOutOnLock: false },
    sites: {},
  });

beforeAll(async () => {
  for (const name of ['apache2', 'nginx', 'lighttpd']) servers[name] = await startServer(name);
});
afterAll(() => Promise.all(Object.values(servers).map((server) => server.stop())));

describe.each([
  ['apache2', 'basic'],
  ['apache2', 'digest'],
  ['nginx', 'basic'],
  ['lighttpd', 'digest'],
])('%s with %s', (name, scheme) => {
  test.each([
    ["the browser's dialog over HTTP/1.1", 'auto', 'http', 'http/1.1'],
    ["Vestibule's prompt over HTTPS and HTTP/2", 'vestibule', 'https', 'h2'],
  ])('logs in and out through %s', async (_, mode, protocol, version) => {
    const server = servers[name];
    const url = `${protocol}://${scheme}.example.test:${server.ports[protocol === 'https' ? 1 : 0]}/${scheme}/`;
    await setMode(mode);
    server.forget();
    const tab = await user.open(url);
    await (mode === 'auto'
      ? user.answerDialog('alice', 'wonder')
      : (await user.prompt()).logIn('alice', 'wonder'));
    await eventually(tab.text).toBe('inside');
    await eventually(tab.status).toBe('Logged in');
    await eventually(server.log).toContain(`200 GET /${scheme}/pixel.gif alice`);
    expect(await tab.page.evaluate(() => performance.getEntriesByType('navigation')[0].nextHopProtocol)).toBe(
      version,
    );

    server.forget();
    await user.panel.click('Log out');
    await eventually(server.log).toContain(`401 GET /${scheme}/ -`);
    await eventually(tab.status).toBe('Login needed');
    await eventually(tab.title).not.toBe('inside');
    await user.open(`${url}again`);
    await eventually(server.log).toContain(`401 GET /${scheme}/again -`);
    expect(server.log().filter((line) => line.includes('alice'))).toEqual([]);
  });
});

describe.each(['nginx', 'apache2'])("the guide's configuration for %s", (name) => {
  const origin = () => `http://127.0.0.1:${servers[name].ports[2]}`;

  test('gives a guest view, a login, and a logout link', async () => {
    const server = servers[name];
    await setMode('auto');
    const tab = await user.open(`${origin()}/`);
    await eventually(tab.text).toBe('inside');
    await eventually(tab.status).toBe('Login offered');
    await user.logIn(tab, 'alice', 'wrong');
    await eventually(user.panel.text).toContain('was not accepted');
    expect(await user.promptCount()).toBe(0);
    await user.logIn(tab, 'alice', 'wonder');
    await eventually(user.panel.text).toMatch(/Logged in as alice\s+Logs out in 1[45]:/);
    await eventually(server.log).toContain('200 GET /pixel.gif alice');

    await tab.loaded();
    await tab.go(`${origin()}/logout`);
    await eventually(tab.status).toMatch(/Login (offered|needed)/);
    await eventually(user.rules).toEqual([]);
    await tab.loaded();
    server.forget();
    await tab.go(`${origin()}/login`);
    await eventually(server.log).toContain('401 GET /login -');
    await eventually(tab.status).toBe('Login needed');
    await user.logIn(tab, 'alice', 'wonder');
    await eventually(tab.text).toBe('inside');
  });

  test.each(['/', '/login', '/logout'])('passes vestibule check at %s', async (path) => {
    const { code, stdout } = await runCommand(
      ['check', origin() + path, '--user', 'alice', '--json'],
      'wonder\n',
    );
    const findings = JSON.parse(stdout).responses.flatMap((response) =>
      response.findings.map((finding) => finding.code),
    );
    expect([code, findings]).toEqual([0, ['basic-over-http']]);
  });
});
