import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { startDesktop } from './desktop.js';
import { startExtension } from './extension.js';
import { closeSites } from './site.js';
import { sleep, waitFor } from './wait.js';

export const build = process.env.BUILD;
export const isFirefox = build === 'firefox';
/** Whether the build can sign each request and check each response. */
export const intercepts = build !== 'chrome';

/** `expect` for a value that the browser gets to in its own time. */
export const eventually = (read, timeout = 15_000) => expect.poll(read, { timeout, interval: 70 });

/** Waits long enough for a stray request, prompt or loop to show. */
export const settle = () => sleep(500);

/** One real browser for the tests of a file. Each test brings its own site, so they share no login. */
export function useBrowser(getOptions = () => ({})) {
  const user = {};

  beforeAll(async () => {
    const desktop = await startDesktop();
    Object.assign(
      user,
      { desktop },
      await startExtension(build, {
        headless: false,
        thrifty: true,
        env: desktop.env,
        ...(await getOptions()),
      }),
    );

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

    user.logIn = async (tab, ...identity) => {
      await tab.loaded();
      await eventually(user.panel.text).toContain(new URL(await tab.url()).origin);
      await user.panel.logIn(...identity);
    };

    /** Types into the browser's own dialog. */
    user.answerDialog = async (username, password) => {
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
      await desktop.type(username);
      await desktop.press('Tab');
      await desktop.type(password);
      await sleep(isFirefox ? 300 : 0);
      await desktop.press('Return');
    };
  });

  afterEach(async () => {
    await user.reset();
    await closeSites();
  });

  afterAll(async () => {
    await user.browser?.close();
    user.desktop?.stop();
  });

  return user;
}
