import { join } from 'node:path';
import { find } from '../scripts/programs.js';
import { isRoot, root } from '../scripts/run.js';

/**
 * Starts the build's browser in a temporary profile, with the extension loaded.
 * @param {string} build
 * @param {import('puppeteer-core').LaunchOptions & { extension?: string | null }} options
 */
export async function launch(build, { args = [], extension = join(root, 'dist', build), ...options }) {
  const { default: puppeteer } = await import('puppeteer-core');
  const firefox = build === 'firefox';
  const executablePath = find(firefox ? 'firefox' : 'chromium');
  if (!executablePath) throw new Error(`No ${firefox ? 'Firefox' : 'Chromium'} was found`);
  const browser = await puppeteer.launch({
    executablePath,
    defaultViewport: null,
    ...(firefox
      ? { browser: 'firefox', args }
      : {
          pipe: true,
          enableExtensions: true,
          args: [...(isRoot ? ['--no-sandbox'] : []), '--disable-component-update', ...args],
        }),
    ...options,
  });
  return { browser, id: extension && (await browser.installExtension(extension)) };
}
