// Builds, serves the demo, and opens it in a browser that has the extension. An argument names the build.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { find } from '../scripts/programs.js';
import { BUILDS, fail, installPackages, root, run } from '../scripts/run.js';
import { launch } from './launch.js';

const [named] = process.argv.slice(2);
if (named && !BUILDS.some((build) => build === named))
  fail(`There is no build "${named}". Choose one of: ${BUILDS.join(', ')}.`);
installPackages('vestibule-start');
run('node', 'src/tools/scripts/build.js');

const demo = spawn(process.execPath, [join(root, 'dist/lib/command.js'), 'demo'], {
  stdio: ['ignore', 'pipe', 'inherit'],
});
demo.on('exit', (code) => process.exit(code ?? 0));
process.on('exit', () => demo.kill());
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(0));
demo.stdout.pipe(process.stdout);
const [url = ''] = /http:\S+/.exec(String((await once(demo.stdout, 'data'))[0])) ?? [];

async function openBrowser() {
  if (process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY)
    throw new Error('There is no display');
  if (!find('chromium') && !find('firefox')) throw new Error('Neither Chromium nor Firefox was found');
  const build = named ?? (find('chromium') ? 'chrome-full' : 'firefox');
  const { browser } = await launch(build, {
    headless: false,
    ignoreDefaultArgs: ['--enable-automation'],
    extraPrefsFirefox: { 'focusmanager.testmode': false },
  });
  browser.on('disconnected', () => process.exit(0));
  const [page = await browser.newPage()] = await browser.pages();
  // A first request can leave before the extension's background has started.
  await new Promise((resolve) => setTimeout(resolve, 1000));
  await page.goto(url);
  await page.bringToFront();
  if (build !== 'firefox')
    console.log('Vestibule is behind the puzzle piece in the toolbar. Pin it to keep it in sight.');
}

await openBrowser().catch((error) => {
  console.log(`
No browser was opened: ${error.message.split('\n')[0]}. The demo keeps running. To load the extension yourself:
  Chrome   chrome://extensions, turn on "Developer mode", "Load unpacked", choose ${join(root, 'dist', 'chrome')}
  Firefox  about:debugging#/runtime/this-firefox, "Load Temporary Add-on", choose ${join(root, 'dist', 'firefox', 'manifest.json')}`);
});
