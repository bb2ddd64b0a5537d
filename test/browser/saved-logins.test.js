import { afterEach, describe, expect, test } from 'vitest';
import { eventually, useBrowser } from '../support/browser.js';
import { secondHostWasAnswered } from '../support/caught-up.js';
import { ALICE, basicHeader, basicRealm, savedLogin as entry, publicPage, serve } from '../support/site.js';
import { inTime } from '../support/wait.js';

const user = useBrowser();
const control = 'auth-style=non-modal';
const stored = async () => JSON.stringify(await user.api('storage.local.get', null));

afterEach(async () => {
  await user.emptyVault();
});

async function openOptions(section) {
  const options = await user.openPage('options');
  if (section) await options.click(section);
  return options;
}

describe('in the login form', () => {
  test('Remember saves only what the server accepted, encrypted, and a chooser offers each account', async () => {
    const site = await serve({ '/': basicRealm({ control, users: { alice: 'wonder', bob: 'builder' } }) });
    const tab = await user.open(site.url('/'));
    await eventually(tab.status).toBe('Login needed');
    await user.logIn(tab, 'alice', 'wrong', { remember: true });
    await eventually(user.panel.text).toContain('was not accepted');
    expect(await user.entries()).toEqual([]);

    for (const [name, password] of [
      ['alice', 'wonder'],
      ['bob', 'builder'],
    ]) {
      await user.logIn(tab, name, password, { remember: true });
      await eventually(tab.text).toBe(`hello ${name}`);
      await user.panel.click('Log out');
      await eventually(tab.text).toBe('denied');
    }
    expect(await stored()).toMatch(/"version":4/);
    expect(await stored()).not.toMatch(/wonder|alice|127\.0/);
    await user.stopBackground();
    // The account that was used last comes first.
    await eventually(user.panel.text).toMatch(/Log in as bob\s+Log in as alice/);
    await user.panel.click('Log in as alice');
    await eventually(tab.text).toBe('hello alice');
  });

  test.each([{}, { optional: true }])(
    'an automatic login keeps to its path, and stays out after a logout: %o',
    async (options) => {
      const site = await serve({ '/team/': basicRealm(options), '/teams/': basicRealm({ control }) });
      await user.save([entry(site, { path: '/team' })]);
      const tab = await user.open(site.url('/teams/'));
      await eventually(tab.text).toBe('denied');
      await tab.go(site.url('/team/'));
      await eventually(tab.text).toBe('hello alice');
      await eventually(tab.status).toBe('Logged in');
      await tab.loaded();
      await user.panel.click('Log out');
      await eventually(tab.text).toMatch(/guest|denied/);
      site.forget();
      await user.stopBackground();
      await user.open(site.url('/team/again'));
      await eventually(() => site.sentTo('/team/again')).toHaveLength(1);
      await user.caughtUp();
      expect(site.signed()).toEqual([]);
    },
  );

  test('an automatic login is tried once, then marked as rejected until the user edits it', async () => {
    const images = Array.from({ length: 20 }, (_, index) => `<img src="/in/${index}.gif">`).join('');
    const site = await serve({ '/': publicPage(images), '/in/': basicRealm({ control }) });
    await user.save([entry(site, { password: 'old' })]);
    const tab = await user.open(site.url('/'));
    await eventually(tab.status).toBe('Login failed');
    await tab.loaded();
    await user.stopBackground();
    await tab.go(site.url('/in/'));
    await eventually(user.panel.text).toMatch(/Log in as alice\s+Rejected/);
    expect(site.signed().map(({ authorization }) => authorization)).toEqual([basicHeader('alice', 'old')]);

    const options = await openOptions();
    await options.click('Edit alice');
    await options.fill('password', 'wonder');
    await options.click('Save', 'dialog');
    await eventually(options.text).not.toContain('Rejected');
    await tab.reload();
    await eventually(() => site.sentTo('/in/').at(-1)).toBe(ALICE);
  });

  test('a login saved under Digest does not go out as Basic by itself', async () => {
    const site = await serve({ '/': basicRealm() });
    await user.save([entry(site, { scheme: 'digest' })]);
    await user.open(site.url('/'));
    await eventually((await user.prompt()).text).toContain('Basic is weaker');
    expect(site.signed()).toEqual([]);
  });
});

