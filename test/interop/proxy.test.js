import { afterAll, describe, expect, test } from 'vitest';
import { eventually, settle, useBrowser } from '../support/browser.js';
import { makeCertificate } from '../support/certificate.js';
import { ALICE, basicHeader, basicRealm, publicPage, serve } from '../support/site.js';
import { startServer } from './servers.js';

let squid;
const user = useBrowser(async () => {
  squid = await startServer('squid');
  const script = `function FindProxyForURL(url, host) { return host === "proxied.test" ? "PROXY 127.0.0.1:${squid.ports[0]}" : "DIRECT"; }`;
  return { proxy: `data:application/x-ns-proxy-autoconfig;base64,${btoa(script)}` };
});
afterAll(() => squid.stop());

const setMode = (mode) =>
  user.send('saveSettings', {
    version: 1,
    defaults: { mode, idleMinutes: 0, logOutOnLock: false },
    sites: {},
  });
const proxyOrigin = () => `http://127.0.0.1:${squid.ports[0]}`;
const refusals = () => squid.log().filter((line) => line.startsWith('407'));

// A tunnel that the server keeps open needs no login, so this one closes each.
const closing = (route) => (request, response) => route(request, response.setHeader('connection', 'close'));

// First, because any logout from the proxy pauses its automatic login.
test('a saved login answers the proxy by itself', async () => {
  const site = await serve({ '/': closing(publicPage()) }, { host: 'proxied.test' });
  await user.send('putEntries', [
    {
      id: 'proxy',
      origin: proxyOrigin(),
      proxy: true,
      username: 'alice',
      password: 'wonder',
      automatic: true,
    },
  ]);
  await eventually((await user.open(site.url('/'))).text).toBe('public');
  await eventually(squid.log).toContain(`200 GET ${site.url('/')} alice`);
  await user.send('removeEntry', 'proxy');
});

describe.each([
  ['http', undefined],
  ['CONNECT', makeCertificate()],
])('squid, for %s', (_, tls) => {
  test.each(['auto', 'vestibule'])('logs in and out, asked by %s', async (mode) => {
    await setMode(mode);
    const site = await serve(
      {
        '/': closing(publicPage()),
        '/in/': closing(
          basicRealm({ realm: 'Office proxy', users: { bob: 'builder' }, control: 'auth-style=non-modal' }),
        ),
      },
      { host: 'proxied.test', tls },
    );
    squid.forget();
    const tab = await user.open(site.url('/'));
    if (mode === 'auto') {
      await user.answerDialog('alice', 'wonder');
    } else {
      const prompt = await user.prompt();
      expect(await prompt.text()).toMatch(
        new RegExp(`^${proxyOrigin()}\\s+This proxy needs a login[^]*The proxy says Office proxy`),
      );
      await prompt.logIn('alice', 'wrong');
      await eventually(prompt.text).toContain('was not accepted');
      await prompt.logIn('alice', 'wonder');
    }
    await eventually(tab.text).toBe('public');
    await eventually(user.panel.text).toMatch(new RegExp(`${proxyOrigin()} Proxy`));
    await eventually(() => squid.log().some((line) => /^200 .* alice$/.test(line))).toBe(true);

    // The site has the proxy's realm, and still neither gets the other's login.
    const member = await user.logInAt(site.url('/in/'), 'bob', 'builder');
    expect(await member.text()).toBe('hello bob');
    expect(
      site.log.filter(
        ({ authorization, proxyAuthorization }) => authorization === ALICE || proxyAuthorization,
      ),
    ).toEqual([]);
    expect(site.signed().at(-1).authorization).toBe(basicHeader('bob', 'builder'));
    expect(squid.log().filter((line) => line.endsWith('bob'))).toEqual([]);

    await user.panel.click(`Log out of ${proxyOrigin()}`);
    await eventually(user.panel.text).not.toContain(proxyOrigin());
    await settle();
    squid.forget();
    site.forget();
    await user.open(site.url('/after'));
    await eventually(() => refusals().length).toBeGreaterThan(0);
    await settle();
    expect([site.log, squid.log().filter((line) => /^(407|200 GET).* alice$/.test(line))]).toEqual([[], []]);
  });
});
