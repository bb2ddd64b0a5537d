import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, expect, test } from 'vitest';
import { startDesktop } from './desktop.js';
import { startExtension } from './extension.js';
import { screen } from './form.js';
import { popupInput } from './input.js';
import { closeSites, publicPage, serve } from './site.js';
import { sleep, waitFor } from './wait.js';

export const build = process.env.BUILD;
export const isFirefox = build === 'firefox';
/** Whether the build can sign each request and check each response. */
export const intercepts = build !== 'chrome';

/** The toolbar button's tooltip when there is nothing to show: as it was installed, or as it was painted since. */
export const IDLE = /^(Vestibule( Full)?|Nothing to do)$/;

/** `expect` for a value that the browser gets to in its own time. */
export const eventually = (read, timeout = 15_000) => expect.poll(read, { timeout, interval: 120 });

/** Goes to a URL, and waits for the page with this title. */
export async function visit(tab, url, title) {
  await tab.go(url);
  await eventually(async () => [await tab.url(), await tab.title()]).toEqual([url, title]);
  await tab.loaded();
}

const COMMON = {
  headless: false,
  thrifty: true,
  args: ['--test-type'],
};

const PREFS = {
  'network.prefetch-next': true,
  'network.auth.confirmAuth.enabled': false,
  'browser.download.alwaysOpenPanel': false,
  'browser.download.folderList': 2,
};

async function startBrowser(options) {
  const desktop = await startDesktop();
  const folder = mkdtempSync(join(tmpdir(), 'vestibule-downloads-'));
  const user = await startExtension(build, {
    ...COMMON,
    env: desktop.env,
    downloadBehavior: isFirefox ? undefined : { policy: 'allow', downloadPath: folder },
    ...options,
    prefs: { ...PREFS, 'browser.download.dir': folder, ...options?.prefs },
  });
  const downloaded = () => readdirSync(folder).filter((name) => !/\.(part|crdownload)$|^\./.test(name));
  return {
    ...user,
    desktop,
    /** The text of each file that the test has downloaded, by its name. */
    downloads: () =>
      Object.fromEntries(
        downloaded()
          .map((name) => [name, readFileSync(join(folder, name), 'utf8')])
          .filter(([, text]) => text),
      ),
    async reset() {
      await user.reset();
      for (const name of downloaded()) rmSync(join(folder, name), { force: true });
    },
    async quit() {
      await user.browser.close().finally(desktop.stop);
      rmSync(folder, { recursive: true });
    },
  };
}

/** A worker's files take turns with one browser. */
// biome-ignore lint/correctness/noEmptyPattern: Vitest reads from the pattern which fixtures this one needs.
const inWorker = test.extend('shared', { scope: 'worker' }, ({}, { onCleanup }) => {
  const shared = {};
  onCleanup(() => shared.browser?.quit());
  return shared;
});

/**
 * A real browser for the tests of a file. Each test brings its own site, so they share no login.
 * A file that gives options has the browser to itself.
 */
export function useBrowser(getOptions) {
  const user = {};
  let sharing;

  inWorker.beforeAll(async ({ shared }) => {
    sharing = getOptions ? undefined : shared;
    Object.assign(user, sharing?.browser ?? (await startBrowser(await getOptions?.())));
    if (sharing) sharing.browser = { ...user };
    await user.send('declineProtection');

    /** Opens a page and logs in from the toolbar. */
    user.logInAt = async (url, username = 'alice', password = 'wonder', more) => {
      const tab = await user.open(url);
      await eventually(tab.status).toMatch(/Login (offered|needed)/);
      await user.logIn(tab, username, password, more);
      await eventually(tab.status).toMatch(/^Logged in/);
      await eventually(tab.title).not.toMatch(/guest|denied/);
      await tab.loaded();
      return tab;
    };

    /** Opens a page that a saved login answers by itself. */
    user.openAsMember = async (url, name = 'alice') => {
      const tab = await user.open(url);
      await eventually(tab.title).toBe(`hello ${name}`);
      await eventually(tab.status).toMatch(/^Logged in/);
      await tab.loaded();
      return tab;
    };

    user.logIn = async (tab, ...identity) => {
      await tab.loaded();
      await eventually(user.panel.text).toContain(new URL(await tab.url()).origin);
      await user.panel.logIn(...identity);
    };

    /** Opens the real toolbar popup by its shortcut, and waits until it has the keyboard. It needs `showBars`. */
    user.openPopup = async (focus = /^(INPUT|BUTTON)$/) => {
      // While Firefox's panel is still closing, the shortcut would count as closing it.
      if (isFirefox)
        await waitFor('the last popup to go', () =>
          user.inBrowserWindow(`document.querySelector('#customizationui-widget-panel') === null`),
        );
      await user.desktop.press('alt+shift+l');
      await waitFor('the popup', async () => focus.test(await user.popupFocus()));
      return screen(popupInput(user.control, user.desktop));
    };

    /** Types into the address bar of a tab. It needs `showBars`. */
    user.typeAddress = async (tab, text) => {
      await user.desktop.press('ctrl+l');
      // The page gets that shortcut first. Until it has passed it on, it would get the next keys too.
      await waitFor('the address bar', () =>
        isFirefox ? user.inBrowserWindow('gURLBar.focused') : tab.page.evaluate(() => !document.hasFocus()),
      );
      await user.desktop.type(text);
    };

    /** What is on the clipboard, pasted into a page. */
    user.paste = async () => {
      const { page } = await user.open((await serve({ '/': publicPage('<textarea></textarea>') })).url('/'));
      await (await page.waitForSelector('textarea')).click();
      return waitFor('the pasted text', async () => {
        await page.keyboard.down('Control');
        await page.keyboard.press('v');
        await page.keyboard.up('Control');
        return page.$eval('textarea', ({ value }) => value);
      });
    };

    user.closePopup = async () => {
      await user.desktop.press('Escape');
      await eventually(user.popupFocus).toBeUndefined();
    };

    user.dialogIsUp = async () => {
      if (isFirefox) {
        const dialog =
          'gBrowser.getTabDialogBox(gBrowser.selectedBrowser).getTabDialogManager()._topDialog?._frame.contentDocument';
        await waitFor("Firefox's dialog", () =>
          user.inBrowserWindow(`${dialog}?.hasFocus() && ${dialog}.activeElement.id === "loginTextbox"`),
        );
      } else {
        // No API shows Chrome's dialog. The page behind it is blank, so the tab is named after its address.
        await waitFor("Chrome's dialog", async () => {
          const [tab] = await user.api('tabs.query', { active: true, lastFocusedWindow: true });
          return tab.url.startsWith('http') && tab.url.includes(tab.title) && tab.status === 'complete';
        });
        await sleep(1000);
      }
    };

    /** Types into the browser's own dialog. */
    user.answerDialog = async (username, password) => {
      await user.dialogIsUp();
      await user.desktop.type(username);
      await user.desktop.press('Tab');
      await user.desktop.type(password);
      await sleep(isFirefox ? 300 : 0);
      await user.desktop.press('Return');
    };
  });

  afterEach(async ({ task }) => {
    // What a failure leaves behind must not fail the next file too.
    if (sharing && task.result.state === 'fail') sharing.browser = undefined;
    await user.reset();
    await closeSites();
  });

  afterAll(() => (sharing?.browser ? user.forgetEverything() : user.quit?.()));

  return user;
}