describe('one login for many hosts', () => {
  const at = (site, host, path = '/') => `http://${host}:${site.port}${path}`;
  const attemptsBy = (site) => site.signed().map(({ host }) => host.split('.')[0]);

  test('a pattern serves each host, one refusal stops only that host, and an ignored host gets nothing', async () => {
    const [right, wrong] = [basicRealm({ control }), basicRealm({ control, users: {} })];
    const site = await serve({
      '/': (request, response) =>
        (request.headers.host.startsWith('pr-2.') ? wrong : right)(request, response),
    });
    await user.save([
      entry({ origin: 'http://pr-*.example.test:*' }),
      entry(
        { origin: '*://pr-4.example.test:*' },
        { ignore: true, username: '', password: '', automatic: false },
      ),
    ]);
    const tab = await user.open();
    for (const [name, title] of [
      ['pr-1', 'hello alice'],
      ['pr-2', 'denied'],
      ['pr-3', 'hello alice'],
      ['pr-4', 'denied'],
      ['www', 'denied'],
      ['pr-2', 'denied'],
    ]) {
      await tab.go(at(site, `${name}.example.test`));
      await eventually(async () => [await tab.url(), await tab.title()]).toEqual([
        at(site, `${name}.example.test`),
        title,
      ]);
      await tab.loaded();
    }
    expect(attemptsBy(site)).toEqual(['pr-1', 'pr-2', 'pr-3']);
    expect((await user.entries())[0].rejectedBy).toEqual([at(site, 'pr-2.example.test', '')]);
  });

  test.each([
    ['of the same site', 'app.example.test', false, true],
    ['that its login names', 'app.other.test', true, true],
    ['of a stranger', 'stranger.test', false, false],
  ])("a second host's image, script and frame on a page %s", async (_, host, isNamed, answered) => {
    const script = basicRealm({
      control,
      member: (_request, response) => response.end('document.title = "ran"'),
    });
    const [images, rest] = [
      await serve({ '/': basicRealm({ control }) }, { host: 'img.example.test' }),
      await serve({ '/': basicRealm({ control }), '/a.js': script }, { host: 'static.example.test' }),
    ];
    const html = `<img src="${images.url('/a.gif')}"><img src="${images.url('/b.gif')}"><script src="${rest.url('/a.js')}"></script><iframe src="${rest.url('/frame/')}"></iframe>`;
    const top = await serve({ '/': publicPage(html) }, { host });
    await user.save(
      [images, rest].map((site) => ({ ...entry(site), pages: isNamed ? [top.origin] : undefined })),
    );
    const tab = await user.open(top.url('/'));
    await eventually(() => rest.sentTo('/frame/').length).toBeGreaterThan(0);
    await tab.loaded();
    if (!answered) await secondHostWasAnswered(user);
    const seen = async () => [
      ...(await inTime(
        tab.page.evaluate(() => [
          document.title === 'ran',
          ...[...document.images].map((image) => image.naturalWidth === 1),
        ]),
      )),
      rest.sentTo('/frame/').includes(ALICE),
    ];
    await eventually(seen).toEqual(Array(4).fill(answered));
    if (!answered) expect([...images.signed(), ...rest.signed()]).toEqual([]);
  });

  test('the editor names a pattern that is too wide, and tries a URL', async () => {
    await user.save([entry({ origin: 'https://www.preview.example.com' }, { username: 'bob' })]);
    const options = await openOptions();
    await options.click('Add login');
    await options.fill('address', 'a.test, *.github.io');
    await options.click('Save', 'dialog');
    await eventually(options.text).toContain('*.github.io: This pattern covers sites of different owners');
    await options.fill('address', '*.preview.example.com, http://192.168.1.0/24');
    for (const [url, outcome] of [
      ['a.b.preview.example.com/x', 'It gets this login'],
      ['http://a.preview.example.com', 'No saved login fits'],
      ['http://192.168.1.7', 'It gets this login'],
      ['www.preview.example.com', 'a more specific one wins: bob'],
    ]) {
      await options.fill('try', url);
      await eventually(options.text).toContain(outcome);
    }
    await options.fill('password', 'wonder');
    await options.click('Save', 'dialog');
    await eventually(options.text).toContain('*.preview.example.com, http://192.168.1.0/24');
  });
});

