import { afterEach, expect, test } from 'vitest';
import { eventually, useBrowser } from '../support/browser.js';
import { changing } from '../support/copies.js';
import { modelDevice } from '../support/dav-model.js';
import { ALICE, basicRealm, savedLogin, serve } from '../support/site.js';
import { fillSyncForm, serveSyncFile, syncForm } from '../support/sync.js';
import { waitFor } from '../support/wait.js';

const user = useBrowser();
afterEach(async () => {
  await user.send('turnSyncOff');
  await user.emptyVault();
});

const methodsAt = ({ site }) => site.signed().map(({ method, status }) => `${method} ${status}`);

async function turnedOn() {
  const dav = await serveSyncFile();
  await user.send('turnSyncOn', syncForm(dav.address), true);
  return dav;
}

test('a mistake in the form is named, costs one attempt, and raises no dialog', async () => {
  const dav = await serveSyncFile();
  const options = await user.openPage('options');
  await fillSyncForm(options, 'http://example.test/dav');
  await eventually(options.text).toContain('needs https');
  await fillSyncForm(options, dav.address, { password: 'wrong' });
  await eventually(options.text).toContain('did not accept');
  expect([dav.site.signed().length, await user.promptCount()]).toEqual([1, 0]);
  await fillSyncForm(options, dav.address);
  await options.fill('repeat', 'something else');
  await options.click('Turn on sync');
  await eventually(options.text).toContain('passphrases differ');
  expect([dav.text, await user.send('syncState')]).toEqual([undefined, null]);
});

test("sync leaves no login or cookie in the browser, and a logout from its server's site does not stop it", async () => {
  const dav = await turnedOn();
  const { site } = dav;
  const tab = await user.open(site.url('/page'));
  await eventually(tab.status).toBe('Login needed');
  expect(site.log.filter(({ path }) => path === '/page')).toMatchObject([
    { authorization: undefined, cookie: undefined },
  ]);
  expect(JSON.stringify(await user.api('storage.local.get', null))).not.toMatch(/wonder|random words|127\.0/);

  // A server that is down cannot make the browser forget its copy, so that is withheld.
  site.routes['/'] = basicRealm();
  await tab.go(site.url('/page').replace('//', '//alice:wonder@'));
  await eventually(tab.status).toBe('Logged in');
  await site.stop();
  await user.panel.click('Log out');
  await eventually(user.panel.text).toContain('The browser still holds your login');
  await site.restart();
  await user.send('syncNow');
  expect(site.log.filter(({ path }) => path.startsWith('/dav/')).at(-1)).toMatchObject({
    authorization: ALICE,
  });
  expect(await user.send('syncState')).not.toHaveProperty('problem', expect.anything());
});

test("a change and an unlock set off a sync, and a server's refusal of a login uploads nothing", async () => {
  const dav = await turnedOn();
  const site = await serve({ '/': basicRealm({ users: {}, control: 'auth-style=non-modal' }) });
  await user.save([savedLogin(site)]);
  await eventually(() => methodsAt(dav).slice(-3)).toEqual(['GET 304', 'PUT 204', 'GET 200']);
  await user.send('setPassphrase', 'local words');
  dav.site.forget();
  await user.open(site.url('/'));
  await eventually(() => user.entries()).toMatchObject([{ rejectedBy: [site.origin] }]);
  await user.send('lock');
  await user.send('unlock', 'local words');
  await eventually(() => methodsAt(dav)).toContain('GET 304');
  await user.caughtUp();
  expect(new Set(methodsAt(dav))).toEqual(new Set(['GET 304']));
  await user.send('setPassphrase', '', 'local words');
});

