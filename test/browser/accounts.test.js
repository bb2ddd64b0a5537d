// The daily jobs at a site, and how many keys or clicks each takes.

import { exec } from 'node:child_process';
import { promisify } from 'node:util';
import { afterEach, describe, expect, test } from 'vitest';
import { defaultSettings } from '../../src/extension/session/settings.ts';
import { eventually, isFirefox, useBrowser, visit } from '../support/browser.js';
import { digestRealm } from '../support/digest-realm.js';
import { fieldsOf, focusOn, hand } from '../support/hand.js';
import { ALICE, basicHeader, basicRealm, savedLogin, serve } from '../support/site.js';

const user = useBrowser();
const control = 'auth-style=non-modal';
const modal = 'auth-style=modal';
const users = { alice: 'wonder', bob: 'builder' };
const accountsAt = (site) =>
  Object.entries(users).map(([username, password]) =>
    savedLogin(site, { username, password, automatic: false }),
  );

afterEach(async () => {
  await user.send('saveSettings', defaultSettings());
  await user.emptyVault();
});

describe('a first login', () => {
  test('is typed once and saved, after one click on the first-run page', async () => {
    const site = await serve({ '/': basicRealm() });
    const welcome = await user.openPage('welcome');
    await eventually(welcome.text).toMatch(/Who asks.*Vestibule’s prompt Recommended.*password manager/s);
    await welcome.click('Continue');
    await eventually(() => user.send('settings')).toMatchObject({ defaults: { mode: 'vestibule' } });

    const me = hand(user);
    const tab = await user.open(site.url('/'));
    const prompt = await user.prompt();
    await focusOn(prompt, 'username');
    expect(await prompt.evaluate(() => document.title)).toContain(site.origin);
    // An empty form is not sent.
    await user.desktop.press('Return');
    await me.type('alice\twonder');
    await me.tick(prompt, 'remember');
    await me.press('Return');
    await eventually(tab.text).toBe('hello alice');
    await eventually(() => user.entries()).toMatchObject([{ username: 'alice', password: 'wonder' }]);
    expect([me.count, site.sentTo('/')]).toEqual([{ texts: 1, clicks: 1, keys: 1 }, [undefined, ALICE]]);
  });

  // Chrome shows no extension what is typed into its dialog.
  test.each(['an address', ...(isFirefox ? ['the dialog'] : [])])(
    'that the browser shows from %s is saved by one click in the popup',
    async (source) => {
      const site = await serve({ '/': basicRealm() });
      const tab = await user.open(
        source === 'an address' ? site.url('/').replace('//', '//alice:wonder@') : site.url('/'),
      );
      if (source === 'the dialog') await user.answerDialog('alice', 'wonder');
      await eventually(tab.status).toBe('Logged in');
      const me = hand(user);
      await me.click(me.popup(), 'Save this login');
      await eventually(user.panel.text).toContain('Saved.');
      expect(await user.entries()).toMatchObject([savedLogin(site)]);
      expect(me.count).toEqual({ clicks: 2, keys: 0, texts: 0 });
    },
  );

  test('whose password the browser never shows is checked with the server before it is saved', async () => {
    const site = await serve({ '/': digestRealm() });
    const tab = await user.open(site.url('/'));
    await user.answerDialog('alice', 'wonder');
    await eventually(tab.status).toBe('Logged in');
    await user.panel.click('Save this login…');
    await user.panel.fill('username', 'alice', '.saving');
    await user.panel.fill('password', 'wnoder', '.saving');
    await user.panel.click('Save', '.saving');
    await eventually(user.panel.text).toContain('was not accepted');
    expect([await user.entries(), await tab.fetch('/data')]).toEqual([[], '200 hello alice']);
    await user.panel.fill('password', 'wonder', '.saving');
    await user.panel.click('Save', '.saving');
    await eventually(() => user.entries()).toMatchObject([savedLogin(site)]);
  });

  test('that cannot be remembered says so, and can be saved after all', async () => {
    const realm = basicRealm({ control });
    const site = await serve({
      '/': async (request, response) => {
        if (request.headers.authorization === ALICE) await user.send('lock');
        realm(request, response);
      },
    });
    await user.send('setPassphrase', 'correct horse');
    const tab = await user.logInAt(site.url('/'), 'alice', 'wonder', { remember: true });
    await eventually(tab.status).toBe('Logged in, but not saved');
    await user.panel.fill('passphrase', 'correct horse');
    await user.panel.click('Unlock');
    await eventually(user.panel.text).toContain('This login was not saved');
    await user.panel.click('Save this login');
    await eventually(() => user.entries()).toMatchObject([{ password: 'wonder' }]);
    await eventually(tab.status).toBe('Logged in');
  });

  test('that is accepted while the passphrase is being typed leaves the keyboard in that field', async () => {
    const realm = basicRealm({ control });
    let accept;
    const site = await serve({
      '/': (request, response) => {
        if (request.headers.authorization !== ALICE || accept) return realm(request, response);
        accept = () => realm(request, response);
      },
    });
    await user.send('setPassphrase', 'correct horse');
    const tab = await user.open(site.url('/'));
    await eventually(tab.status).toBe('Login needed');
    await user.logIn(tab, 'alice', 'wonder', { remember: true });
    await eventually(() => accept).toBeDefined();
    await user.send('lock');
    await user.panel.fill('passphrase', 'correct');
    accept();
    await eventually(user.panel.text).toContain('Logged in as alice');
    expect([await user.panel.focused(), await user.panel.value('passphrase')]).toEqual([
      'passphrase',
      'correct',
    ]);
  });
});

