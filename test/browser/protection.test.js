// The passphrase that the first save asks for, and the passkey.
import { beforeEach, describe, expect, test } from 'vitest';
import { eventually, isFirefox, useBrowser } from '../support/browser.js';
import { storeEarlierVault } from '../support/earlier-vault.js';
import { focusOn } from '../support/hand.js';
import { addAuthenticator } from '../support/passkeys.js';
import { ALICE, basicRealm, savedLogin, serve } from '../support/site.js';
import v3 from '../unit/extension/vault/stored-v3.json';

const user = useBrowser();
const PASSPHRASE = 'correct horse battery';
const control = 'auth-style=non-modal';
const status = () => user.send('vaultStatus');

beforeEach(() => user.emptyVault({ isNew: true }));

async function choosePassphrase(screen, within) {
  for (const name of ['passphrase', 'repeat']) await screen.fill(name, PASSPHRASE, within);
  await screen.click('Protect and save');
}

describe('the first save', () => {
  test('asks for a passphrase while the page goes on, and stores nothing before', async () => {
    const site = await serve({ '/': basicRealm({ control }) });
    const tab = await user.logInAt(site.url('/'), 'alice', 'wonder', { remember: true });
    const asking = await user.prompt('vault');
    await eventually(asking.text).toMatch(
      /Protect your saved logins[\s\S]*alice[\s\S]*can then read your passwords/,
    );
    expect([await tab.text(), await user.api('storage.local.get', 'vault')]).toEqual(['hello alice', {}]);
    await focusOn(asking, 'passphrase');
    await user.desktop.type(`${PASSPHRASE}\t\t${PASSPHRASE}`);
    await user.desktop.press('Return');
    await eventually(user.promptCount).toBe(0);
    expect([await user.entries(), await status(), await user.send('failures')]).toMatchObject([
      [{ origin: site.origin, password: 'wonder' }],
      { protection: 'passphrase', autoLockMinutes: 0 },
      expect.not.arrayContaining([expect.objectContaining({ where: 'remember' })]),
    ]);
  });

  test('waits through a closed window and a stop of the background, and can go without protection', async () => {
    const site = await serve({ '/': basicRealm({ control }) });
    const tab = await user.open(site.url('/'));
    await eventually(tab.status).toBe('Login needed');
    await user.panel.click('Add login');
    await user.panel.fill('username', 'alice');
    await user.panel.fill('password', 'wonder');
    await user.panel.click('Save', 'form');
    await (await user.prompt('vault')).press('Escape');
    await eventually(user.promptCount).toBe(0);
    await user.stopBackground();
    await eventually(user.panel.text).toContain('1 login is not saved yet');
    await user.panel.click('Set passphrase');
    await (await user.prompt('vault')).click('Save without protection');
    await eventually(tab.text).toBe('hello alice');
    expect(await status()).toMatchObject({ protection: 'declined' });
  });

  test('is recalled in the options while it waits', async () => {
    const account = { username: 'alice', password: 'wonder', automatic: true };
    await user.send('addEntry', 'https://a.test', account, (await user.open()).id);
    await (await user.prompt('vault')).press('Escape');
    await eventually(user.promptCount).toBe(0);
    const options = await user.openPage('options');
    await eventually(options.text).toContain('1 login is not saved yet, and is lost when the browser closes');
    await options.click('Set passphrase');
    await choosePassphrase(await user.prompt('vault'));
    await eventually(options.text).toContain('1 of 1');
    await eventually(options.text).not.toContain('not saved yet');
  });

  test('by an import asks too, and a cancelled one keeps its preview', async () => {
    const options = await user.openPage('options', '#importAndExport');
    await options.choose('machine router.test login admin password secret');
    await options.click('Import selected (1)');
    await options.click('Don’t save');
    await eventually(options.text).toContain('Nothing was imported. Nothing can be saved until');
    await options.click('Import selected (1)');
    await choosePassphrase(options, 'dialog');
    await eventually(options.text).toContain('1 login imported');
    expect([await user.entries(), await status()]).toMatchObject([
      [{ password: 'secret' }],
      { protection: 'passphrase' },
    ]);
  });
});

test('an unprotected vault of format 3 opens whole, and gets the offer of a passphrase once', async () => {
  await storeEarlierVault(user, v3.plainExport);
  const options = await user.openPage('options');
  await eventually(options.text).toMatch(/have no passphrase[\s\S]*Replaced passwords[\s\S]*5 of 5/);
  await options.click('No, thanks');
  await eventually(options.text).not.toContain('have no passphrase');
  await user.stopBackground();
  expect([await user.entries(), await status()]).toMatchObject([
    v3.plainExport.entries.map(({ id, password }) => ({ id, password })),
    { protection: 'declined' },
  ]);
});

