import { test } from 'vitest';
import { serveDemo } from '../../src/kit/command/demo/serve.ts';
import { eventually, useBrowser } from '../support/browser.js';
import { basicRealm, serve } from '../support/site.js';

const user = useBrowser();

test('the popup logs in and out by keyboard alone', async ({ onTestFinished }) => {
  onTestFinished(await user.showBars());
  const site = await serve({ '/': basicRealm({ optional: true }) });
  const tab = await user.open(site.url('/'));
  await eventually(tab.status).toBe('Login offered');
  await user.openPopup();
  await user.desktop.type('alice\twonder');
  await user.desktop.press('Return');
  await eventually(tab.text).toBe('hello alice');
  await eventually(tab.status).toBe('Logged in');
  await user.desktop.press('Escape');
  await eventually(user.popupFocus).toBeUndefined();
  await user.openPopup();
  await user.desktop.press('Return');
  await eventually(tab.text).toBe('guest');
  await user.desktop.press('Escape');
});

test('the prompt opens focused; Enter submits and Escape cancels', async () => {
  const site = await serve({ '/': basicRealm({ control: 'username=alice' }) });
  const focusedPrompt = async () => {
    const prompt = await user.prompt();
    await eventually(() => prompt.evaluate(() => document.hasFocus() && document.activeElement.name)).toBe(
      'password',
    );
  };
  const tab = await user.open(site.url('/'));
  await focusedPrompt();
  await user.desktop.press('Escape');
  await eventually(tab.text).toBe('denied');
  await eventually(user.promptCount).toBe(0);
  await tab.reload();
  await focusedPrompt();
  await user.desktop.type('wonder');
  await user.desktop.press('Return');
  await eventually(tab.text).toBe('hello alice');
});

test('the options page adds a login by keyboard alone', async () => {
  const options = await user.openPage('options');
  await eventually(options.text).toContain('Add login');
  await (await options.page()).bringToFront();
  // A click on the empty page takes the keyboard from the address bar.
  await user.desktop.run(
    'xdotool',
    'getactivewindow',
    'mousemove',
    '--window',
    '%1',
    '20',
    '500',
    'click',
    '1',
  );
  await eventually(() => options.evaluate(() => document.hasFocus())).toBe(true);
  await options.tabTo({ label: 'Add login' });
  await user.desktop.press('Return');
  await eventually(options.focused).toBe('address');
  await user.desktop.type('keys.test\tkim\tsecret');
  await user.desktop.press('Return');
  await eventually(() => user.entries()).toMatchObject([
    { origin: 'https://keys.test', username: 'kim', password: 'secret' },
  ]);
  await eventually(options.focused).toBe('Add login');
});

test('the demo site goes from guest to member and back', async () => {
  const { server, origin } = await serveDemo(0);
  const tab = await user.open(`${origin}/`);
  await eventually(tab.text).toMatch(/Guest[\s\S]*Log in as demo with the password vestibule/);
  await eventually(tab.status).toBe('Login offered');
  await user.logIn(tab, 'demo', 'vestibule');
  await eventually(tab.text).toContain('Logged in as demo');
  await tab.go(`${origin}/portal/archive`);
  await eventually(tab.text).toContain('Tide tables');
  await user.panel.click('Log out');
  await eventually(tab.text).toContain('House rules');
  server.closeAllConnections();
  server.close();
});
