// What is typed into a form arrives where it was meant to.
import { afterEach, describe, expect, test } from 'vitest';
import { defaultSettings } from '../../src/extension/session/settings.ts';
import { eventually, isFirefox, useBrowser, visit } from '../support/browser.js';
import { fieldsOf, focusOn } from '../support/hand.js';
import { aim } from '../support/in-page.js';
import { ALICE, basicHeader, basicRealm, reply, savedLogin, serve } from '../support/site.js';

const user = useBrowser();
const entries = () => user.entries();
const HAND_BACK = 'Let the browser or my password manager answer';

afterEach(async () => {
  await user.send('saveSettings', defaultSettings());
  await user.emptyVault();
});

describe('the editor', () => {
  async function typeInto(fields, more) {
    const [seen] = await user.save([savedLogin({ origin: 'https://a.test' }, { automatic: false, ...more })]);
    const options = await user.openPage('options');
    await options.click('Edit alice');
    for (const [name, value] of Object.entries(fields))
      await options.fill(name.startsWith('[') ? { selector: name } : name, value);
    return { options, seen };
  }

  async function edit(fields, more) {
    const { options } = await typeInto(fields, more);
    await options.click('Save', 'dialog');
    return options;
  }

  /** Opens alice's editor, types into it, and then changes her login from elsewhere. */
  async function changedWhileOpen(typed, changes) {
    const { options, seen } = await typeInto(typed);
    await user.change(seen, { name: 'Changed', ...changes });
    await eventually(options.text).toContain('Changed');
    return { options, id: seen.id };
  }

  test('follows a change from elsewhere, so a new address gets the new password', async () => {
    const { options } = await changedWhileOpen({ address: '*.a.test' }, { password: 'new', automatic: true });
    await eventually(() => options.value('password')).toBe('new');
    await options.click('Save', 'dialog');
    await eventually(entries).toMatchObject([
      { origin: 'https://*.a.test', name: 'Changed', password: 'new', automatic: true },
    ]);
    expect(await user.send('conflicts')).toEqual([]);
  });

  test.each([
    [{ password: 'typed' }, { origin: 'https://b.test' }, { origin: 'https://a.test', password: 'typed' }],
    [
      { address: 'c.test' },
      { username: 'bob', password: 'his' },
      { origin: 'https://c.test', password: 'wonder' },
    ],
  ])('with %j typed, takes no password to another account when %j comes', async (typed, changes, saved) => {
    const { options } = await changedWhileOpen(typed, changes);
    await options.click('Save', 'dialog');
    await eventually(entries).toMatchObject([{ username: 'alice', ...saved }]);
  });

  test('says that its login was deleted, and saves it again as it last was', async () => {
    const { options, id } = await changedWhileOpen({}, { password: 'new' });
    await user.send('editEntries', { remove: [id] });
    await eventually(options.text).toContain('This login has been deleted meanwhile');
    await options.click('Save', 'dialog');
    await eventually(entries).toMatchObject([{ username: 'alice', password: 'new' }]);
    expect(await user.send('deletedEntries')).toEqual([]);
  });

  test.each([
    ['[value=token]', { kind: 'token' }],
    ['[value=proxy]', { proxy: true }],
    ['[name=unasked]', { unasked: true, automatic: true }],
    ['[name=ignore]', { ignore: true }],
  ])('saves the box "%s" that a mouse has ticked', async (selector, saved) => {
    await edit({ [selector]: true });
    await eventually(entries).toMatchObject([saved]);
  });

  test.each([
    [{ address: 'https://a.test/two' }, { path: '/two' }],
    [{ path: '/three' }, { path: '/three' }],
    [{ address: 'https://b.test' }, { origin: 'https://b.test', path: '/one' }],
    [
      { address: 'https://bob:p%40ss@a.test/' },
      { origin: 'https://a.test', username: 'bob', password: 'p@ss' },
    ],
    [{ address: 'bob@a.test' }, { origin: 'https://a.test', username: 'bob', password: 'wonder' }],
  ])('takes %j over what the login had', async (fields, saved) => {
    await edit(fields, { path: '/one' });
    await eventually(entries).toMatchObject([saved]);
  });

  test('refuses a further address that brings another account', async () => {
    const options = await edit({ address: 'https://a.test, https://eve:other@b.test' });
    await eventually(options.text).toContain('has a username in it');
    expect(await entries()).toMatchObject([{ username: 'alice', password: 'wonder' }]);
  });

  test('keeps the password of a login that is ignored for a while', async () => {
    const options = await edit({ ignore: true });
    await eventually(options.text).toContain('Ignored');
    await options.click('Edit alice');
    await options.fill('ignore', false);
    expect([await options.value('username'), await options.value('password')]).toEqual(['alice', 'wonder']);
  });

  test('gives an overwritten password back by Undo', async () => {
    const options = await edit({ password: 'slip' });
    await eventually(entries).toMatchObject([{ password: 'slip' }]);
    await options.click('Undo');
    await eventually(entries).toMatchObject([{ password: 'wonder' }]);
  });

  test('asks which of two new paths is meant', async () => {
    const options = await edit({ address: 'https://a.test/two', path: '/three' }, { path: '/one' });
    await eventually(options.text).toMatch(/\/two.*\/three/);
    expect(await entries()).toMatchObject([{ path: '/one' }]);
  });
});

