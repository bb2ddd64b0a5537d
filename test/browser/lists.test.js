// The jobs on a long list, and the ways back from each.

import { afterEach, expect, test } from 'vitest';
import { defaultSettings } from '../../src/extension/session/settings.ts';
import { exportPlain } from '../../src/extension/vault/export.ts';
import { eventually, useBrowser } from '../support/browser.js';
import { changing, edited, exportOf } from '../support/copies.js';
import { hand } from '../support/hand.js';
import { basicRealm, savedLogin, serve } from '../support/site.js';

const user = useBrowser();
const entries = () => user.entries();
const times = (length, make) => Array.from({ length }, (_, index) => make(index));

afterEach(async () => {
  await user.send('saveSettings', defaultSettings());
  await user.emptyVault();
});

async function preview(content) {
  const options = await user.openPage('options', '#importAndExport');
  await eventually(options.text).toContain('Choose a file');
  await options.choose(content);
  await eventually(options.text).toContain('Import selected');
  return options;
}

test('five devices among 200 rows come first, are found by name, and one undo takes an import back', async () => {
  await user.save([savedLogin({ origin: 'https://kept.test' })]);
  const before = await entries();
  const rows = times(200, (index) =>
    index % 40 === 39
      ? `Device ${index},http://192.168.1.${index},admin,x`
      : `Shop ${index},https://shop${index}.example.com,me,x`,
  );
  const options = await preview(['name,url,username,password', ...rows].join('\n'));
  const shown = await options.evaluate(() => ({
    first: [...document.querySelectorAll('.list li')]
      .slice(0, 6)
      .map(({ innerText }) => innerText.includes('Device')),
    inView: document.querySelector('.pinned .primary').getBoundingClientRect().bottom <= innerHeight,
  }));
  expect(shown).toEqual({ first: [true, true, true, true, true, false], inView: true });
  const me = hand(user);
  await me.fill(options, 'filter', 'device');
  await eventually(options.text).not.toContain('Shop');
  await me.click(options, 'Select all');
  await me.click(options, 'Import selected (5)');
  await eventually(entries).toHaveLength(6);
  await me.click(options, 'Undo');
  await eventually(entries).toEqual(before);
  expect(me.count).toEqual({ texts: 1, clicks: 3, keys: 0 });
});

test('twenty logins become automatic in two clicks, and those that the search hides stay', async () => {
  await user.save(
    times(25, (index) =>
      savedLogin(
        { origin: `https://host${index}.test` },
        { automatic: false, name: index < 20 ? 'Lab' : 'Work' },
      ),
    ),
  );
  const options = await user.openPage('options');
  const me = hand(user);
  await me.fill(options, 'search', 'lab');
  await eventually(options.text).toContain('20 of 25');
  await me.tick(options, 'all');
  await me.click(options, 'Log in automatically');
  await eventually(options.text).toContain('20 logins changed');
  expect((await entries()).filter(({ automatic }) => automatic).map(({ name }) => name)).toEqual(
    Array(20).fill('Lab'),
  );
  expect(me.count).toEqual({ texts: 1, clicks: 2, keys: 0 });
});

test("a CSV's unknown columns are picked by hand, and no cell shows before that", async () => {
  const options = await user.openPage('options', '#importAndExport');
  await options.choose(
    'where,who,pin,secret\nhttps://a.test,alice,1234,wonder\nhttps://b.test,bob,5678,builder',
  );
  await eventually(options.text).toContain('does not know the names of these columns');
  expect(await options.text()).not.toMatch(/alice|wonder/);
  await options.fill('header', true);
  await options.fill('column-url', 'where');
  await options.fill('column-username', 'who');
  await options.fill('column-password', 'secret');
  await eventually(() => options.value('column-password')).toBe('3');
  await options.click('Select all');
  await options.click('Import selected (2)');
  await eventually(entries).toMatchObject([
    { origin: 'https://a.test', username: 'alice', password: 'wonder' },
    { password: 'builder' },
  ]);
});

test('Select all in a preview takes the rows that replace a password', async () => {
  await user.save([savedLogin({ origin: 'https://a.test' })]);
  const options = await user.openPage('options', '#importAndExport');
  await options.choose(
    'url,username,password,note\nhttps://a.test,alice,newer,x\nhttps://b.test,bob,builder,',
  );
  await eventually(options.text).toMatch(/Notes, .* are not imported[\s\S]*Import selected \([01]\)/);
  await options.click('Select all');
  await options.click('Import selected (2)');
  await eventually(entries).toMatchObject([{ password: 'newer' }, { password: 'builder' }]);
});

