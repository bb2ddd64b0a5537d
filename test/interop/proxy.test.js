import { afterAll, describe, expect, test } from 'vitest';
import { eventually, isFirefox, useBrowser } from '../support/browser.js';
import { makeCertificate } from '../support/certificate.js';
import { ALICE, basicHeader, basicRealm, publicPage, savedLogin, serve } from '../support/site.js';
import { startServer } from './servers.js';

const squids = {};
const loggedOut = new Set();
const user = useBrowser(async () => {
  let script = '';
  for (const scheme of ['basic', 'digest']) {
    squids[scheme] = await startServer('squid', scheme);
    script += `if (host === "${scheme}.proxied.test") return "PROXY 127.0.0.1:${squids[scheme].ports[0]}";`;
  }
  const pac = `function FindProxyForURL(url, host) { ${script} return "DIRECT"; }`;
  return { proxy: `data:application/x-ns-proxy-autoconfig;base64,${btoa(pac)}` };
});
afterAll(() => Promise.all(Object.values(squids).map((squid) => squid.stop())));

const setMode = (mode) =>
  user.send('saveSettings', {
    version: 1,
    defaults: { mode, idleMinutes: 0, logOutOnLock: false },
    sites: {},
  });
const originOf = (squid) => `http://127.0.0.1:${squid.ports[0]}`;

// A tunnel that the server keeps open needs no login, so this one closes each.
const closing = (route) => (request, response) => route(request, response.setHeader('connection', 'close'));

test.runIf(isFirefox)(
  "with the optional permission, a saved login answers for Firefox's own requests",
  async () => {
    const squid = squids.basic;
    const site = await serve({ '/': closing(publicPage()) }, { host: 'basic.proxied.test' });
    const [{ id }] = await user.save([savedLogin({ origin: originOf(squid) }, { proxy: true })]);
    const options = await user.openPage('options');
    await eventually(options.text).toContain('Allow access to proxies');
    const middle = () => {
      const { x, y, width, height } = document.querySelector('.note button').getBoundingClientRect();
      return [mozInnerScreenX + x + width / 2, mozInnerScreenY + y + height / 2].map(
        (each) => `${Math.round(each)}`,
      );
    };
    await user.desktop.run('xdotool', 'mousemove', ...(await options.evaluate(middle)), 'click', '1');
    await eventually(options.text).not.toContain('Allow access to proxies');
    await user.stopBackground();
    expect(await user.inBrowserWindow(`fetch('${site.url('/own')}').then(({ status }) => status)`)).toBe(200);
    await eventually(squid.log).toContain(`200 GET ${site.url('/own')} alice`);
    // No response to Firefox's own requests is shown, so the first page proves the login.
    await eventually((await user.open(site.url('/'))).text).toBe('public');
    await user.panel.unfold({ label: 'Log out of everything' });
    await eventually(user.panel.text).toContain(`${originOf(squid)} Proxy`);
    await user.send('editEntries', { remove: [id] });
  },
);

// Early, because any logout from the proxy pauses its automatic login.
test.each(['basic', 'digest'])('a saved login answers a %s proxy by itself', async (scheme) => {
  const squid = squids[scheme];
  const site = await serve({ '/': closing(publicPage()) }, { host: `${scheme}.proxied.test` });
  const [{ id }] = await user.save([savedLogin({ origin: originOf(squid) }, { proxy: true })]);
  await eventually((await user.open(site.url('/'))).text).toBe('public');
  await eventually(squid.log).toContain(`200 GET ${site.url('/')} alice`);
  await user.send('editEntries', { remove: [id] });
});

describe.each([
  ['basic', 'http'],
  ['basic', 'CONNECT'],
  ['digest', 'http'],
  ['digest', 'CONNECT'],
])('squid with %s, for %s', (scheme, method) => {
  const tls = method === 'CONNECT' ? makeCertificate() : undefined;

  test.each(['auto', 'vestibule'])('logs in and out, asked by %s', async (mode) => {
    const squid = squids[scheme];
    await setMode(mode);
    const site = await serve(
      {
        '/': closing(publicPage()),
        '/in/': closing(
          basicRealm({ realm: 'Office proxy', users: { bob: 'builder' }, control: 'auth-style=non-modal' }),
        ),
      },
      { host: `${scheme}.proxied.test`, tls },
    );
    squid.forget();
    const tab = await user.open(site.url('/'));
    if (mode === 'auto') {
      // After a logout from this proxy, Vestibule asks until it is told to let the browser.
      if (loggedOut.has(scheme)) await (await user.prompt()).click('Let the browser');
      await user.answerDialog('alice', 'wonder');
    } else {
      const prompt = await user.prompt();
      expect(await prompt.text()).toMatch(
        new RegExp(
          `^Vestibule\\s+${originOf(squid)}\\s+This proxy needs a login[^]*The proxy says Office proxy`,
        ),
      );
      await prompt.logIn('alice', 'wrong');
      await eventually(prompt.text).toContain('was not accepted');
      await prompt.logIn('alice', 'wonder');
    }
    await eventually(tab.text).toBe('public');
    await user.panel.unfold({ label: 'Log out of everything' });
    await eventually(user.panel.text).toMatch(new RegExp(`${originOf(squid)} Proxy[^]*open connections`));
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

    await user.panel.click(`Log out of ${originOf(squid)}`);
    loggedOut.add(scheme);
    await eventually(user.panel.text).not.toContain(originOf(squid));
    await user.caughtUp();
    squid.forget();
    site.forget();
    await user.open(site.url('/after'));
    await eventually(squid.log).toContainEqual(expect.stringMatching(/^407/));
    await user.caughtUp();
    expect([site.log, squid.log().filter((line) => /^(407|200 GET).* alice$/.test(line))]).toEqual([[], []]);
  });
});

test("a saved login that is not marked as a proxy's is named, and one click mends it", async () => {
  const squid = squids.basic;
  await setMode('vestibule');
  const site = await serve({ '/': closing(publicPage()) }, { host: 'basic.proxied.test' });
  const [{ id }] = await user.save([savedLogin({ origin: originOf(squid) })]);
  const tab = await user.open(site.url('/'));
  const prompt = await user.prompt();
  await eventually(prompt.text).toContain('not marked as a proxy');
  await prompt.click('Use it for this proxy');
  await eventually(tab.text).toBe('public');
  await eventually(squid.log).toContain(`200 GET ${site.url('/')} alice`);
  expect(await user.entries()).toMatchObject([{ id, proxy: true }]);
});