describe('no dead ends', () => {
  test.each([
    ['prompt', { control: 'auth-style=modal' }],
    ['popup', { control }],
  ])('locked logins are unlocked in the %s, and the page goes on', async (place, options) => {
    const site = await serve({ '/': basicRealm(options) });
    await user.save([entry(site)]);
    await user.send('setPassphrase', 'correct horse');
    await user.send('lock');
    const tab = await user.open(site.url('/'));
    const form = place === 'prompt' ? await user.prompt() : user.panel;
    await form.fill('passphrase', 'correct horse');
    await form.click('Unlock');
    await eventually(tab.text).toBe('hello alice');
    await eventually(user.promptCount).toBe(0);
  });

  test('a password can be shown, Caps Lock is pointed out, and loopback is not called unencrypted', async () => {
    await user.open((await serve({ '/': basicRealm({ control: 'username=alice' }) })).url('/'));
    const prompt = await user.prompt();
    await eventually(() => prompt.evaluate(() => document.hasFocus())).toBe(true);
    await user.desktop.press('Caps_Lock', 'a');
    await eventually(prompt.text).toContain('Caps Lock is on');
    await user.desktop.press('Caps_Lock', 'a', 'Tab', 'space');
    await eventually(() => prompt.evaluate(() => document.forms[0].password.type)).toBe('text');
    expect([await prompt.value('password'), await prompt.text()]).toEqual([
      'Aa',
      expect.not.stringMatching(/Caps Lock|not encrypted/),
    ]);
  });

  test('the first-run page opens once, names the shortcut, and leads to the import', async () => {
    expect(user.welcomed).toBe(1);
    const welcome = await user.openPage('welcome');
    await welcome.click('Continue');
    await eventually(welcome.text).toMatch(/puzzle piece[\s\S]*Alt\+Shift\+L/);
    expect(
      await welcome.evaluate(
        () =>
          performance.getEntriesByType('resource').filter(({ name }) => !name.startsWith(location.origin))
            .length,
      ),
    ).toBe(0);
    await welcome.click('Continue');
    await welcome.click('Import logins');
    await eventually(welcome.text).toContain('Choose a file');
    await user.send('changeSettings', { mode: 'auto' });
  });
});

describe('the options page', () => {
  test('adds, searches, deletes and undoes among 10,000 entries', async () => {
    await user.save(
      Array.from({ length: 10_000 }, (_, index) => entry({ origin: `https://host${index}.test` })),
    );
    const options = await openOptions();
    await eventually(options.text).toContain('10,000 of 10,000');
    expect(await options.evaluate(() => document.querySelectorAll('li').length)).toBe(100);
    await options.click('Add login');
    await options.fill('address', 'not an address');
    await options.click('Save', 'dialog');
    await eventually(options.text).toContain('not an http or https address');
    await options.fill('address', 'router.test:8443/admin');
    await options.fill('username', 'root');
    await options.click('Save', 'dialog');
    await eventually(options.text).toContain('The password is empty');
    await options.click('Save', 'dialog');
    await options.fill('search', 'ROOT router');
    await eventually(options.text).toMatch(/1 of 10,001\s+Select all\s+router.test:8443\/admin/);
    await options.inMenu('root', 'Delete');
    await eventually(options.text).toContain('0 of 10,000');
    await eventually(options.focused).toBe('Undo');
    await options.click('Undo');
    await eventually(options.text).toContain('1 of 10,001');
  });

  test('a passphrase locks the logins, and only the right one opens them', async () => {
    const site = await serve({ '/': basicRealm({ control }) });
    await user.save([entry(site)]);
    const options = await openOptions('Protection');
    await options.fill('passphrase', 'correct horse');
    await options.fill('repeat', 'correct horse');
    await options.click('Set passphrase');
    await options.click('Lock now');
    await eventually(options.text).toContain('are locked');
    const tab = await user.open(site.url('/'));
    await eventually(user.panel.text).toContain('Saved logins are locked');
    expect(site.signed()).toEqual([]);

    await options.fill('passphrase', 'wrong horse');
    await options.click('Unlock');
    await eventually(options.text).toContain('passphrase is wrong');
    await options.fill('passphrase', 'correct horse');
    await options.click('Unlock');
    await eventually(options.text).toContain('Lock now');
    await user.stopBackground();
    await tab.reload();
    await eventually(tab.text).toBe('hello alice');
  });

  test('damaged settings are reported, and kept', async () => {
    const settings = { ...(await user.send('settings')), sites: 'abc' };
    await user.api('storage.local.set', { settings });
    await user.stopBackground();
    const options = await openOptions('Settings');
    await eventually(options.text).toContain('The stored settings cannot be read');
    await options.fill('clearCookies', true);
    await eventually(options.text).not.toContain('cannot be read');
    expect(Object.values(await user.api('storage.local.get', null))).toContainEqual(settings);
    await options.fill('clearCookies', false);
  });

  test('damaged data is reported and never overwritten', async () => {
    const site = await serve({ '/': basicRealm({ control }) });
    await user.save([entry(site)]);
    const { vault } = await user.api('storage.local.get', 'vault');
    const damaged = { ...vault, data: `AAAA${vault.data.slice(4)}` };
    await user.api('storage.local.set', { vault: damaged });
    await user.stopBackground();
    await eventually((await openOptions()).text).toContain('cannot be read');
    await expect(user.save([entry(site)])).rejects.toThrow('unreadable');
    await user.logInAt(site.url('/'));
    expect((await user.api('storage.local.get', 'vault')).vault).toEqual(damaged);
  });
});

