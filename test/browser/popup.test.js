// The real toolbar popup, worked through the X server.
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { eventually, useBrowser } from '../support/browser.js';
import { ALICE, basicRealm, savedLogin, serve } from '../support/site.js';

const user = useBrowser();
const control = 'auth-style=non-modal';
beforeEach(() => user.showBars());
afterEach(() => user.emptyVault());

test('logs in, saves the login and logs out, by mouse', async () => {
  const site = await serve({ '/': basicRealm({ control }) });
  const tab = await user.open(site.url('/'));
  await eventually(tab.status).toBe('Login needed');
  const popup = await user.openPopup();
  await popup.logIn('alice', 'wonder', { remember: true });
  await eventually(tab.text).toBe('hello alice');
  await eventually(() => user.entries()).toMatchObject([{ username: 'alice', password: 'wonder' }]);
  expect(site.sentTo('/').at(-1)).toBe(ALICE);
  await popup.click('Log out');
  await eventually(tab.text).toBe('denied');
  expect(site.sentTo('/').at(-1)).not.toBe(ALICE);
  await eventually(popup.text).toContain('Log in as alice');
  await user.closePopup();
});

describe("takes Enter while the browser's dialog is up", () => {
  test('in a new login', async () => {
    const tab = await user.open((await serve({ '/': basicRealm() })).url('/'));
    await user.dialogIsUp();
    const popup = await user.openPopup(/^[A-Z]+$/);
    await popup.tabTo({ label: 'Add login' });
    await popup.press('Enter');
    await popup.fill('username', 'alice');
    await popup.fill('password', 'wonder');
    await popup.press('Enter');
    await eventually(tab.text).toBe('hello alice');
    await user.closePopup();
  });

  test('in the passphrase', async () => {
    const site = await serve({ '/': basicRealm() });
    await user.save([savedLogin(site)]);
    await user.send('setPassphrase', 'correct horse');
    await user.send('lock');
    const tab = await user.open(site.url('/'));
    await (await user.prompt()).click('Let the browser or my password manager answer');
    await user.dialogIsUp();
    await user.openPopup();
    await user.desktop.type('correct horse');
    await user.desktop.press('Return');
    await eventually(tab.text).toBe('hello alice');
    expect(site.signed().map(({ authorization }) => authorization)).toEqual([ALICE]);
    await user.closePopup();
  });
});

test('while the logins are locked, what is typed goes to the passphrase on a page that asks for nothing', async () => {
  const site = await serve({});
  await user.save([savedLogin({ origin: 'https://elsewhere.test' })]);
  await user.send('setPassphrase', 'correct horse');
  await user.send('lock');
  await (await user.open(site.url('/'))).loaded();
  await eventually(user.panel.text).toContain('If it needs a saved token, unlock and then reload it.');
  await user.openPopup(/^INPUT$/);
  await user.desktop.type('correct horse');
  await user.desktop.press('Return');
  await eventually(() => user.send('vaultStatus')).toMatchObject({ state: 'open' });
  await user.closePopup();
});

test("keeps the site's address in sight, however many other logins are listed", async () => {
  const site = await serve({ '/': basicRealm({ control }) });
  const at = (name) => `http://${name}.test:${site.port}`;
  const others = ['a', 'b', 'c', 'd', 'e', 'f', 'g', 'h'].map(at);
  await user.save(others.map((origin) => savedLogin({ origin })));
  const tab = await user.open();
  for (const origin of others) {
    await tab.go(`${origin}/`);
    await eventually(async () => (await user.send('tabPanel', tab.id)).login?.origin).toBe(origin);
  }
  await tab.go(`${at('new')}/`);
  await eventually(tab.status).toBe('Login needed');
  const popup = await user.openPopup();
  const isInSight = (selector) => {
    const element = document.querySelector(selector);
    const { left, top, height } = element.getBoundingClientRect();
    return element.contains(document.elementFromPoint(left + 5, top + height / 2));
  };
  await user.desktop.type('alice');
  await eventually(() => popup.value('username')).toBe('alice');
  expect([await popup.evaluate(isInSight, 'h1'), await popup.evaluate(isInSight, '[name=username]')]).toEqual(
    [true, true],
  );
  // Scrolled to the password, the form still says whose it is.
  await popup.evaluate(() => document.querySelector('[type=submit]').scrollIntoView({ block: 'center' }));
  expect(await popup.evaluate(isInSight, 'h1')).toBe(true);
  await user.closePopup();
});
