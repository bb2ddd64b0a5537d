// Finding the login that the user means, and how many keys or clicks that takes.
import { afterEach, describe, expect, test } from 'vitest';
import { defaultSettings } from '../../src/extension/session/settings.ts';
import { eventually, isFirefox, useBrowser, visit } from '../support/browser.js';
import { focusOn, hand } from '../support/hand.js';
import { aim } from '../support/in-page.js';
import { ALICE, basicHeader, basicRealm, savedLogin, serve } from '../support/site.js';

const user = useBrowser();
const control = 'auth-style=non-modal';

afterEach(async () => {
  await user.send('saveSettings', defaultSettings());
  await user.emptyVault();
});

/** One server behind any number of preview hosts. */
async function previews(options) {
  const site = await serve({ '/': basicRealm(options) });
  return { site, at: (name) => `http://${name}.preview.test:${site.port}` };
}

describe('a new preview host', () => {
  test("is offered its sibling's login, which one tick widens, and nothing is sent before", async () => {
    const { site, at } = await previews();
    await user.save([savedLogin({ origin: at('pr-41') })]);
    const tab = await user.open(`${at('pr-42')}/`);
    const prompt = await user.prompt();
    await eventually(prompt.text).toContain(at('pr-*'));
    expect(await prompt.text()).toContain(`alice is saved for ${at('pr-41')}`);
    await user.caughtUp();
    expect(site.signed()).toEqual([]);

    const me = hand(user);
    await me.tick(prompt, 'widen');
    await me.click(prompt, 'Log in as alice');
    await eventually(tab.text).toBe('hello alice');
    expect(me.count).toEqual({ clicks: 2, texts: 0, keys: 0 });
    await eventually(user.entries).toMatchObject([{ origin: at('pr-*'), password: 'wonder' }]);
    await tab.loaded();
    await visit(tab, `${at('pr-43')}/`, 'hello alice');
  });

  test("that refuses its sibling's login leaves that login as it was", async () => {
    const { at } = await previews({ control });
    await user.save([savedLogin({ origin: at('pr-41') }, { password: 'only for 41' })]);
    const tab = await user.open(`${at('pr-42')}/`);
    await eventually(tab.status).toBe('Login needed');
    await user.panel.fill('widen', true);
    await user.panel.click('Log in as alice');
    await eventually(tab.status).toBe('Login failed');
    await user.caughtUp();
    const [entry] = await user.entries();
    expect([entry.origin, entry.rejectedBy]).toEqual([at('pr-41'), undefined]);
  });
});

test('any saved login is found by typing in the prompt, and Enter uses it here without changing it', async () => {
  const site = await serve({ '/': basicRealm({ control: 'auth-style=modal' }) });
  const before = await user.save([
    savedLogin({ origin: 'https://shop.test' }, { username: 'bob', password: 'other' }),
    savedLogin({ origin: 'https://wiki.test' }),
  ]);
  const tab = await user.open(site.url('/'));
  const prompt = await user.prompt();
  const me = hand(user);
  await me.click(prompt, 'Use another saved login');
  await focusOn(prompt, 'search');
  // With nothing typed, Enter sends nobody's password.
  await user.desktop.press('Return');
  await me.type('wiki');
  await eventually(prompt.text).toMatch(
    /1 of 1\s+Log in as alice\s+Saved for another address: https:\/\/wiki.test/,
  );
  await me.press('Return');
  await eventually(tab.text).toBe('hello alice');
  expect([me.count, site.sentTo('/')]).toEqual([{ clicks: 1, texts: 1, keys: 1 }, [undefined, ALICE]]);
  await eventually(user.panel.text).toContain('This login was saved for another address: https://wiki.test');
  expect((await user.entries()).map(({ origin }) => origin).sort()).toEqual(
    before.map(({ origin }) => origin),
  );
});

