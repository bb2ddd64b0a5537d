// A second extension, as users have them. It also stands in for the user at the browser's own dialog.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { HELPER } from './launch-options.js';
import { waitFor } from './wait.js';

/** Installs an extension that has these permissions and one empty page. `background` is a function to run as that. */
export async function addEmptyExtension(build, browser, permissions, background) {
  const firefox = build === 'firefox';
  const folder = mkdtempSync(join(tmpdir(), 'vestibule-helper-'));
  browser.process().once('exit', () => rmSync(folder, { recursive: true }));
  const manifest = {
    manifest_version: 3,
    name: 'helper',
    version: '1',
    host_permissions: ['<all_urls>'],
    permissions: [
      'browsingData',
      'webRequest',
      firefox ? 'webRequestBlocking' : 'webRequestAuthProvider',
      ...permissions,
    ],
    web_accessible_resources: [{ resources: ['page.html'], matches: ['<all_urls>'] }],
    ...(background && {
      background: firefox ? { scripts: ['background.js'] } : { service_worker: 'background.js' },
    }),
    ...(firefox && { browser_specific_settings: { gecko: { id: HELPER.id } } }),
  };
  writeFileSync(join(folder, 'manifest.json'), JSON.stringify(manifest));
  writeFileSync(join(folder, 'page.html'), '<title>helper</title>');
  if (background) writeFileSync(join(folder, 'background.js'), `(${background})()`);
  const id = await browser.installExtension(folder);
  const base = firefox ? `moz-extension://${HELPER.uuid}` : `chrome-extension://${id}`;
  async function openPage() {
    const page = await browser.newPage();
    page.goto(`${base}/page.html`).catch(() => {});
    await waitFor('the helper', () => page.evaluate(() => document.title === 'helper'));
    return page;
  }
  return { base, openPage };
}

export async function addHelper(build, browser) {
  const firefox = build === 'firefox';
  const { base, openPage } = await addEmptyExtension(build, browser, []);

  return {
    base,

    /** Counts the browser's requests for a password. It answers one after `answerNext`, and touches no other. */
    async watchDialogs() {
      const page = await openPage();
      await page.evaluate((firefox) => {
        window.asked = 0;
        const answered = new Set();
        const listener = ({ requestId }, answer = (value) => value) => {
          const { identity, stubborn } = window.manager ?? {};
          const authCredentials =
            window.next ?? (stubborn || !answered.has(requestId) ? identity : undefined);
          answered.add(requestId);
          window.asked++;
          window.next = undefined;
          return answer(authCredentials ? { authCredentials } : {});
        };
        chrome.webRequest.onAuthRequired.addListener(listener, { urls: ['<all_urls>'] }, [
          firefox ? 'blocking' : 'asyncBlocking',
        ]);
      }, firefox);
      return {
        page,
        /** Navigates the tab on show, whatever that is waiting for. */
        go: (url) =>
          page.evaluate(async (url) => {
            const [{ id }] = await chrome.tabs.query({ active: true, windowType: 'normal' });
            await chrome.tabs.update(id, { url });
          }, url),
        asked: () => page.evaluate(() => window.asked),
        /** Answers as a password manager does: each request once, or if it is `stubborn`, however often it fails. */
        answerAll: (identity, stubborn) =>
          page.evaluate((manager) => void Object.assign(window, { manager }), { identity, stubborn }),
        answerNext: (next) => page.evaluate((next) => void Object.assign(window, { next }), next),
      };
    },
  };
}
