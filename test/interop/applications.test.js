// Real applications: one that trades a login for a cookie, and one that calls another host's API.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { find } from '../../src/tools/scripts/programs.js';
import { savedToken, serveApi } from '../support/api.js';
import { eventually, useBrowser } from '../support/browser.js';
import { publicPage, savedLogin, serve } from '../support/site.js';
import { freePort, startProgram } from './servers.js';

const user = useBrowser();
afterEach(() => user.emptyVault());

test.for(['a saved login', 'an address with the password'])(
  'Log out holds on NZBGet, after %s',
  async (way, { onTestFinished }) => {
    const [dir, port] = [mkdtempSync(join(tmpdir(), 'vestibule-nzbget-')), await freePort()];
    const options = {
      MainDir: dir,
      WebDir: '/usr/share/nzbget/webui',
      ConfigTemplate: '/usr/share/nzbget/webui/nzbget.conf',
      ControlIP: '127.0.0.1',
      ControlPort: port,
      ControlUsername: 'alice',
      ControlPassword: 'wonder',
      OutputMode: 'log',
      WriteLog: 'none',
      UpdateCheck: 'none',
    };
    const args = Object.entries(options).flatMap(([name, value]) => ['-o', `${name}=${value}`]);
    const server = await startProgram(find('nzbget'), ['-n', '-s', ...args], port);
    onTestFinished(async () => {
      await server.stop();
      rmSync(dir, { recursive: true });
    });
    const origin = `http://nzbget.test:${port}`;
    const cookies = async () => (await user.api('cookies.getAll', { url: origin })).map(({ name }) => name);
    if (way === 'a saved login') await user.save([savedLogin({ origin })]);
    const tab = await user.open(way === 'a saved login' ? origin : origin.replace('//', '//alice:wonder@'));
    await eventually(tab.title).toMatch(/^NZBGet/);
    await eventually(cookies).toContain('Auth-Token');
    await tab.loaded();
    await eventually(user.panel.text).toContain('Logged in as alice');

    await user.panel.click('Log out');
    await eventually(tab.status).toBe('Login needed');
    await eventually(cookies).not.toContain('Auth-Token');
    await eventually(tab.title).not.toMatch(/^NZBGet/);
    await tab.close();
    await (await user.open()).go(`${origin}/index.html`);
    await eventually((await user.prompt()).text).toContain(origin);
  },
);

test('Swagger UI calls an API with a saved token', async () => {
  const api = await serveApi();
  const spec = {
    openapi: '3.0.0',
    info: { title: 'Orders', version: '1' },
    servers: [{ url: api.origin }],
    paths: { '/orders': { get: { responses: { 200: { description: 'The orders' } } } } },
  };
  const config = JSON.stringify({
    spec,
    dom_id: '#ui',
    tryItOutEnabled: true,
    docExpansion: 'full',
    validatorUrl: null,
  });
  const bundle = readFileSync(createRequire(import.meta.url).resolve('swagger-ui-dist/swagger-ui-bundle.js'));
  const docs = await serve(
    {
      '/': publicPage(
        `<div id="ui"></div><script src="/bundle.js"></script><script>SwaggerUIBundle(${config})</script>`,
      ),
      '/bundle.js': (_request, response) =>
        response.writeHead(200, { 'content-type': 'text/javascript' }).end(bundle),
    },
    { host: 'docs.example.test' },
  );
  await user.save([savedToken(api)]);
  const tab = await user.open(docs.url('/'));
  await eventually(tab.text, 30_000).toContain('Execute');
  const execute = async () => (await tab.page.$('button.execute')).click();
  await execute();
  await eventually(tab.text).toMatch(/401[\s\S]*denied/);
  await eventually(user.panel.text).toContain(`This page called ${api.origin} and got 401.`);
  await user.panel.click('Let this page use Orders');
  await eventually(tab.status).toMatch(/^Logged in/);
  await execute();
  await eventually(tab.text).toMatch(/200\s+Response body[\s\S]*orders/);
  expect(api.sentTo('/orders')).toEqual([undefined, 'Bearer secret']);
});