test('Enter right after more letters takes the login on show, if it is still the first', async () => {
  const site = await serve({ '/': basicRealm({ control: 'auth-style=modal' }) });
  await user.save([
    savedLogin({ origin: 'https://shop.test' }, { username: 'bob', password: 'other' }),
    savedLogin({ origin: 'https://wiki.test' }),
  ]);
  const tab = await user.open(site.url('/'));
  const prompt = await user.prompt();
  await prompt.click('Use another saved login');
  await focusOn(prompt, 'search');
  await user.desktop.type('w');
  await eventually(prompt.text).toMatch(/1 of 1\s+Log in as alice/);
  await user.desktop.type('iki\r');
  await eventually(tab.text).toBe('hello alice');
  expect(site.sentTo('/')).toEqual([undefined, ALICE]);
});

test("each container, or the one profile, keeps its account across a pattern's hosts and a restart", async () => {
  const users = { admin: 'root', qa: 'tester', guest: 'none' };
  const { site, at } = await previews({ control, users });
  await user.save(
    Object.entries(users).map(([username, password]) =>
      savedLogin({ origin: at('*') }, { username, password }),
    ),
  );
  const containers = isFirefox ? (await user.api('contextualIdentities.query', {})).slice(0, 2) : [{}];
  const people = containers.map((container, index) => ({ ...container, account: ['qa', 'admin'][index] }));
  const open = async ({ cookieStoreId }, url) =>
    user.tabFor((await user.api('tabs.create', { url, cookieStoreId })).id);

  for (const person of people) {
    const tab = await open(person, `${at('one')}/`);
    await eventually(tab.title).toMatch(/^hello/);
    await eventually(tab.status).toBe('Logged in');
    await tab.loaded();
    const me = hand(user);
    await eventually(me.popup().text).toMatch(new RegExp(`${person.name ?? ''}\\s+Logged in as`));
    const wanted = (await tab.title()) === `hello ${person.account}` ? 'guest' : person.account;
    person.account = wanted;
    await me.click(user.panel, `Switch to ${wanted}`);
    await eventually(tab.title).toBe(`hello ${wanted}`);
    await eventually(tab.status).toBe('Logged in');
    expect(me.count).toEqual({ clicks: 2, texts: 0, keys: 0 });
    const accounts = async () => Object.values((await user.send('tabPanel', tab.id)).accounts).flat();
    await eventually(async () => (await accounts())[0]?.username).toBe(wanted);
    await tab.close();
  }

  // A restart leaves the extension its lasting storage alone.
  await user.caughtUp();
  await user.forgetSession();
  for (const [index, person] of people.entries()) {
    const tab = await open(person, `${at(`next-${index}`)}/${index}`);
    await eventually(tab.title).toBe(`hello ${person.account}`);
    expect(site.sentTo(`/${index}`).filter(Boolean)).toEqual([
      basicHeader(person.account, users[person.account]),
    ]);
  }
});

describe('the first-run page', () => {
  test('leads to a saved login that opens its site', async () => {
    const site = await serve({ '/': basicRealm() });
    const welcome = await user.openPage('welcome');
    const me = hand(user);
    await me.click(welcome, 'Continue');
    await eventually(welcome.text).toContain('Step 2 of 3');
    await me.click(welcome, 'Continue');
    await me.fill(welcome, 'address', site.origin);
    await me.fill(welcome, 'username', 'alice');
    await me.fill(welcome, 'password', 'wonder');
    await me.click(welcome, 'Save');
    await me.click(welcome, 'Open the site');
    await eventually(() => site.sentTo('/')).toContain(ALICE);
    expect(me.count).toEqual({ clicks: 4, texts: 3, keys: 0 });
  });

  test("gives whoever has a password manager its recipe, and leaves them the browser's dialog", async () => {
    const welcome = await user.openPage('welcome');
    await welcome.fill({ selector: '[value=auto]' }, true);
    await welcome.click('Continue');
    await eventually(welcome.text).toContain('Keep your password manager, and gain Log out');
    expect((await user.send('settings')).defaults.mode).toBe('auto');
  });
});