describe("the popup's Add login", () => {
  const api = (header) => (request, response) =>
    request.headers.authorization === header
      ? reply(request, response, 200, 'hello robot')
      : reply(request, response, 403, 'nobody');

  test.each([
    [{ token: true, password: 'good.token' }, 'Bearer good.token'],
    [{ username: 'alice', password: 'wonder', unasked: true }, ALICE],
  ])('opens an API that answers guests with 403, given %j', async (fields, header) => {
    const tab = await user.open((await serve({ '/': api(header) })).url('/orders'));
    await eventually(tab.text).toBe('nobody');
    await user.panel.click('Add login');
    for (const [name, value] of Object.entries(fields)) await user.panel.fill(name, value);
    await user.panel.click('Save', 'form');
    await eventually(tab.text).toBe('hello robot');
    await eventually(user.panel.text).toMatch(/logged in/i);
    expect(await user.panel.text()).not.toContain('the next time');
  });

  test('sends a token unasked also when the popup was closed to fetch it, and again after an unlock', async () => {
    const tab = await user.open((await serve({ '/': api('Bearer good.token') })).url('/'));
    await eventually(tab.text).toBe('nobody');
    await user.panel.click('Add login');
    await user.panel.fill('password', 'good');
    await eventually(async () => (await user.send('tabPanel', tab.id)).draft?.fields.password).toBe('good');
    await user.stopBackground();
    await user.panel.fill('token', true);
    await user.panel.fill('password', 'good.token');
    await user.panel.click('Save', 'form');
    await eventually(tab.text).toBe('hello robot');

    await user.send('setPassphrase', 'correct horse');
    await user.send('lock');
    await visit(tab, `${await tab.url()}next`, 'nobody');
    await user.panel.fill('passphrase', 'correct horse');
    await user.panel.click('Unlock');
    await eventually(tab.text).toBe('hello robot');
  });

  test('takes the login out of a pasted address, and sends no password unasked', async () => {
    const site = await serve({ '/': api(ALICE) });
    await eventually((await user.open(site.url('/'))).text).toBe('nobody');
    await user.panel.click('Add login');
    await user.panel.fill('address', site.url('/').replace('//', '//alice:wonder@'));
    await user.panel.press('Enter');
    await eventually(entries).toMatchObject([savedLogin(site)]);
    await user.caughtUp();
    expect(site.signed()).toEqual([]);
  });
});

test.each([
  ['picked', false],
  ['automatic', true],
])("when a %s account of three is refused, typing goes to that account's password", async (_, automatic) => {
  const site = await serve({ '/': basicRealm({ control: 'auth-style=modal', users: { bob: 'new' } }) });
  await user.save(
    ['alice', 'bob', 'carol'].map((username) =>
      savedLogin(site, { username, password: 'old', automatic: automatic && username === 'bob' }),
    ),
  );
  const tab = await user.open(site.url('/'));
  const prompt = await user.prompt();
  if (!automatic) await prompt.click('Log in as bob');
  await eventually(prompt.text).toContain('was not accepted');
  await focusOn(prompt, 'password');
  await user.desktop.type('new');
  await user.desktop.press('Return');
  await eventually(tab.text).toBe('hello bob');
  expect(site.signed().map(({ authorization }) => authorization)).toEqual([
    basicHeader('bob', 'old'),
    basicHeader('bob', 'new'),
  ]);
  await eventually(async () => (await entries()).map(({ password }) => password)).toEqual([
    'old',
    'new',
    'old',
  ]);
});

describe.each(['auto', 'browser'])('with saved logins locked, in the mode "%s"', (mode) => {
  async function visitLocked(isSaved) {
    const site = await serve({ '/': basicRealm() });
    await user.send('changeSettings', { mode });
    await user.save([savedLogin(isSaved ? site : { origin: 'https://other.test' })]);
    await user.send('setPassphrase', 'correct horse');
    await user.send('lock');
    const tab = await user.open(site.url('/'));
    const prompt = await user.prompt();
    await focusOn(prompt, 'passphrase');
    expect(await fieldsOf(prompt)).toEqual(['passphrase']);
    return { site, tab, prompt };
  }
  const unlock = () => user.desktop.type('correct horse').then(() => user.desktop.press('Return'));

  test('a plain site gets the unlock prompt, and never the passphrase', async () => {
    const { site, tab } = await visitLocked(true);
    await unlock();
    await eventually(tab.text).toBe('hello alice');
    expect(site.sentTo('/')).toEqual([undefined, ALICE]);
  });

  test.each([
    ['the user asks for it', (prompt) => prompt.click(HAND_BACK)],
    ['the site turns out to have no saved login', unlock],
    ['they are unlocked elsewhere', () => user.send('unlock', 'correct horse')],
  ])("the browser's dialog takes over when %s", async (_, act) => {
    const { tab, prompt } = await visitLocked(false);
    await act(prompt);
    await eventually(user.promptCount).toBe(0);
    await user.answerDialog('alice', 'wonder');
    await eventually(tab.text).toBe('hello alice');
  });
});