test('its alarm wakes a sleeping background, and a silent server holds up no page', async () => {
  const site = await serve({ '/': basicRealm() });
  await user.save([savedLogin(site)]);
  const dav = await turnedOn();
  expect(await user.api('alarms.get', 'sync')).toMatchObject({ periodInMinutes: 15 });
  await user.stopBackground();
  dav.site.forget();
  dav.site.routes['/dav/'] = () => {};
  await user.api('alarms.create', 'sync', { when: Date.now() + 100, periodInMinutes: 15 });
  await eventually(() => dav.site.log, 45_000).toHaveLength(1);
  await user.openAsMember(site.url('/'));
  await user.send('turnSyncOff');
  await eventually(() => user.api('alarms.get', 'sync')).toBe(null);
});

test('a background that starts without its alarm sets it again, and syncs', async () => {
  const dav = await turnedOn();
  dav.site.forget();
  // A background that runs sets its alarm after each sync, and any event of the browser may start one.
  await waitFor('the alarm to go while the background sleeps', async () => {
    await user.stopBackground();
    await user.api('alarms.clear', 'sync');
    return !(await user.isAwake()) && !(await user.api('alarms.get', 'sync'));
  });
  await user.send('settings');
  await eventually(() => methodsAt(dav)).toContain('GET 304');
  expect(await user.api('alarms.get', 'sync')).toMatchObject({ periodInMinutes: 15 });
});

test('a full disk shows in the popup and the options, and local work goes on', async () => {
  const dav = await turnedOn();
  dav.status = 507;
  const site = await serve({ '/': basicRealm() });
  await user.save([savedLogin(site)]);
  await user.openAsMember(site.url('/'));
  await eventually(user.panel.text).toContain('Sync is not working. The server has no room');
  const options = await user.openPage('options', '#sync');
  await eventually(options.text).toMatch(/Last synced[\s\S]*no room/);
  dav.status = 204;
  await options.click('Sync now');
  await eventually(user.panel.text).not.toContain('Sync is not working');
});

test.each([
  ['empty or damaged', (dav) => Object.assign(dav, { text: '', version: -1 }), 'Rename it'],
  ['did not accept', (dav) => Object.assign(dav.users, { alice: 'changed' }), 'Save'],
])('the remedy for "%s" is taken while a sync is still under way', async (problem, spoil, remedy) => {
  const dav = await turnedOn();
  spoil(dav);
  await user.send('syncNow');
  const options = await user.openPage('options', '#sync');
  await eventually(options.text).toContain(problem);

  const answer = dav.site.routes['/dav/'];
  const held = [];
  dav.site.routes['/dav/'] = (...request) => void held.push(request);
  await options.click('Sync now');
  await eventually(() => held.length).toBe(1);
  if (remedy === 'Save') await options.fill('password', 'changed');
  await options.click(remedy, 'section');
  dav.site.routes['/dav/'] = answer;
  answer(...held[0]);
  await eventually(options.text).not.toContain(problem);
  expect(methodsAt(dav).at(-1)).toMatch(/^GET (200|304)$/);
});

test('turning sync off sends the last change first, or says that it could not', async () => {
  const dav = await turnedOn();
  const options = await user.openPage('options', '#sync');
  dav.status = 507;
  await user.save([savedLogin({ origin: 'https://a.test' })]);
  await options.click('Turn off');
  await eventually(options.text).toMatch(/Sync is still on[\s\S]*Turn off anyway/);
  dav.status = 204;
  await options.click('Turn off');
  await eventually(options.text).toContain('WebDAV address');
  const other = modelDevice({ fetch });
  await other.sync.turnOn(syncForm(dav.address), false);
  expect(await other.logins()).toEqual(['alice:wonder']);
});

test('a read that is redirected to other storage is followed, and the login stays behind', async () => {
  const dav = await turnedOn();
  const storage = await serve(
    { '/': (_request, response) => response.end(dav.text) },
    { host: 'storage.test' },
  );
  const own = dav.site.routes['/dav/'];
  const redirect = basicRealm({
    member: (_request, response) => response.writeHead(302, { location: storage.url('/signed') }).end(),
  });
  dav.site.routes['/dav/'] = (request, response) =>
    (request.method === 'GET' ? redirect : own)(request, response);
  const before = dav.version;
  await user.save([savedLogin({ origin: 'https://a.test' })]);
  await user.send('syncNow');
  expect([(await user.send('syncState')).problem, dav.version]).toEqual([undefined, before + 1]);
  expect([storage.log.length > 0, storage.signed()]).toEqual([true, []]);
});