test("one click in the list copies a password, and one opens the site with that row's account", async () => {
  const site = await serve({ '/': basicRealm({ users: { alice: 'wonder', bob: 'builder' } }) });
  await user.save([savedLogin(site), savedLogin(site, { username: 'bob', password: 'builder' })]);
  const options = await user.openPage('options');
  const me = hand(user);
  await me.click(options, 'Copy the password of bob');
  await eventually(() => options.evaluate(() => document.body.textContent)).toContain('Copied');
  await me.click(options, 'Open the site of bob');
  await eventually(() => site.sentTo('/').filter(Boolean)).toEqual([basicHeader('bob', 'builder')]);
  expect([me.count, await user.paste()]).toEqual([{ clicks: 2, texts: 0, keys: 0 }, 'builder']);
});

test('a note about a near miss stands below the form, and stays away once it is dismissed', async () => {
  const site = await serve({ '/': basicRealm({ control }) }, { host: 'router.test' });
  await user.save([savedLogin({ origin: 'https://router.test' })]);
  const tab = await user.open(site.url('/'));
  await eventually(user.panel.text).toMatch(/Password.*Log in.*was not used/s);
  await user.panel.click('Dismiss');
  await eventually(user.panel.text).not.toContain('was not used');
  await user.stopBackground();
  await tab.reload();
  await eventually(user.panel.text).toContain('Login needed');
  expect(await user.panel.text()).not.toContain('was not used');
});

describe('the second half of a double click', () => {
  /** Clicks a control, and again wherever the `next` one appears, as if the mouse had happened to be there. */
  async function slip(screen, label, next) {
    await screen.click(label);
    await screen.look({ label: next });
    const { x, y } = await screen.evaluate(aim);
    await screen.evaluate(() => window.aiming.abort());
    const { mouse } = await screen.page();
    await mouse.move(x, y);
    await mouse.down({ clickCount: 2 });
    await mouse.up({ clickCount: 2 });
    await user.caughtUp();
  }

  // Firefox's driver counts clicks by itself, so it cannot be made to give a second one elsewhere.
  test.skipIf(isFirefox)("sends no other site's password, and undoes no logout", async () => {
    const site = await serve({ '/': basicRealm({ control }) });
    await user.save([savedLogin(site), savedLogin({ origin: 'https://nas.test' }, { username: 'nas' })]);
    const tab = await user.openAsMember(site.url('/'));
    await slip(user.panel, 'Log out', 'Log in as alice');
    await eventually(tab.title).toBe('denied');
    await tab.loaded();
    await slip(user.panel, 'Use another saved login', 'Log in as nas');
    await eventually(async () => [await tab.title(), await tab.status()]).toEqual(['denied', 'Login needed']);
    expect(site.sentTo('/')).not.toContain(basicHeader('nas', 'wonder'));
  });
});

test('an account that was remembered with its realm is not added a second time', async () => {
  await user.save([savedLogin({ origin: 'https://router.test' }, { realm: 'Router' })]);
  const options = await user.openPage('options');
  await options.click('Add login');
  for (const [name, value] of Object.entries({
    address: 'router.test',
    username: 'alice',
    password: 'other',
  }))
    await options.fill(name, value);
  await options.click('Save', 'dialog');
  await eventually(options.text).toContain('already saved');
  expect(await user.entries()).toMatchObject([{ password: 'wonder' }]);
});

test('two accounts that would read alike show their addresses', async () => {
  const { at } = await previews({ control });
  await user.save(['pr-1', 'pr-*'].map((name) => savedLogin({ origin: at(name) }, { automatic: false })));
  await user.open(`${at('pr-1')}/`);
  await eventually(user.panel.text).toContain(at('pr-*'));
});