test("another browser's export is merged: its deletion and its newer password come, and Undo takes both back", async () => {
  const logins = ['a', 'b'].map((name) => savedLogin({ origin: `https://${name}.merged.test` }));
  await user.save(logins);
  const here = await user.send('exported');
  const [a, b] = here.entries.filter(({ origin }) => origin.includes('merged'));
  const there = edited(here, { ...changing(a, { password: 'newer' }), remove: [b.id] }, 'there', Date.now());
  const passwords = async () =>
    (await user.entries()).filter(({ origin }) => origin.includes('merged')).map(({ password }) => password);

  const options = await user.openPage('options', '#importAndExport');
  await eventually(options.text).toContain('Choose');
  await options.choose(exportOf(there));
  await eventually(options.text).toMatch(
    /b\.merged[\s\S]*deleted here too[\s\S]*a\.merged[\s\S]*later password counts/,
  );
  await options.click('Import selected (2)');
  await eventually(passwords).toEqual(['newer']);
  await options.click('Undo');
  await eventually(passwords).toEqual(['wonder', 'wonder']);
});

test('an export brings the settings back, whose patterns then count', async () => {
  const site = await serve({ '/': basicRealm() }, { host: 'pr-1.preview.test' });
  const settings = await user.openPage('options', '#settings');
  await settings.fill('site', 'http://*.preview.test:*');
  await settings.click('Add site');
  await eventually(() => user.send('settings')).toHaveProperty(['sites', 'http://*.preview.test:*']);
  await user.send('changeSettings', { mode: 'vestibule' }, 'http://*.preview.test:*');
  await user.send('setAutoLock', 15);
  const file = exportPlain(await user.send('exported'));
  await user.send('setAutoLock', 0);
  await user.send('saveSettings', defaultSettings());
  const options = await preview(file);
  await options.fill('settings', true);
  await options.click('Import selected');
  await eventually(options.text).toContain('The settings were imported');
  expect(await user.send('vaultStatus')).toMatchObject({ autoLockMinutes: 15 });
  await user.open(site.url('/'));
  await eventually((await user.prompt()).text).toContain(site.origin);
});

test('a passphrase comes with advice, and a list that was set aside comes back with it', async () => {
  await user.save([savedLogin({ origin: 'https://a.test' })]);
  const options = await user.openPage('options', '#protection');
  await eventually(options.text).toContain('Export your logins first');
  await options.fill('passphrase', 'horse1234');
  await eventually(options.text).toContain('A passphrase this short');
  for (const name of ['passphrase', 'repeat']) await options.fill(name, 'correct horse battery');
  await eventually(options.text).not.toContain('A passphrase this short');
  await options.click('Set passphrase');
  await options.click('Lock now');
  await options.click('Start with an empty list');
  await options.click('Set it aside');
  await eventually(entries).toEqual([]);
  await options.fill('oldPassphrase', 'correct horse battery');
  await options.click('Bring them back');
  await options.click('Save without protection');
  await eventually(options.text).toContain('1 login is back');
  expect(await entries()).toMatchObject([{ password: 'wonder' }]);
});

test('an overwritten password and a deleted login come back without Undo, until they are deleted for good', async () => {
  const [entry] = await user.save([savedLogin({ origin: 'https://a.test' })]);
  await user.change(entry, { password: 'slip' });
  await user.send('editEntries', { remove: [entry.id] });
  const options = await user.openPage('options');
  await options.clickOn({ selector: 'summary' });
  await options.click('Restore');
  await options.click('Edit alice');
  await options.clickOn({ selector: 'dialog summary' });
  await options.click('Show the password', 'dialog .list');
  await eventually(options.text).toMatch(/wonder\s+Password until/);
  await options.click('Use this one');
  await options.click('Save', 'dialog');
  await eventually(entries).toMatchObject([{ id: entry.id, password: 'wonder' }]);

  await options.inMenu('alice', 'Delete');
  await options.clickOn({ selector: 'summary' });
  await options.click('Delete for good');
  await options.click('Yes, delete for good');
  await eventually(options.text).toContain('Deleted for good');
  await eventually(options.text).not.toMatch(/Recently deleted|Undo/);
  expect(await user.send('earlierOf', entry.id)).toEqual([]);
});

test('Undo leaves a password that was changed since', async () => {
  await user.save([savedLogin({ origin: 'https://a.test' }, { automatic: false })]);
  const options = await user.openPage('options');
  await options.fill('all', true);
  await options.click('Log in automatically');
  await eventually(options.text).toContain('1 login changed');
  await user.change((await entries())[0], { password: 'new' });
  await options.click('Undo');
  await eventually(entries).toMatchObject([{ automatic: false, password: 'new' }]);
});

test('a selection is exported alone', async () => {
  await user.save(
    ['Team', 'Home'].map((name) => savedLogin({ origin: `https://${name.toLowerCase()}.test` }, { name })),
  );
  const options = await user.openPage('options');
  await options.fill('search', 'team');
  await eventually(options.text).toContain('1 of 2');
  await options.fill('all', true);
  await options.click('Export…');
  await options.click('Export without');
  await options.click('Export unencrypted');
  await eventually(() => Object.values(user.downloads()).map((text) => JSON.parse(text))).toEqual([
    { format: 'vestibule-logins', version: 4, entries: [expect.objectContaining({ name: 'Team' })] },
  ]);
});
