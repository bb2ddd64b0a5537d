// The cookie by which Vestibule notices that a site's data was cleared.
import { expect, test } from 'vitest';
import { build, eventually, useBrowser } from '../support/browser.js';
import { clearSiteData } from '../support/extension.js';
import { basicRealm, serve } from '../support/site.js';

const user = useBrowser();
const name = 'vestibule-login-marker';
const marked = async () => (await user.api('cookies.getAll', { name })).map(({ domain }) => domain);

test('markers that the browser restored from its last session are removed, and those in use stay', async () => {
  const site = await serve({ '/': basicRealm({ optional: true }) }, { host: 'used.test' });
  const tab = await user.logInAt(site.url('/'));
  // A background that has just started may remove them at once, so they are counted as they come.
  await user.control.evaluate((name) => {
    window.restored = 0;
    chrome.cookies.onChanged.addListener(({ removed, cookie }) => {
      if (!removed && cookie.name === name && cookie.path === '/abc') window.restored++;
    });
  }, name);
  for (const host of ['old.test', '192.168.1.1', '[fd00::1]'])
    await user.api('cookies.set', {
      name,
      url: `http://${host}/abc`,
      path: '/abc',
      value: '1',
      httpOnly: true,
    });
  await eventually(() => user.control.evaluate(() => window.restored)).toBe(3);
  await user.stopBackground();
  await user.send('settings');
  await eventually(marked).toEqual(['used.test']);
  expect(await tab.fetch('/data')).toBe('200 hello alice');
});

test("a marker that makes room for the site's own cookies ends no login, and clearing still does", async () => {
  const site = await serve({ '/': basicRealm({ optional: true }) }, { host: 'crowded.test' });
  const tab = await user.logInAt(site.url('/'));
  await eventually(marked).toEqual(['crowded.test']);
  await user.control.evaluate((name) => {
    chrome.cookies.onChanged.addListener(({ cause, cookie }) => {
      window.evicted ||= cookie.name === name && cause === 'evicted';
    });
  }, name);
  // Reading the cookies waits until all are set.
  await tab.page.evaluate(`for (let i = 0; i < 400; i++) document.cookie = 'c' + i + '=1'; document.cookie`);
  await eventually(() => user.control.evaluate(() => window.evicted)).toBe(true);
  await eventually(marked).toEqual(['crowded.test']);
  await user.caughtUp();
  expect([await tab.fetch('/data'), await tab.status()]).toEqual(['200 hello alice', 'Logged in']);

  await clearSiteData(build, user.browser, user.control);
  await eventually(() => tab.fetch('/data')).toBe('200 guest');
  await eventually(user.panel.text).toContain('cookies and data were cleared');
});