describe('a slip', () => {
  async function lockWith(logins) {
    await user.save(logins);
    await user.send('setPassphrase', 'correct horse');
    await user.send('lock');
  }

  test('in the passphrase is selected, so that typing replaces it', async () => {
    await lockWith([savedLogin({ origin: 'https://a.test' })]);
    const options = await user.openPage('options');
    await options.fill('passphrase', 'wrong horse');
    await options.press('Enter');
    await eventually(options.text).toContain('The passphrase is wrong');
    await options.type('correct horse');
    await options.press('Enter');
    await eventually(options.text).toContain('a.test');
  });

  test('of the lock does not hide the other accounts: Switch user offers to unlock', async () => {
    const site = await serve({
      '/': basicRealm({ optional: true, users: { alice: 'wonder', bob: 'builder' } }),
    });
    const tab = await user.logInAt(site.url('/'));
    await lockWith([savedLogin(site, { username: 'bob', password: 'builder', automatic: false })]);
    await eventually(user.panel.text).toContain('Locked');
    await user.panel.click('Switch user');
    await user.panel.fill('passphrase', 'correct horse');
    await user.panel.click('Unlock');
    await user.panel.click('Switch to bob');
    await eventually(tab.text).toBe('hello bob');
    await eventually(user.panel.text).toContain('Logged in as bob');
    expect(await user.panel.text()).not.toContain('Switch to bob');
  });

  test('to another site does not bring a half-filled Add form along', async () => {
    const [first, second] = [await serve(), await serve()];
    const tab = await user.open(first.url('/'));
    await eventually(user.panel.text).toContain(first.origin);
    await user.panel.click('Add login');
    await user.panel.fill('password', 'half');
    await eventually(async () => (await user.send('tabPanel', tab.id)).draft?.fields.password).toBe('half');
    await user.stopBackground();
    await visit(tab, second.url('/'), 'public');
    await eventually(user.panel.text).toContain('does not ask');
    await user.panel.click('Add login');
    expect([await user.panel.value('address'), await user.panel.value('password')]).toEqual([
      second.origin,
      '',
    ]);
  });

  test('to another tab does not empty the prompt', async () => {
    const tab = await user.open((await serve({ '/': basicRealm({ control: 'auth-style=modal' }) })).url('/'));
    await (await user.prompt()).fill('username', 'alice');
    await eventually(async () => (await user.send('tabPanel', tab.id)).draft?.fields.username).toBe('alice');
    await user.open();
    await eventually(user.promptCount).toBe(0);
    await user.api('tabs.update', tab.id, { active: true });
    expect(await (await user.prompt()).value('username')).toBe('alice');
  });

  test('on the Reload button keeps the tab of the options', async () => {
    const options = await user.openPage('options');
    await options.click('Protection');
    await eventually(options.text).toContain('Set passphrase');
    await options.evaluate(
      () => Object.assign(window, { isOld: true }) && setTimeout(() => window.location.reload()),
    );
    await eventually(() => options.evaluateOr(true, () => window.isOld)).toBeFalsy();
    await eventually(options.text).toContain('Set passphrase');
  });

  test('in the choice of a CSV column keeps the ticks', async () => {
    const options = await user.openPage('options', '#importAndExport');
    await options.choose(
      'Title,Address,User,Password\nShop,https://shop.test,alice,x\nWiki,https://wiki.test,bob,y',
    );
    await options.fill({ selector: '.list [type=checkbox]' }, true);
    await eventually(options.text).toContain('Import selected (1)');
    await options.fill('column-title', 'None');
    await eventually(options.text).not.toContain('Wiki');
    await options.click('Import selected (1)');
    await eventually(user.entries).toMatchObject([{ origin: 'https://shop.test' }]);
  });
});

test("in a narrow window a row's name has most of the row", async () => {
  await user.save([savedLogin({ origin: 'https://staging.example.com' }, { name: 'Office router' })]);
  const options = await user.openPage('options');
  await options.look({ label: 'Edit alice' });
  const page = await options.page();
  await page.setViewport({ width: 420, height: 600 });
  await eventually(() => options.evaluate(() => window.innerWidth)).toBe(420);
  expect(await options.evaluate(() => window.wanted.offsetWidth)).toBeGreaterThan(190);
});

test.skipIf(isFirefox)(
  'an empty list says that Chrome ties the logins to the folder that was loaded',
  async () => {
    await eventually((await user.openPage('options')).text).toContain('Chrome ties them to the folder');
  },
);
