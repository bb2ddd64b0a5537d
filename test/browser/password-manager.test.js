// The browser's own password manager is on, as in any new profile. Firefox takes all of an extension's pages for one site.
import { afterEach, describe, expect, test } from 'vitest';
import { eventually, isFirefox, useBrowser } from '../support/browser.js';
import { focusOn } from '../support/hand.js';
import { basicRealm, publicPage, serve } from '../support/site.js';
import { fillSyncForm, serveSyncFile, syncForm } from '../support/sync.js';

const user = useBrowser();
afterEach(() => user.forgetEverything());

test("a screen reader finds the prompt's password by its label, masked, and auto-type logs in", async () => {
  const tab = await user.open((await serve({ '/': basicRealm({ control: 'auth-style=modal' }) })).url('/'));
  const prompt = await user.prompt();
  await focusOn(prompt, 'username');
  await user.desktop.type('alice\twonder');
  await eventually(() => prompt.value('password')).toBe('wonder');
  await eventually(() => (isFirefox ? focusedInFirefox() : focusedInChrome(prompt))).toMatch(
    /^Password: [•●]{6}$/,
  );
  await user.desktop.press('Return');
  await eventually(tab.text).toBe('hello alice');
});

async function focusedInChrome(screen) {
  const nodes = (node) => [node, ...(node.children ?? []).flatMap(nodes)];
  const { name, value } = nodes(await (await screen.page()).accessibility.snapshot()).find(
    ({ focused, role }) => focused && role === 'textbox',
  );
  return `${name}: ${value}`;
}

const focusedInFirefox = () =>
  user.inBrowserWindow(`(() => {
    const service = Cc['@mozilla.org/accessibilityService;1'].getService(Ci.nsIAccessibilityService);
    const find = (node) => node.name === 'Password' && node.value ? node
      : [...node.children.enumerate(Ci.nsIAccessible)].map(find).find(Boolean);
    const field = find(service.getAccessibleFor(Services.wm.getMostRecentWindow('navigator:browser').document));
    return field.name + ': ' + field.value;
  })()`);

test('a masked password cannot be copied out of its field', async () => {
  const options = await user.openPage('options', '#sync');
  await options.fill('username', 'public');
  for (const key of ['Control+a', 'Control+c']) await options.press(key);
  await options.fill('password', 'wonder');
  for (const key of ['Control+a', 'Control+c', 'Control+x']) await options.press(key);
  expect([await options.value('password'), await user.paste()]).toEqual(['wonder', 'public']);
});

describe.runIf(isFirefox)("Firefox's password manager", () => {
  const offersToSave = () =>
    user.inBrowserWindow(
      `gBrowser.browsers.filter((each) => PopupNotifications.getNotification('password', each)).map((each) => each.currentURI.scheme).join()`,
    );
  const store = (origin) =>
    user.inBrowserWindow(`(async () => {
      const login = Cc['@mozilla.org/login-manager/loginInfo;1'].createInstance(Ci.nsILoginInfo);
      login.init('${origin}', '${origin}', null, 'alice', 'the sync passphrase', 'username', 'passphrase');
      await Services.logins.addLoginAsync(login);
    })()`);
  afterEach(() => user.inBrowserWindow('Services.logins.removeAllUserFacingLoginsAsync()'));

  /** An ordinary form shows that the password manager is on, and has dealt with what came before. */
  const FORM = '<form method=post><input name=username><input name=password type=password></form>';

  test("offers to save none of Vestibule's fields, and neither history nor the saved session has them", async () => {
    await user.emptyVault({ isNew: true });
    const options = await user.openPage('options');
    await options.click('Add login');
    for (const [name, value] of Object.entries({ address: 'a.test', username: 'bob', password: 'builder' }))
      await options.fill(name, value);
    await options.click('Save', 'dialog');
    for (const name of ['passphrase', 'repeat']) await options.fill(name, 'correct horse');
    await options.click('Protect and save');
    await eventually(options.text).toContain('1 of 1');
    await options.click('Protection');
    await eventually(options.text).toContain('Lock now');
    const { address } = await serveSyncFile();
    await fillSyncForm(options, address);
    await options.fill('repeat', syncForm().passphrase);
    await options.click('Show the password', 'form:not([hidden])');

    const { page } = await user.open((await serve({ '/': publicPage(FORM) })).url('/'));
    await (await page.waitForSelector('[type=password]')).click();
    await page.keyboard.type('ordinary');
    await eventually(offersToSave).toBe('http');
    const kept = await user.inBrowserWindow(`(async () => {
      await ChromeUtils.importESModule('resource:///modules/sessionstore/TabStateFlusher.sys.mjs').TabStateFlusher.flushWindow(window);
      const { FormHistory } = ChromeUtils.importESModule('resource://gre/modules/FormHistory.sys.mjs');
      return SessionStore.getBrowserState() + JSON.stringify(await FormHistory.search(['value'], {}));
    })()`);
    expect(kept).toContain('options.html');
    expect(kept).not.toMatch(/builder|wonder|correct horse|random words/);
  });

  test('fills no field from a login that it has stored for Vestibule, and lists none', async () => {
    const plain = await serve({ '/': publicPage(FORM) });
    await store(user.base);
    await store(plain.origin);
    const site = await serve({ '/': basicRealm({ control: 'auth-style=modal' }) });
    const { page } = await user.open(plain.url('/'));
    await eventually(() => page.$eval('[type=password]', ({ value }) => value)).toBe('the sync passphrase');
    await user.open(site.url('/'));
    const prompt = await user.prompt();
    await focusOn(prompt, 'username');
    // These keys would pick the stored login from Firefox's list.
    await user.desktop.press('Down', 'Down', 'Tab', 'Down', 'Down', 'Return');
    await user.caughtUp();
    expect([await prompt.value('username'), await prompt.value('password'), site.signed()]).toEqual([
      '',
      '',
      [],
    ]);
  });
});
