// Chrome can keep its copies of logins apart by site, and then the background's requests do not reach a tab's.
import { describe, expect, test } from 'vitest';
import { eventually, isFirefox, useBrowser } from '../support/browser.js';
import { ALICE, basicRealm, serve } from '../support/site.js';

describe.skipIf(isFirefox)('with SplitAuthCacheByNetworkIsolationKey', () => {
  const user = useBrowser(() => ({ args: ['--enable-features=SplitAuthCacheByNetworkIsolationKey'] }));

  async function expectGuest(tab, site) {
    await eventually(tab.text).toBe('denied');
    await eventually(user.rules).toEqual([]);
    await tab.loaded();
    await eventually(() => tab.fetch('/data')).toBe('401 denied');
    expect(site.log.filter(({ authorization }) => authorization === ALICE)).toEqual([]);
  }

  test.each(['', ', location-when-logout="/bye"'])('nothing is sent after a logout%s', async (more) => {
    const site = await serve({ '/': basicRealm({ control: `auth-style=non-modal${more}` }) });
    const tab = await user.logInAt(site.url('/'));
    site.forget();
    await user.panel.click('Log out');
    await expectGuest(tab, site);
  });

  test('a copy that outlives a timeout shows as a login, which a logout ends', async () => {
    const control = 'auth-style=non-modal';
    const site = await serve({
      '/': basicRealm({ control }),
      '/bye': basicRealm({ control: 'logout-timeout=0' }),
    });
    const tab = await user.logInAt(site.url('/'));
    await tab.fetch('/bye');
    await eventually(tab.status).toBe('Login needed');
    await eventually(user.rules).toEqual([]);
    await tab.reload();
    await eventually(tab.status).toBe('Logged in');
    await tab.loaded();
    site.forget();
    await user.panel.click('Log out');
    await expectGuest(tab, site);
  });
});