test('a double click on Delete takes one login', async () => {
  await user.save(['a', 'b', 'c'].map((name) => savedLogin({ origin: `https://${name}.test` })));
  const options = await user.openPage('options');
  await options.inMenu('alice', 'Delete');
  await eventually(options.text).toContain('2 of 2');
  await options.click('More for alice');
  await options.look({ label: 'Delete', within: '.menu .items' });
  const { x, y } = await options.evaluate(aim);
  await options.evaluate(() => window.aiming.abort());
  // The first of the two clicks deletes a row, and the next row moves under the mouse.
  await (await options.page()).mouse.click(x, y + 8, { count: 2, delay: 150 });
  await user.caughtUp();
  expect(await entries()).toHaveLength(1);
  expect(await options.text()).not.toContain('Edit login');
});

test.runIf(isFirefox)("a login that is saved behind the browser's dialog lets the page go on", async () => {
  const tab = await user.open((await serve({ '/': basicRealm() })).url('/'));
  await user.panel.click('Save this login…');
  await user.panel.fill('username', 'alice', '.saving');
  await user.panel.fill('password', 'wonder', '.saving');
  await user.panel.click('Save', '.saving');
  await eventually(tab.title).toBe('hello alice');
});

test('a passphrase that is being typed stays when the login gets its answer', async () => {
  const realm = basicRealm({ control: 'auth-style=non-modal' });
  const held = [];
  const site = await serve({
    '/': (...exchange) => (exchange[0].headers.authorization ? held.push(exchange) : realm(...exchange)),
  });
  await user.send('setPassphrase', 'correct horse');
  const tab = await user.open(site.url('/'));
  await eventually(tab.status).toBe('Login needed');
  await user.logIn(tab, 'alice', 'wonder', { remember: true });
  await eventually(() => held.length).toBe(1);
  await user.send('lock');
  await user.panel.fill('passphrase', 'correct horse');
  site.routes['/'] = realm;
  realm(...held[0]);
  await eventually(user.panel.text).toContain('This login was not saved');
  expect(await user.panel.value('passphrase')).toBe('correct horse');
});

test.each(['Change passphrase', 'Remove the passphrase'])('"%s" takes the present one', async (action) => {
  await user.send('setPassphrase', 'correct horse');
  const vault = async () => (await user.api('storage.local.get', 'vault')).vault;
  const before = await vault();
  const options = await user.openPage('options', '#protection');
  async function attempt(present) {
    await options.fill('present', present);
    if (action.startsWith('Change'))
      for (const name of ['passphrase', 'repeat']) await options.fill(name, 'another long phrase');
    await options.click(action);
  }
  await attempt('wrong horse');
  await eventually(options.text).toContain('passphrase is wrong');
  expect(await vault()).toEqual(before);
  await attempt('correct horse');
  await eventually(vault).not.toEqual(before);
});

test('a navigation right after Cancel wins over the refused page', async () => {
  const [site, elsewhere] = [
    await serve({ '/': basicRealm({ control: 'auth-style=modal' }) }, { host: 'refusing.test' }),
    await serve({}, { host: 'elsewhere.test' }),
  ];
  const tab = await user.open();
  // Only Firefox has the race, and loses it in about one round of four.
  for (let round = 0; round < (isFirefox ? 12 : 2); round++) {
    await tab.go(site.url(`/${round}`));
    const prompt = await user.prompt();
    // The moment that matters lasts a few milliseconds, so the click itself sets off the navigation.
    await user.control.evaluate(
      (tabId, url, delay) =>
        chrome.runtime.onMessage.addListener(function onCancel({ name }) {
          if (name !== 'cancelPrompt') return;
          chrome.runtime.onMessage.removeListener(onCancel);
          setTimeout(() => chrome.tabs.update(tabId, { url }), delay);
        }),
      tab.id,
      elsewhere.url(`/${round}`),
      (round % 4) * 2,
    );
    await prompt.click('Cancel');
    await eventually(async () => [await tab.url(), await tab.title()]).toEqual([
      elsewhere.url(`/${round}`),
      'public',
    ]);
    await tab.loaded();
    await eventually(user.promptCount).toBe(0);
  }
});
