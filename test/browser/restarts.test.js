// The browser may stop the background at any moment. No login is lost, none outlives its logout,
// and no rule is left behind.
import { expect, test } from 'vitest';
import { eventually, isFirefox, useBrowser } from '../support/browser.js';
import { digestRealm } from '../support/digest-realm.js';
import { GECKO_ID } from '../support/launch-options.js';
import { ALICE, basicRealm, savedLogin, serve } from '../support/site.js';
import { sleep } from '../support/wait.js';

const user = useBrowser();
const kinds = [{ optional: true }, { control: 'auth-style=non-modal' }];

const stop = () => user.stopBackground();

/** Loads a page and gives the Authorization header with which it was served in the end. */
async function visit(tab, site, path) {
  await tab.go(site.url(path));
  await eventually(tab.url).toBe(site.url(path));
  await tab.loaded();
  return site.sentTo(path).at(-1);
}

test.each(kinds)('a stop after each step of login and logout: %o', async (options) => {
  const site = await serve({ '/': basicRealm(options) });
  await stop();
  await eventually(user.isAwake).toBe(false);
  const tab = await user.open(site.url('/'));
  await eventually(tab.text).toMatch(/guest|denied/);
  await eventually(tab.status).toMatch(/Login (offered|needed)/);
  await stop();
  await user.logIn(tab, 'alice', 'wonder');
  await eventually(tab.text).toBe('hello alice');
  await eventually(tab.status).toBe('Logged in');
  await stop();
  expect(await visit(tab, site, '/next')).toBe(ALICE);
  expect(await tab.fetch('/data')).toBe('200 hello alice');
  await eventually(tab.status).toBe('Logged in');
  await stop();
  await user.panel.click('Log out');
  await eventually(tab.text).toMatch(/guest|denied/);
  await stop();
  expect(await visit(tab, site, '/after')).toBeUndefined();
  expect(await user.rules()).toEqual([]);
});

test.each(kinds)('a logout also replaces a page whose response was lost with a stop: %o', async (options) => {
  const site = await serve({ '/': basicRealm(options) });
  const tab = await user.logInAt(site.url('/'));
  expect(await visit(tab, site, '/next')).toBe(ALICE);
  await user.caughtUp();
  await stop();
  // What a stop between the response and its storing leaves behind.
  const { tabs } = await user.api('storage.session.get', 'tabs');
  tabs[tab.id].pages = tabs[tab.id].pages.filter(({ url }) => url !== site.url('/next'));
  await user.api('storage.session.set', { tabs });
  await stop();
  site.forget();
  await user.panel.click('Log out');
  await eventually(tab.text).toMatch(/guest|denied/);
  await user.caughtUp();
  expect(await tab.url()).toBe(site.url('/next'));
  // Chrome's copy is evicted by a request with a wrong login, so only the user's own must be missing.
  expect(site.sentTo('/next')).not.toEqual([]);
  expect(site.sentTo('/next')).not.toContain(ALICE);
});

test('a page whose requests went unsigned during a stop says so, until it is loaded again', async () => {
  const site = await serve({ '/': basicRealm({ optional: true }) });
  const tab = await user.logInAt(site.url('/'));
  await stop();
  await eventually(user.isAwake).toBe(false);
  // Chrome's rules sign without the background. In Firefox only listeners from its start can wake it.
  expect(await tab.fetch('/data')).toBe(isFirefox ? '200 guest' : '200 hello alice');
  await eventually(user.panel.text).toContain('Logged in as');
  expect((await user.panel.text()).includes('stopped Vestibule for a moment')).toBe(isFirefox);
  expect(await visit(tab, site, '/next')).toBe(ALICE);
  await eventually(user.panel.text).not.toContain('stopped Vestibule');
});

test('a challenge wakes the background, which answers it with no stray dialog', async () => {
  const site = await serve({ '/': basicRealm({ control: 'auth-style=non-modal' }) });
  const tab = await user.logInAt(site.url('/a/'));
  await stop();
  expect(await tab.fetch('/b/data')).toBe('200 hello alice');

  const modal = await serve({ '/': basicRealm({ control: 'auth-style=modal' }) });
  await stop();
  await tab.go(modal.url('/'));
  await (await user.prompt()).logIn('alice', 'wonder');
  await eventually(tab.text).toBe('hello alice');
});

