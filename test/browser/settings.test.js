import { expect, test } from 'vitest';
import { eventually, IDLE, isFirefox, useBrowser } from '../support/browser.js';
import { digestRealm } from '../support/digest-realm.js';
import { GECKO_ID } from '../support/launch-options.js';
import { basicRealm, serve } from '../support/site.js';

const user = useBrowser();

async function setFor(site, fields) {
  const options = await user.openPage('options');
  await options.click('Settings');
  await options.fill('site', site.origin);
  await options.click('Add site');
  await eventually(options.text).toContain(site.origin);
  const before = JSON.stringify(await user.send('settings'));
  for (const [name, value] of Object.entries(fields))
    await options.fill(name, value, `[aria-label="${site.origin}"]`);
  await eventually(async () => JSON.stringify(await user.send('settings'))).not.toBe(before);
  return options;
}

test("Vestibule's prompt can take a plain site, and still does after it has been turned off and on", async () => {
  const site = await serve({ '/': basicRealm() });
  const options = await setFor(site, { mode: 'Vestibule’s prompt' });
  const modeNow = async () => (await user.send('settings')).sites[site.origin].mode;
  for (const off of [true, false]) {
    await options.fill('off', off, `[aria-label="${site.origin}"]`);
    await eventually(modeNow).toBe(off ? 'off' : 'vestibule');
  }
  await user.stopBackground();
  const tab = await user.open(site.url('/'));
  await (await user.prompt()).logIn('alice', 'wonder');
  await eventually(tab.text).toBe('hello alice');
});

test.each([
  [{ always: true }, /^Logged in$/],
  [{ off: true }, IDLE],
])('%j leaves an RFC 8053 site to the dialog', async (fields, status) => {
  const site = await serve({ '/': basicRealm({ control: 'auth-style=non-modal' }) });
  await setFor(site, fields);
  const tab = await user.open(site.url('/'));
  await user.answerDialog('alice', 'wonder');
  await eventually(tab.text).toBe('hello alice');
  await user.caughtUp();
  await eventually(tab.status).toMatch(status);
});

test("the user's idle time logs out, unless the site has a timeout of its own", async () => {
  const [silent, timed] = [
    await serve({ '/': basicRealm({ optional: true }) }),
    await serve({ '/': basicRealm({ optional: true, control: 'logout-timeout=600' }) }),
  ];
  const tabs = [await user.logInAt(silent.url('/')), await user.logInAt(timed.url('/'))];
  const settings = await user.send('settings');
  const idle = { idleMinutes: 2 / 60 };
  await user.send('saveSettings', { ...settings, sites: { [silent.origin]: idle, [timed.origin]: idle } });
  await eventually(tabs[0].status).toBe('Login offered');
  expect([await tabs[0].fetch('/data'), await tabs[1].fetch('/data')]).toEqual([
    '200 guest',
    '200 hello alice',
  ]);
});

test.skipIf(isFirefox)('a locked screen logs out of the sites that ask for it', async () => {
  const [locking, staying] = [
    await serve({ '/': basicRealm({ optional: true }) }),
    await serve({ '/': basicRealm({ optional: true }) }),
  ];
  await setFor(locking, { lock: true });
  const tabs = [await user.logInAt(locking.url('/')), await user.logInAt(staying.url('/'))];
  await user.desktop.run('xset', 's', 'activate');
  await eventually(tabs[0].status).toBe('Login offered');
  await user.desktop.run('xset', 's', 'reset');
  expect([await tabs[0].fetch('/data'), await tabs[1].fetch('/data')]).toEqual([
    '200 guest',
    '200 hello alice',
  ]);
});

test('the inspector explains each exchange, and masks secrets also when copied', async () => {
  const site = await serve({
    '/': digestRealm({ optional: true, control: 'logout-timeout=60, colour=red, auth-style=sideways' }),
  });
  const sidePanel = await user.openPage('side-panel');
  await user.logInAt(site.url('/?token=hunter2'));
  await sidePanel.click('Inspector');
  await eventually(sidePanel.text).toMatch(/Took the login as accepted[\s\S]*Successfully authenticated/);
  await sidePanel.click('Copy as text');
  await eventually(sidePanel.text).toContain('Copied');
  const shown = await sidePanel.text();
  const copied = await user.paste();
  for (const part of [
    'Authentication-initializing',
    'Offered login in the toolbar',
    'realm=Vault',
    'rspauth=***',
    'colour is ignored: RFC 8053 defines no such',
    'auth-style is ignored: its value is not valid',
    'logout-timeout is ignored: it does not count on this kind',
  ]) {
    expect(copied).toContain(part);
  }
  expect(copied + shown).not.toMatch(/hunter2|wonder|[\da-f]{20}/);
});