test('at the prompt Enter takes the account last used, Down another, and typing a new one', async () => {
  const site = await serve({ '/': basicRealm({ control: modal, users: { ...users, carol: 'singer' } }) });
  await user.save(accountsAt(site));
  async function logIn(first, name, steps) {
    const me = hand(user);
    const tab = await user.open(site.url('/'));
    await focusOn(await user.prompt(), `Log in as ${first}`);
    await steps?.(me);
    await me.press('Return');
    await eventually(tab.text).toBe(`hello ${name}`);
    await eventually(tab.status).toBe('Logged in');
    await user.reset();
    return me.count;
  }
  expect(await logIn('alice', 'bob', (me) => me.press('Down'))).toEqual({ keys: 2, clicks: 0, texts: 0 });
  expect(await logIn('bob', 'bob')).toEqual({ keys: 1, clicks: 0, texts: 0 });
  await logIn('bob', 'carol', (me) => me.type('carol\tsinger'));
});

describe('a switch of account', () => {
  async function setUp() {
    const realm = basicRealm({ control, users });
    const site = await serve(
      {
        '/': realm,
        '/cookie': (request, response) =>
          realm(request, response.setHeader('set-cookie', 'session=alice; HttpOnly')),
      },
      { host: 'switch.test' },
    );
    await user.save(accountsAt(site));
    const tab = await user.open(site.url('/'));
    await user.panel.click('Log in as alice');
    await eventually(tab.text).toBe('hello alice');
    await eventually(tab.status).toBe('Logged in');
    await tab.fetch('/cookie');
    return { site, tab, me: hand(user) };
  }

  test('takes Down and Enter, and closing the popup changes nothing', async ({ onTestFinished }) => {
    onTestFinished(await user.showBars());
    const { site, tab, me } = await setUp();
    await user.openPopup();
    await user.desktop.press('Down');
    await user.closePopup();
    expect(await tab.fetch('/data')).toBe('200 hello alice');
    await me.shortcut();
    await me.press('Down');
    await me.press('Return');
    await eventually(tab.text).toBe('hello bob');
    expect([me.count, site.log.at(-1).cookie]).toEqual([{ keys: 3, clicks: 0, texts: 0 }, 'session=alice']);
    await user.closePopup();
  });

  test("takes two clicks, and by choice clears that site's cookies alone", async () => {
    const { site, tab, me } = await setUp();
    await user.api('cookies.set', { url: 'http://other.test/', name: 'other', value: '1' });
    await user.panel.fill('clearCookies', true);
    await eventually(() => user.send('settings')).toMatchObject({
      sites: { [site.origin]: { clearCookiesOnSwitch: true } },
    });
    await me.click(me.popup(), 'Switch to bob');
    await eventually(tab.text).toBe('hello bob');
    await eventually(user.panel.text).toMatch(/Logged in as bob[\s\S]*Switch to alice/);
    const asBob = site.log.filter(({ authorization }) => authorization === basicHeader('bob', 'builder'));
    expect([me.count.clicks, asBob.map(({ cookie }) => cookie)]).toEqual([2, [undefined]]);
    expect(await user.api('cookies.getAll', { name: 'other' })).toHaveLength(1);
  });
});