test('a stop while the prompt is open', async () => {
  const site = await serve({ '/': basicRealm({ control: 'auth-style=modal' }) });
  const tab = await user.open(site.url('/'));
  const prompt = await user.prompt();
  await user.caughtUp();
  await stop();
  await prompt.logIn('alice', 'wonder');
  await eventually(tab.text).toBe('hello alice');
  await eventually(user.promptCount).toBe(0);
});

test.each(kinds)('a stop while the password is on its way: %o', async (options) => {
  const realm = basicRealm(options);
  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  const site = await serve({
    '/': (request, response) =>
      request.headers.authorization ? held.then(() => realm(request, response)) : realm(request, response),
  });
  const tab = await user.open(site.url('/'));
  await eventually(tab.status).toMatch(/Login (offered|needed)/);
  await user.logIn(tab, 'alice', 'wonder');
  await eventually(() => site.signed().length).toBe(1);
  await stop();
  release();
  await user.caughtUp();
  await tab.go(site.url('/next'));
  await eventually(() => site.sentTo('/next').at(-1)).toBe(ALICE);
  await eventually(tab.status).toBe('Logged in');
});

test("a stop in the middle of a logout, before the browser's copy is evicted", async () => {
  const realm = basicRealm({ control: 'auth-style=non-modal' });
  const site = await serve({ '/': realm });
  const tab = await user.logInAt(site.url('/a/'));
  // Firefox takes a copy when it retries a fetch itself.
  expect(await tab.fetch('/b/data')).toBe('200 hello alice');
  site.routes['/'] = () => {};
  site.forget();
  await user.panel.click('Log out');
  await eventually(() => site.log.length).toBeGreaterThan(0);
  await stop();
  site.routes['/'] = realm;
  await tab.go(site.url('/b/after'));
  await eventually(tab.text).toBe('denied');
  await eventually(user.rules).toEqual([]);
  await user.caughtUp();
  expect(await visit(tab, site, '/b/last')).toBeUndefined();
  expect(site.log.filter(({ authorization }) => authorization === ALICE)).toEqual([]);
});

test.each(kinds)('a timeout holds to the second while the background is stopped: %o', async (options) => {
  const timed = basicRealm({ ...options, control: 'logout-timeout=3' });
  const site = await serve({ '/': basicRealm(options), '/timed': timed });
  const tab = await user.logInAt(site.url('/'));
  await tab.fetch('/timed');
  const deadline = Date.now() + 3000;
  await eventually(user.panel.text).toContain('Logs out in');
  await stop();
  await sleep(deadline + 1000 - Date.now());
  expect(await tab.status()).toMatch(/Login (offered|needed)/);
  expect(await visit(tab, site, '/after')).toBeUndefined();
  expect(await user.rules()).toEqual([]);
});

test.runIf(isFirefox)('a Digest count is never used twice across a stop', async () => {
  const realm = digestRealm({ optional: true });
  const site = await serve({ '/': realm });
  const tab = await user.logInAt(site.url('/'));
  await tab.fetch('/data');
  await stop();
  await visit(tab, site, '/next');
  expect(await tab.text()).toBe('hello alice');
  expect(realm.outcomes).not.toContain('replayed');
});