test('the password that lost is announced, and can be taken after all', async () => {
  const dav = await serveSyncFile();
  const other = modelDevice({ fetch });
  await other.save('alice', 'earlier');
  await other.sync.turnOn(syncForm(dav.address), true);
  await user.save([savedLogin({ origin: 'https://a.test' }, { password: 'later' })]);
  await user.send('turnSyncOn', syncForm(dav.address), false);
  await user.open();
  await eventually(user.panel.text).toContain('1 login got different usernames or passwords');
  await other.run();
  expect(await other.logins()).toEqual(['alice:later']);

  const options = await user.openPage('options');
  await options.click('Show the password');
  await eventually(options.text).toMatch(/Replaced passwords[\s\S]*earlier/);
  await options.click('Use this one');
  await eventually(() => other.run().then(other.logins)).toEqual(['alice:earlier']);
  expect([(await other.vault.history()).conflicts, await options.text()]).toEqual([
    [],
    expect.not.stringContaining('Replaced'),
  ]);
});

test('an editor that is open does not undo a password that sync brings meanwhile', async () => {
  await user.save([savedLogin({ origin: 'https://a.test' })]);
  const dav = await turnedOn();
  const options = await user.openPage('options');
  await options.click('Edit alice');
  await options.fill('name', 'Router');
  const other = modelDevice({ fetch });
  await other.sync.turnOn(syncForm(dav.address), false);
  await other.vault.edit(changing((await other.vault.list())[0], { password: 'new', automatic: false }));
  await other.run();
  await user.send('syncNow');
  await eventually(() => options.evaluate(() => document.querySelector('.list .tag') === null)).toBe(true);
  await options.click('Save', 'dialog');
  await eventually(() => user.entries()).toMatchObject([{ name: 'Router', password: 'new' }]);
});

test('the sync passphrase is changed with no loss, and a change in another browser is asked for', async () => {
  const dav = await turnedOn();
  const other = modelDevice({ fetch });
  await other.save('laptop', 'last change');
  await other.sync.turnOn(syncForm(dav.address), false);
  const options = await user.openPage('options', '#sync');
  await options.clickOn({ selector: 'summary' });
  for (const name of ['passphrase', 'repeat']) await options.fill(name, 'a second long phrase');
  await options.click('Change passphrase');
  await eventually(options.text).toContain('The sync passphrase is changed');
  expect([await user.entries(), await other.run()]).toMatchObject([
    [{ password: 'last change' }],
    'syncReplaced',
  ]);

  await other.sync.enterPassphrase('a second long phrase');
  await other.sync.changePassphrase('a third long phrase');
  await user.save([savedLogin({ origin: 'https://b.test' })]);
  await options.click('Sync now');
  await eventually(options.text).toContain('changed in another browser');
  await options.fill('passphrase', 'a third long phrase');
  await options.click('Save', 'form');
  await eventually(options.text).not.toContain('changed in another browser');
  await eventually(() => other.run().then(other.logins)).toEqual(['alice:wonder', 'laptop:last change']);
});

test('sync goes on when the list that was set aside is brought back', async () => {
  const dav = await turnedOn();
  await user.send('setPassphrase', 'correct horse');
  await user.send('lock');
  await user.send('setVaultAside');
  await user.send('syncNow');
  await user.save([savedLogin({ origin: 'https://a.test' })]);
  expect(await user.send('syncState')).toBeNull();
  const options = await user.openPage('options');
  await options.fill('oldPassphrase', 'correct horse');
  await options.click('Bring them back');
  const other = modelDevice({ fetch });
  await other.sync.turnOn(syncForm(dav.address), false);
  await eventually(() => other.run().then(other.logins)).toEqual(['alice:wonder']);
});
