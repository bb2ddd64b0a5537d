// The jobs on a long list, and the ways back from each.

import { afterEach, expect, test } from 'vitest';
import { defaultSettings } from '../../src/session/settings.ts';
import { applyEdit } from '../../src/vault/contents.ts';
import { exportPlain } from '../../src/vault/export.ts';
import { eventually, useBrowser } from '../support/browser.js';
import { hand } from '../support/hand.js';
import { basicRealm, savedLogin, serve } from '../support/site.js';

const user = useBrowser();
const entries = () => user.send('entries');
const times = (length, make) => Array.from({ length }, (_, index) => make(index));

afterEach(async () => {
  await user.send('saveSettings', defaultSettings());
  await user.send('setVaultAside');
  await user.api('storage.local.clear');
});

async function preview(content) {
  const options = await user.openPage('options', '#importAndExport');
  await eventually(options.text).toContain('Choose a file');
  await options.choose(content);
  await eventually(options.text).toContain('Import selected');
  return options;
}

test('five devices among 200 rows come first, are found by name, and one undo takes an import back', async () => {
  await user.send('putEntries', [savedLogin({ origin: 'https://kept.test' })]);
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
  await user.send(
    'putEntries',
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

test("another browser's export is merged: its deletion and its newer password come, and Undo takes both back", async () => {
  const logins = ['a', 'b'].map((name) => savedLogin({ origin: `https://${name}.merged.test` }));
  await user.send('putEntries', logins);
  const here = await user.send('exported');
  const [a, b] = here.entries.filter(({ origin }) => origin.includes('merged'));
  const there = applyEdit(
    here,
    { put: [{ ...a, password: 'newer' }], remove: [b.id] },
    Date.now(),
    'there',
  ).contents;
  const passwords = async () =>
    (await user.send('entries'))
      .filter(({ origin }) => origin.includes('merged'))
      .map(({ password }) => password);

  const options = await user.openPage('options', '#importAndExport');
  await eventually(options.text).toContain('Choose');
  await options.choose(exportPlain(there));
  await eventually(options.text).toMatch(
    /b\.merged[\s\S]*deleted here too[\s\S]*a\.merged[\s\S]*later password counts/,
  );
  await options.click('Import selected (2)');
  await eventually(passwords).toEqual(['newer']);
  await options.click('Undo');
  await eventually(passwords).toEqual(['wonder', 'wonder']);
  await user.send('editEntries', { remove: [a.id, b.id] });
});

test('an export brings the settings back, whose patterns then count', async () => {
  const site = await serve({ '/': basicRealm() }, { host: 'pr-1.preview.test' });
  const settings = await user.openPage('options', '#settings');
  await settings.fill('site', 'http://*.preview.test:*');
  await settings.click('Add site');
  await eventually(() => user.send('settings')).toHaveProperty(['sites', 'http://*.preview.test:*']);
  await user.send('changeSettings', { mode: 'vestibule' }, 'http://*.preview.test:*');
  const file = exportPlain(await user.send('exported'));
  await user.send('saveSettings', defaultSettings());
  const options = await preview(file);
  await options.fill('settings', true);
  await options.click('Import selected');
  await eventually(options.text).toContain('The settings were imported');
  await user.open(site.url('/'));
  await eventually((await user.prompt()).text).toContain(site.origin);
});

test('a passphrase comes with advice, and a list that was set aside comes back with it', async () => {
  await user.send('putEntries', [savedLogin({ origin: 'https://a.test' })]);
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
  await eventually(options.text).toContain('1 login is back');
  expect(await entries()).toMatchObject([{ password: 'wonder' }]);
});
