// A reload of the extension empties its memory, but the browser keeps its own cache of logins.
import { afterEach, expect, test } from 'vitest';
import { eventually, useBrowser } from '../support/browser.js';
import { ALICE, basicRealm, savedLogin, serve } from '../support/site.js';

const user = useBrowser();
afterEach(() => user.forgetEverything());

test.each([
  ["the browser's dialog", false],
  ['a saved login', true],
])('a login from %s can be ended after a reload', async (_, isSaved) => {
  const site = await serve({ '/': basicRealm() });
  if (isSaved) await user.save([savedLogin(site)]);
  const tab = await user.open(site.url('/'));
  if (!isSaved) await user.answerDialog('alice', 'wonder');
  await eventually(tab.status).toBe('Logged in');
  await user.caughtUp();
  await user.reloadExtension();
  await eventually(tab.status).toBe('Logged in');
  await user.panel.click('Log out');
  await eventually(tab.status).toBe('Login needed');
  await eventually(tab.title).not.toContain('alice');
  site.forget();
  await user.open(site.url('/after'));
  await user.prompt();
  expect(site.sentTo('/after')).not.toContain(ALICE);
});

test('a logout outlasts a reload', async () => {
  const site = await serve({ '/': basicRealm() });
  await user.save([savedLogin(site)]);
  const tab = await user.openAsMember(site.url('/'));
  await user.panel.click('Log out');
  await eventually(tab.title).toBe('denied');
  await user.caughtUp();
  await user.reloadExtension();
  await user.open(site.url('/after'));
  await user.prompt();
  expect(site.sentTo('/after')).not.toContain(ALICE);
});