test('while saved logins are locked the toolbar says so, and the passphrase goes to no site', async ({
  onTestFinished,
}) => {
  onTestFinished(await user.showBars());
  const site = await serve({ '/': basicRealm({ control }) });
  await user.save([savedLogin(site)]);
  await user.send('setPassphrase', 'correct horse');
  await user.send('lock');
  const tab = await user.open(site.url('/'));
  await eventually(tab.status).toBe('Saved logins are locked');
  await eventually(() => fieldsOf(user.panel)).toEqual(['passphrase']);
  await user.panel.click('Log in without saved logins');
  await eventually(() => fieldsOf(user.panel)).toEqual(['username', 'password']);
  const me = hand(user);
  await me.shortcut();
  await me.type('correct horse');
  await me.press('Return');
  await eventually(tab.text).toBe('hello alice');
  expect([me.count, site.sentTo('/').filter(Boolean)]).toEqual([{ keys: 2, texts: 1, clicks: 0 }, [ALICE]]);
  await user.closePopup();
});

test("a pattern's new password is typed once, and serves the next host", async () => {
  const site = await serve({ '/': basicRealm({ control }) });
  const at = (name) => `http://${name}.preview.test:${site.port}/`;
  await user.save([savedLogin({ origin: 'http://*.preview.test:*' }, { password: 'old' })]);
  const tab = await user.open(at('one'));
  await eventually(tab.status).toBe('Login failed');
  await eventually(user.panel.text).toContain('Update the saved login for http://*.preview.test:*');
  const me = hand(user);
  await me.fill(me.popup(), 'password', 'wonder');
  await me.click(user.panel, 'Log in', '.row');
  await eventually(tab.text).toBe('hello alice');
  await eventually(() => user.entries()).toMatchObject([
    { origin: 'http://*.preview.test:*', password: 'wonder' },
  ]);
  await visit(tab, at('two'), 'hello alice');
  expect(me.count).toEqual({ clicks: 2, texts: 1, keys: 0 });

  await visit(tab, (await serve()).url('/'), 'public');
  await user.panel.unfold({ label: 'Log out of everything' });
  await eventually(user.panel.text).toMatch(/http:\/\/\*\.preview\.test:\*\s+alice · 2 hosts/);
  await user.panel.click('Log out of http://*.preview.test:*');
  await eventually(async () => (await user.send('tabPanel', tab.id)).logins).toEqual([]);
});

describe('a saved login that was not used', () => {
  test.each([
    [
      'http and https count as two sites',
      ({ origin }) => ({ origin: origin.replace('http', 'https') }),
      { control },
    ],
    ['saved for another port', () => ({ origin: 'http://127.0.0.1:1' }), { control }],
    ['saved for another path', () => ({ path: '/admin/' }), { control }],
    ['saved for another port', () => ({ origin: 'http://127.0.0.1:1' }), {}],
  ])('says that it is %s, and a button mends that (%#)', async (reason, differently, options) => {
    const site = await serve({ '/': basicRealm(options) });
    await user.save([savedLogin(site, differently(site))]);
    const tab = await user.open(site.url('/team/'));
    await eventually(user.panel.text).toContain(reason);
    expect(site.signed()).toEqual([]);
    const me = hand(user);
    await me.click(me.popup(), 'Use it here too');
    await eventually(tab.title).toBe('hello alice');
    expect(me.count).toEqual({ clicks: 2, texts: 0, keys: 0 });
  });

  test('says that a logout paused it', async () => {
    const site = await serve({ '/': basicRealm({ control }) });
    await user.save([savedLogin(site)]);
    const tab = await user.openAsMember(site.url('/'));
    await user.panel.click('Log out');
    await eventually(user.panel.text).toContain('paused since the logout');
    await eventually(tab.title).toBe('denied');
    await user.panel.click('Log in as alice');
    await eventually(tab.title).toBe('hello alice');
  });
});

