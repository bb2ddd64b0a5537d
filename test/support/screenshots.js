// `npm run screenshots [-- FOLDER]` renews the manual's and the stores' pictures, or writes every screen, light
// and dark, to FOLDER. The picture of the whole browser needs ImageMagick's `import`.
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createServer } from 'vite';
import { root } from '../../src/tools/scripts/run.js';
import { launch } from '../../src/tools/start/launch.js';
import { startDesktop } from './desktop.js';
import { startExtension } from './extension.js';
import { sleep, waitFor } from './wait.js';

const [everything] = process.argv.slice(2);
const folder = everything ?? join(root, 'docs/images');
const IN_MANUAL = [
  'popup-offered-light',
  'popup-logged-in-dark',
  'popup-not-used-light',
  'prompt-light',
  'prompt-sibling-light',
  'inspector-light',
  'options-logins-light',
  'options-import-light',
  'options-sync-join-light',
];
mkdirSync(folder, { recursive: true });

const vite = await createServer({
  root,
  configFile: false,
  server: { middlewareMode: true, ws: false, watch: null },
  optimizeDeps: { noDiscovery: true },
});
const { STATES } = await vite.ssrLoadModule('/test/support/screens.js');
// The screens' sites belong to Vite's copy of this module.
const { closeSites } = await vite.ssrLoadModule('/test/support/site.js');
const { serveDemo } = await vite.ssrLoadModule('/src/kit/command/demo/serve.ts');
const desktop = await startDesktop('1600x860');
const user = await startExtension('chrome', {
  headless: false,
  env: desktop.env,
  args: ['--test-type', '--window-size=1601,861'],
});

/** Runs in a screen. Gives it as a page that stands alone. */
async function markup() {
  const copy = document.documentElement.cloneNode(true);
  const originals = document.querySelectorAll('body *');
  for (const [index, each] of copy.querySelectorAll('body *').entries()) {
    const { checked, selected, value, src } = originals[index];
    if (each.matches('input')) each.setAttribute('value', value);
    if (each.matches('img')) {
      const bytes = new Uint8Array(await (await fetch(src)).arrayBuffer());
      each.src = `data:image/png;base64,${btoa(String.fromCharCode(...bytes))}`;
    }
    each.toggleAttribute('checked', checked === true);
    each.toggleAttribute('selected', selected === true);
  }
  const rules = [...document.styleSheets].flatMap(({ cssRules }) =>
    [...cssRules].map(({ cssText }) => cssText),
  );
  copy
    .querySelector('head')
    .replaceChildren(Object.assign(document.createElement('style'), { textContent: rules.join('') }));
  return `<!doctype html>${copy.outerHTML}`;
}

// The screens are in background tabs, which Chrome may never draw. So a second browser draws a copy.
const { browser: studio } = await launch('chrome', { extension: null });
const page = await studio.newPage();

for (const { name, bringUp } of STATES) {
  const screen = await bringUp(user);
  await page.setContent(await screen.evaluate(markup));
  await page.evaluate(() => {
    const dialog = document.querySelector('dialog[open]');
    dialog?.removeAttribute('open');
    dialog?.showModal();
  });
  const width = /^(options|blocked|welcome)/.test(name) ? 820 : /^(prompt|vault)/.test(name) ? 400 : 340;
  for (const scheme of ['light', 'dark']) {
    if (!everything && !IN_MANUAL.includes(`${name}-${scheme}`)) continue;
    await page.emulateMediaFeatures([{ name: 'prefers-color-scheme', value: scheme }]);
    await page.setViewport({ width, height: 700 });
    const height = await page.evaluate(() =>
      Math.ceil(
        Math.max(
          ...[...document.querySelectorAll('body, dialog')].map(
            (each) => each.getBoundingClientRect().bottom,
          ),
        ),
      ),
    );
    await page.setViewport({ width, height, deviceScaleFactor: everything ? 1 : 2 });
    await page.screenshot({ path: join(folder, `${name}-${scheme}.png`) });
  }
}

/** A store's picture: a line of text beside one of the manual's pictures, or beside the icon. */
async function poster(name, text, picture, width = 1280, height = 800) {
  const source = `data:image/png;base64,${readFileSync(picture, 'base64')}`;
  await page.setViewport({ width, height });
  await page.setContent(`<body style="margin: 0; height: 100vh; display: flex; gap: 5vw; align-items: center; justify-content: center;
    background: #eef1f8; color: #1b2440; font: 600 ${width > 500 ? 44 : 40}px/1.2 system-ui">
    <p style="max-width: 30vw; min-width: min-content">${text}</p>
    <img src="${source}" style="max-width: 55vw; max-height: 80vh; border-radius: 12px">`);
  await page.screenshot({ path: join(folder, `store-${name}.png`) });
}
await poster('login', 'Log in from the toolbar', join(folder, 'popup-offered-light.png'));
await poster(
  'logged-in',
  'Log out, or switch account, in two clicks',
  join(folder, 'popup-logged-in-dark.png'),
);
await poster('saved', 'One encrypted login for many hosts', join(folder, 'options-logins-light.png'));
await poster('tile', 'Vestibule', join(root, 'public/icons/closed-128.png'), 440, 280);

await user.reset();
const { server, origin } = await serveDemo(8053);
const tab = await user.open(`${origin}/`);
await waitFor('the offer', async () => (await tab.status()) === 'Login offered');
await user
  .api(
    'tabs.remove',
    (await user.api('tabs.query', { active: false })).map(({ id }) => id),
  )
  .catch(() => {});
await desktop.run('xdotool', 'mousemove', '20', '400');
await desktop.press('alt+shift+l');
await sleep(2000);
await desktop.type('demo\tvestibule');
await desktop.run('import', '-window', 'root', join(folder, 'demo.png'));

await Promise.all([user.browser.close(), studio.close(), closeSites(), vite.close()]);
server.close().closeAllConnections();
desktop.stop();
// Some states leave timers and connections behind.
process.exit();