test("a site's row shows the values in force, which may be a pattern's", async () => {
  await user.send('changeSettings', { mode: 'vestibule', idleMinutes: 15 }, 'https://*.a.test');
  const options = await user.openPage('options', '#settings');
  await options.fill('site', 'one.a.test');
  await options.click('Add site');
  const shown = async (name) =>
    (await options.look({ name, within: '[aria-label="https://one.a.test"]' })).value;
  expect([await shown('mode'), await shown('idle')]).toEqual(['vestibule', '15']);
});

test('a site setting for a path is refused, since it would cover the whole host', async () => {
  const options = await user.openPage('options', '#settings');
  await options.fill('site', 'https://path.test/admin');
  await options.click('Add site');
  await eventually(options.text).toContain('for a whole site');
  expect((await user.send('settings')).sites).not.toHaveProperty(['https://path.test']);
});

test("the inspector names the login at each of an optional login's accepted responses", async () => {
  const site = await serve({ '/': basicRealm({ optional: true, control: 'logout-timeout=600' }) });
  const sidePanel = await user.openPage('side-panel');
  await user.logInAt(site.url('/'));
  await sidePanel.click('Inspector');
  const accepted = () =>
    sidePanel.evaluate(() =>
      [...document.querySelectorAll('.exchange')]
        .map(({ textContent }) => textContent)
        .filter((text) => text.includes('Took the login as accepted')),
    );
  await eventually(async () => (await accepted()).length).toBe(site.signed().length);
  for (const text of await accepted()) {
    expect(text).toMatch(/basic.{1,5}Members/);
    expect(text).not.toMatch(/No login of|Authentication-Control (names|is)|is ignored/);
  }
});

test("the inspector's list lasts while the side panel is open, whichever section it shows", async () => {
  const site = await serve({ '/': basicRealm({ optional: true }) });
  const sidePanel = await user.openPage('side-panel');
  const tab = await user.open(site.url('/seen'));
  await eventually(tab.status).toBe('Login offered');
  // The side panel asks again only once it has its answer.
  await user.control.evaluate(() => {
    window.asked = 0;
    chrome.runtime.onMessage.addListener(({ name }) => void (name === 'exchanges' && window.asked++));
  });
  await eventually(() => user.control.evaluate(() => window.asked)).toBeGreaterThan(1);
  await user.stopBackground();
  await sidePanel.click('Inspector');
  await tab.go(site.url('/later'));
  await eventually(sidePanel.text).toMatch(/\/later[\s\S]*\/seen/);
  await sidePanel.click('Clear');
  await eventually(sidePanel.text).not.toContain('/seen');
});

/** Sets the extension's site access, as the browser's page of extensions does. */
async function allowSites(allowed) {
  if (isFirefox)
    return user.inBrowserWindow(`(async () => {
      const { ExtensionPermissions } = ChromeUtils.importESModule('resource://gre/modules/ExtensionPermissions.sys.mjs');
      await ExtensionPermissions.${allowed ? 'add' : 'remove'}('${GECKO_ID}', { permissions: [], origins: ['<all_urls>'] },
        WebExtensionPolicy.getByID('${GECKO_ID}').extension);
    })()`);
  const page = await user.browser.newPage();
  await page.goto('chrome://extensions');
  await page.evaluate((change) => chrome.developerPrivate.updateExtensionConfiguration(change), {
    extensionId: new URL(user.base).host,
    hostAccess: allowed ? 'ON_ALL_SITES' : 'ON_CLICK',
  });
}

test('without site access the popup says so and asks', async () => {
  const site = await serve({ '/': basicRealm({ optional: true }) });
  await allowSites(false);
  const popup = await user.openPage('popup');
  const tab = await user.open(site.url('/'));
  await eventually(tab.text).toBe('guest');
  await eventually(popup.text).toMatch(/has no access to this site[\s\S]*Allow access to sites/);
  await eventually((await user.openPage('welcome')).text).toContain('Allow access to sites');
  await allowSites(true);
  await user.logInAt(site.url('/'));
});

test('a failure can be copied for a bug report, with the version and the browser, and with no secret', async () => {
  const site = await serve({ '/': basicRealm({ optional: true }) }, { host: 'secret.test' });
  await user.logInAt(site.url('/'));
  await expect(user.send('saveSettings', { version: 'wonder' })).rejects.toThrow('unexpected');
  await eventually(async () => JSON.stringify(await user.api('storage.session.get', 'failures'))).toContain(
    '"message"',
  );
  await user.stopBackground();
  const options = await user.openPage('options', '#settings');
  await options.click('Copy as text');
  await eventually(options.text).toContain('Copied');
  const copied = await user.paste();
  expect(copied).toMatch(
    /^Vestibule \d+\.\d+\.\d+ .*\n.*(Chrome|Firefox)\/\d+[\s\S]*message: Error \(1x\)\n\s+assets\//,
  );
  expect(copied).not.toMatch(/wonder|alice|secret\.test/);
});