test('what is typed in the editor outlasts a lock, and one press of Escape', async () => {
  await user.save([savedLogin({ origin: 'https://a.test' })]);
  await user.send('setPassphrase', PASSPHRASE);
  const options = await user.openPage('options');
  await options.click('Edit alice');
  await options.fill('password', 'just generated');
  await options.fill('automatic', false);
  await user.send('lock');
  await eventually(options.text).toContain('Forgot the passphrase?');
  await options.fill('passphrase', PASSPHRASE);
  await options.click('Unlock');
  await options.fill('name', 'Router');
  await options.press('Escape');
  await eventually(options.text).toContain('Your changes are not saved');
  await options.click('Save', 'dialog');
  await eventually(() => user.entries()).toMatchObject([
    { username: 'alice', name: 'Router', password: 'just generated', automatic: false },
  ]);

  await options.click('Edit alice');
  await options.fill('name', 'Modem');
  await options.press('Escape');
  await eventually(options.text).toContain('Your changes are not saved');
  await options.press('Escape');
  await eventually(options.text).not.toContain('Edit login');
  expect(await user.entries()).toMatchObject([{ name: 'Router' }]);
});

// Chrome tells of a dialog's closing at the next frame. A busy machine draws that late, and a background tab not at all.
test('the editor opens again before the page has been drawn without it', async () => {
  await user.save(['alice', 'bob'].map((username) => savedLogin({ origin: 'https://a.test' }, { username })));
  const options = await user.openPage('options');
  await user.open();
  await options.click('Edit alice');
  await options.fill('password', 'discarded');
  await options.click('Cancel', 'dialog');
  await options.click('Edit bob');
  expect([await options.value('username'), await options.value('password')]).toEqual(['bob', 'wonder']);
});

test('the browser asks before a reload discards what is typed in the editor', async () => {
  await user.save([savedLogin({ origin: 'https://a.test' })]);
  const options = await user.openPage('options');
  const page = await options.page();
  const isSamePage = () => options.evaluate(() => 'isSame' in window);
  await options.evaluate(() => void Object.assign(window, { isSame: true }));
  await options.click('Edit alice');
  await options.fill('password', 'just generated');
  const asked = new Promise((resolve) => page.once('dialog', resolve));
  await user.desktop.press('F5');
  await (await asked).dismiss();
  await options.click('Save', 'dialog');
  await eventually(() => user.entries()).toMatchObject([{ password: 'just generated' }]);
  await eventually(options.text).not.toContain('Edit login');
  expect(await isSamePage()).toBe(true);

  await user.desktop.press('F5');
  await eventually(isSamePage).toBe(false);
});

describe('a passkey', () => {
  async function withPasskey(logins, authenticator) {
    await user.save(logins);
    await user.send('setPassphrase', PASSPHRASE);
    const options = await user.openPage('options', '#protection');
    const verifies = await addAuthenticator(user, options, authenticator);
    await options.fill('passphraseForPasskey', PASSPHRASE);
    await options.click('Add a passkey');
    return { options, verifies };
  }

  test('unlocks, outlasts a new passphrase, and the page that asked goes on', async () => {
    const site = await serve({ '/': basicRealm({ control }) });
    const { options } = await withPasskey([savedLogin(site)]);
    await eventually(options.text).toContain('Your passkey unlocks');
    await options.fill('present', PASSPHRASE);
    for (const name of ['passphrase', 'repeat']) await options.fill(name, 'another long phrase');
    await options.click('Change passphrase');
    await eventually(options.text).toContain('The passphrase is set');
    await options.click('Lock now');
    const tab = await user.open(site.url('/'));
    await eventually(tab.status).toBe('Saved logins are locked');

    await (await options.page()).bringToFront();
    // The popup opens this page in a window. Chromium's virtual authenticator is only in this tab.
    await options.evaluate((id) => void setTimeout(() => location.assign(`vault.html?tab=${id}`)), tab.id);
    await eventually(tab.title).toBe('hello alice');
    expect(site.sentTo('/').at(-1)).toBe(ALICE);
  });

  test('that cannot verify its user unlocks nothing, and the passphrase still does', async () => {
    const { options, verifies } = await withPasskey([savedLogin({ origin: 'https://a.test' })]);
    await eventually(options.text).toContain('Your passkey unlocks');
    await options.click('Lock now');
    await verifies(false);
    await options.click('Unlock with a passkey');
    await eventually(options.text).toContain('could not verify you');
    expect((await status()).state).toBe('locked');
    await options.fill('passphrase', PASSPHRASE);
    await options.press('Enter');
    await eventually(options.text).toContain('Lock now');
  });

  // Only Firefox's virtual authenticator serves a window that the extension opens.
  test.runIf(isFirefox).each([
    ['prompt', 'auth-style=modal'],
    ['popup', control],
  ])('unlocks from the %s in one step', async (place, control) => {
    const site = await serve({ '/': basicRealm({ control }) });
    await eventually((await withPasskey([savedLogin(site)])).options.text).toContain('Your passkey unlocks');
    await user.send('lock');
    const tab = await user.open(site.url('/'));
    await (place === 'prompt' ? await user.prompt() : user.panel).click('Unlock with a passkey');
    await eventually(tab.text).toBe('hello alice');
    await eventually(user.promptCount).toBe(0);
  });

  test.runIf(!isFirefox)('whose device lacks the PRF extension is refused, with the reason', async () => {
    const { options } = await withPasskey([], { hasPrf: false });
    await eventually(options.text).toContain('This passkey cannot unlock Vestibule');
    expect((await status()).passkey).toBeFalsy();
  });
});