test.skipIf(isFirefox)(
  "a login for which Chrome's rules have no room is refused, and a logout still frees its rules",
  async () => {
    const [first, second] = [
      await serve({ '/': basicRealm({ optional: true }) }),
      await serve({ '/': basicRealm({ optional: true }) }),
    ];
    const tab = await user.logInAt(first.url('/'));
    const perLogin = (await user.rules()).length;
    // As after logins to very many sites. None has a tab, so each takes two rules.
    await eventually(user.panel.text).toContain('Logged in as');
    const { state } = await user.api('storage.session.get', 'state');
    const model = state.logins.at(-1);
    const paths = (count) => Array.from({ length: count }, (_, index) => `/${index}/`);
    state.logins.push({
      ...model,
      space: { ...model.space, origin: 'http://full.test' },
      paths: paths(Math.floor((5000 - perLogin) / 2)),
    });
    await user.api('storage.session.set', { state });
    await stop();
    await user.send('settings');
    await eventually(async () => (await user.rules()).length).toBeGreaterThanOrEqual(4999);

    const refused = await user.open(second.url('/'));
    await eventually(refused.status).toBe('Login offered');
    await user.logIn(refused, 'alice', 'wonder');
    await eventually(user.panel.text).toContain('no room');
    expect([await tab.fetch('/data'), await refused.fetch('/data')]).toEqual([
      '200 hello alice',
      '200 guest',
    ]);
    await user.send('logOutOfEverything');
    expect(await user.rules()).toEqual([]);
  },
);

test('a tab whose closing was lost with a stop is forgotten', async () => {
  const tab = await user.open((await serve({ '/': basicRealm({ optional: true }) })).url('/'));
  const stored = async () => (await user.api('storage.session.get', 'tabs')).tabs;
  await eventually(stored).toHaveProperty(String(tab.id));
  const tabs = await stored();
  await tab.close();
  await eventually(stored).not.toHaveProperty(String(tab.id));
  await stop();
  await user.api('storage.session.set', { tabs });
  await user.send('settings');
  await eventually(stored).not.toHaveProperty(String(tab.id));
});

test.skipIf(isFirefox)("a discarded tab's state is freed", async () => {
  const site = await serve({ '/': basicRealm({ optional: true }) });
  const { id } = await user.api('tabs.create', { url: site.url('/'), active: false });
  const tracked = async () => Object.keys((await user.api('storage.session.get', 'tabs')).tabs);
  await eventually(tracked).toEqual([String(id)]);
  await user.tabFor(id).loaded();
  await user.api('tabs.remove', (await user.api('tabs.discard', id)).id);
  await eventually(tracked).toEqual([]);
});

test.runIf(isFirefox)('an update waits for the last logout, which it does not undo', async () => {
  const site = await serve({ '/': basicRealm({ optional: true }) });
  await user.save([savedLogin(site)]);
  const tab = await user.open(site.url('/'));
  await eventually(tab.status).toBe('Logged in');
  await tab.loaded();
  await user.inBrowserWindow(`ChromeUtils.importESModule('resource://gre/modules/AddonManager.sys.mjs').AddonManagerPrivate
    .getUpgradeListener('${GECKO_ID}')({ version: '9', install() { window.installed = true; } })`);
  const installed = () => user.inBrowserWindow('Boolean(window.installed)');
  await sleep(2500);
  expect(await installed()).toBe(false);
  await user.panel.click('Log out');
  await eventually(installed).toBe(true);

  expect(JSON.stringify(await user.api('storage.local.get', null))).not.toContain('127.0');
  await stop();
  await user.api('storage.session.clear');
  site.forget();
  await tab.go(site.url('/after'));
  await eventually(tab.status).toBe('Login offered');
  await user.caughtUp();
  expect(site.signed()).toEqual([]);
});

test('ordinary browsing does not start the session, and the first challenge does', async () => {
  const site = await serve({ '/in/': basicRealm({ optional: true }) });
  await user.forgetEverything();
  const tab = await user.open(site.url('/'));
  await eventually(tab.text).toBe('public');
  await eventually(user.isAwake).toBe(true);
  // The answer to a later message comes after the page's events.
  await user.send('tabPanel', tab.id);
  expect(await user.api('storage.session.get', null)).not.toHaveProperty('state');
  await tab.go(site.url('/in/'));
  await eventually(tab.status).toBe('Login offered');
  expect(await user.api('storage.session.get', null)).toHaveProperty('state');
});

test.skipIf(isFirefox)('rules that outlast the state are removed at the next start', async () => {
  const site = await serve({ '/': basicRealm({ optional: true }) });
  const tab = await user.logInAt(site.url('/'));
  await user.forgetEverything();
  await user.open((await serve()).url('/'));
  await eventually(user.rules).toEqual([]);
  expect(await tab.fetch('/data')).toBe('200 guest');
});
