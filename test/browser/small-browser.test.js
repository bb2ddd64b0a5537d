// A browser with no windows API, no side panel and no managed storage, as on a phone: the build, with those taken away before it starts.
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { build, eventually } from '../support/browser.js';
import { builtPath, startExtension } from '../support/extension.js';
import { basicRealm, closeSites, serve } from '../support/site.js';

const WITHOUT = `if (!location.pathname.endsWith('blocked.html'))
  for (const api of [globalThis.chrome, globalThis.browser ?? {}])
    for (const name of ['windows', 'sidePanel', 'sidebarAction']) Object.defineProperty(api, name, { value: undefined, configurable: true });
if (!location.pathname.endsWith('blocked.html'))
  for (const api of [globalThis.chrome, globalThis.browser ?? {}])
    if (api.storage) Object.defineProperty(api.storage, 'managed', { value: undefined, configurable: true });\n`;

async function startSmall(options) {
  const path = mkdtempSync(join(tmpdir(), 'vestibule-small-'));
  cpSync(builtPath(build), path, { recursive: true });
  for (const name of readdirSync(join(path, 'assets')).filter((each) => each.endsWith('.js')))
    writeFileSync(join(path, 'assets', name), WITHOUT + readFileSync(join(path, 'assets', name), 'utf8'));
  const user = await startExtension(build, { path, thrifty: true, ...options });
  onTestFinished(async () => {
    await Promise.all([user.browser.close(), closeSites()]);
    rmSync(path, { recursive: true });
  });
  return user;
}

test('a private login ends with the last private tab', async () => {
  const user = await startSmall({ inPrivate: true });
  const site = await serve({ '/': basicRealm({ optional: true }) });
  const [{ id, windowId }] = (await user.api('windows.create', { incognito: true })).tabs;
  const [tab, other] = [user.tabFor(id), await user.api('tabs.create', { windowId })];
  await tab.loaded();
  await tab.go(site.url('/'));
  await eventually(tab.status).toBe('Login offered');
  const [{ key }] = (await user.send('tabPanel', id)).offers;
  await user.send('logIn', id, key, { username: 'alice', password: 'wonder' }, false);
  await eventually(tab.title).toBe('hello alice');
  const stored = async () => JSON.stringify(await user.api('storage.session.get', null));
  await tab.close();
  await user.caughtUp();
  expect(await stored()).toContain('wonder');
  await user.api('tabs.remove', other.id);
  await eventually(stored).not.toContain('wonder');
});

test('the prompt opens as a tab, and the popup has no button for a side panel', async () => {
  const user = await startSmall();
  const site = await serve({ '/': basicRealm({ control: 'auth-style=modal' }) });
  const tab = await user.open(site.url('/'));
  const prompt = await user.prompt();
  expect(await user.promptCount()).toBe(0);
  await prompt.logIn('alice', 'wonder');
  await eventually(tab.text).toBe('hello alice');
  await eventually(async () => (await user.api('tabs.get', tab.id)).active).toBe(true);
  await eventually(user.panel.text).toContain('Logged in as alice');
  const buttons = await user.panel.evaluate(() =>
    [...document.querySelectorAll('.footer .plain')].map(({ title }) => title),
  );
  expect(buttons).toEqual(['Find a login', 'Add login', 'Saved logins and settings']);
});