test('the popup adds, finds and locks', async () => {
  const site = await serve({ '/': basicRealm({ control }) });
  await user.send('setPassphrase', 'correct horse');
  await user.save([savedLogin({ origin: 'https://a.test' }, { name: 'Printer' })]);
  const tab = await user.open(site.url('/'));
  await eventually(user.panel.text).toContain('Login needed');
  const me = hand(user);
  await me.click(me.popup(), 'Add login');
  await eventually(() => fieldsOf(user.panel)).toContain('address');
  await me.fill(user.panel, 'username', 'alice');
  await me.fill(user.panel, 'password', 'wonder');
  await me.click(user.panel, 'Save', 'form');
  await eventually(tab.title).toBe('hello alice');
  await me.click(user.panel, 'Find a login');
  await me.fill(user.panel, 'search', 'print');
  await eventually(user.panel.text).toMatch(/1 of 1\s+https:\/\/a.test\s+Printer · alice/);
  await me.click(user.panel, 'Lock now');
  await eventually(() => user.send('vaultStatus')).toMatchObject({ state: 'locked' });
  await eventually(user.panel.text).not.toContain('Printer');
  expect(me.count).toEqual({ clicks: 5, texts: 3, keys: 0 });
  await user.panel.click('Back');
});

test('the password, or a curl line that works, is on the clipboard after two clicks', async ({
  onTestFinished,
}) => {
  onTestFinished(await user.showBars());
  const password = `it's $(exit 9) \\ "x"`;
  const site = await serve({ '/': basicRealm({ control, users: { alice: password } }) });
  const { id } = await user.logInAt(site.url('/a?b=[1]&c=$d'), 'alice', password);
  async function copied(label) {
    await user.api('tabs.update', id, { active: true });
    const popup = await user.openPopup();
    await popup.click(label);
    await eventually(popup.text).toContain('Copied');
    await user.closePopup();
    return user.paste();
  }
  expect(await copied('Copy the password')).toBe(password);
  const line = await copied('Copy as a curl command');
  const { stdout } = await promisify(exec)(line, { env: { PATH: process.env.PATH } });
  expect([stdout, site.log.at(-1).path]).toEqual(['hello alice', '/a?b=[1]&c=$d']);
});

test('a password that was typed cannot be copied while the logins are locked', async () => {
  const site = await serve({ '/': basicRealm({ control }) });
  await user.save([savedLogin(site, { automatic: false, path: '/other' })]);
  await user.send('setPassphrase', 'correct horse');
  const tab = await user.logInAt(site.url('/'));
  await user.panel.look({ label: 'Copy the password' });
  await user.send('lock');
  await eventually(() => user.panel.evaluate(() => document.body.innerHTML)).not.toContain(
    'Copy the password',
  );
  expect([await tab.status(), await user.send('toCopy', tab.id, 'password')]).toEqual([
    'Logged in',
    undefined,
  ]);
});

test('there is no curl line where curl would get the page of a guest', async () => {
  const site = await serve({ '/': digestRealm({ optional: true }) });
  const tab = await user.logInAt(site.url('/'));
  await user.panel.look({ label: 'Copy the password' });
  expect(await user.panel.evaluate(() => document.body.innerHTML)).not.toContain('curl');
  expect(await user.send('toCopy', tab.id, 'curl')).toBeUndefined();
});

describe('beside a password manager', () => {
  test('the popup keeps a half-filled form, in memory alone', async ({ onTestFinished }) => {
    onTestFinished(await user.showBars());
    const site = await serve({ '/': basicRealm({ control }) });
    const tab = await user.open(site.url('/'));
    await eventually(tab.status).toBe('Login needed');
    await user.openPopup();
    await user.desktop.type('alice');
    await eventually(async () => (await user.send('tabPanel', tab.id)).draft?.fields.username).toBe('alice');
    await user.closePopup();
    expect(JSON.stringify(await user.api('storage.local.get', null))).not.toContain('alice');
    await user.stopBackground();
    await user.openPopup();
    await user.desktop.type('wonder');
    await user.desktop.press('Return');
    await eventually(tab.text).toBe('hello alice');
    await user.closePopup();
  });

  test("the prompt hands the challenge back to the browser's dialog", async () => {
    const tab = await user.open((await serve({ '/': basicRealm({ control: modal }) })).url('/'));
    await (await user.prompt()).click('Let the browser or my password manager answer');
    await eventually(user.promptCount).toBe(0);
    await user.answerDialog('alice', 'wonder');
    await eventually(tab.text).toBe('hello alice');
  });
});