describe('import and export', () => {
  test('a MultiPass file shows a preview, takes a fix, and then logs in', async () => {
    const site = await serve({ '/': basicRealm() });
    const options = await openOptions('Import and export');
    await eventually(options.text).toContain('Choose a file');
    await options.choose(
      JSON.stringify([
        { url: `127\\.0\\.0\\.1:${site.port}`, username: 'alice', password: 'wonder', priority: '1' },
        { url: 'https://staging.*', username: 'deploy', password: 'secret' },
      ]),
    );
    await eventually(options.text).toMatch(
      /MultiPass file: 2 rows[\s\S]*\*:\/\/127[\s\S]*In the file: 127\\[\s\S]*names no domain[\s\S]*Import selected \(1\)/,
    );
    expect(await user.entries()).toEqual([]);
    await options.fill({ selector: '.fix' }, 'https://www.staging.test');
    await options.click('Import selected (2)');
    await eventually(options.text).toContain('2 logins imported');
    expect((await user.entries()).map(({ origin }) => origin).sort()).toEqual([
      site.origin.replace('http', '*'),
      'https://www.staging.test',
    ]);
    await eventually((await user.open(site.url('/'))).text).toBe('hello alice');
  });

  test('addresses with no scheme get the one that the user picks', async () => {
    const options = await openOptions('Import and export');
    await eventually(options.text).toContain('Choose a file');
    await options.choose('machine router.test login admin password secret');
    await options.fill('scheme', 'http');
    await eventually(options.text).toContain('http://router.test');
    await options.click('Import selected (1)');
    await eventually(options.text).toContain('1 login imported');
    expect(await user.entries()).toMatchObject([{ origin: 'http://router.test' }]);
  });

  test('a bad or oversized file names its cause and changes nothing', async () => {
    const options = await openOptions('Import and export');
    await eventually(options.text).toContain('Choose a file');
    await options.choose('url,username,password\nhttps://a.test,a,b\nhttps://b.test,"open,b\n');
    await eventually(options.text).toContain('Nothing was imported. Row 3: A quotation mark');
    await options.choose('[{"url":"a.test",\n"password": hunter2}]');
    await eventually(options.text).toContain('not valid JSON');
    expect(await options.text()).not.toContain('hunter2');
    await options.choose(new Uint8Array(40_000_001));
    await eventually(options.text).toContain('over 40 MB');
    expect(await user.entries()).toEqual([]);
  });

  test('an encrypted export comes back whole, and a plain one needs a second step', async () => {
    const saved = entry({ origin: 'https://a.test' }, { realm: 'Zürich', path: '/x/', scheme: 'digest' });
    await user.save([saved]);
    const options = await openOptions('Import and export');
    const files = user.downloads;
    await options.fill('passphrase', 'correct horse');
    await options.fill('repeat', 'correct horse');
    await options.click('Export');
    await eventually(() => Object.keys(files())).toHaveLength(1);
    await options.click('Export without');
    await eventually(options.text).toContain('can read all your saved passwords');
    await options.click('Export unencrypted');
    await eventually(files).toEqual({
      'vestibule-logins.json': expect.not.stringContaining('wonder'),
      'vestibule-logins-unencrypted.json': expect.stringContaining('wonder'),
    });

    await user.send('editEntries', { remove: [(await user.entries())[0].id] });
    await options.choose(files()['vestibule-logins.json']);
    await options.fill('filePassphrase', 'correct horse');
    await options.click('Open');
    await eventually(options.text).toContain('changed or deleted since');
    await options.click('Select all');
    await options.click('Import selected (1)');
    await eventually(() => user.entries()).toMatchObject([saved]);
  });
});
