import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { serveDemo } from '../../src/command/demo/serve.ts';
import { eventually, useBrowser } from '../support/browser.js';
import { basicRealm, serve } from '../support/site.js';
import { tour } from '../support/tour.js';

const user = useBrowser();
const axeSource = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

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
  await options.evaluate(() => document.querySelector('nav button').focus());
  await user.desktop.press('Tab', 'Tab', 'Tab', 'Tab', 'Tab');
  await eventually(options.focused).toBe('Add login');
  await user.desktop.press('Return');
  await eventually(options.focused).toBe('address');
  await user.desktop.type('keys.test\tkim\tsecret');
  await user.desktop.press('Return');
  await eventually(() => user.send('entries')).toMatchObject([
    { origin: 'https://keys.test', username: 'kim', password: 'secret' },
  ]);
  await eventually(options.focused).toBe('Add login');
});

test('no screen has an axe-core violation, light or dark', async () => {
  const checked = [];
  const violations = [];
  await tour(user, async (name, screen) => {
    const page = await screen.page();
    if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axeSource);
    for (const scheme of ['light', 'dark']) {
      const found = await page.evaluate(async (scheme) => {
        document.documentElement.style.colorScheme = scheme;
        // Only the colours differ in the dark.
        const { violations } = await axe.run({
          resultTypes: ['violations'],
          ...(scheme === 'dark' && { runOnly: ['color-contrast', 'link-in-text-block'] }),
        });
        const ink = getComputedStyle(document.body).color;
        document.documentElement.style.colorScheme = '';
        return {
          ink,
          violations: violations.flatMap(({ id, nodes }) =>
            nodes.map(({ html }) => `${id}: ${html.slice(0, 120)}`),
          ),
        };
      }, scheme);
      expect(Number(/\d+/.exec(found.ink)) > 128).toBe(scheme === 'dark');
      violations.push(...found.violations.map((violation) => `${name}, ${scheme}: ${violation}`));
    }
    checked.push(name);
  });
  expect(violations).toEqual([]);
  expect(checked).toHaveLength(33);
}, 180_000);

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
