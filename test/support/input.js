// The two ways in which input reaches one of the extension's pages. The browser handles both as a person's.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inTime, waitFor } from './wait.js';

const IS_CLOSED =
  /no such frame|(Target|Session|context( already)?) closed|detached Frame|context was destroyed/i;

/** A page in a tab or a window, through the browser's remote protocol. That also reaches a tab in the background. */
export function pageInput(getPage) {
  let nudge = 0;

  /** Input may close the page, which then gives no answer. */
  async function unlessClosed(act, whenClosed) {
    const page = await getPage();
    let onClose;
    const closed = new Promise((resolve) => {
      onClose = resolve;
      page.once('close', resolve);
    }).then(() => whenClosed);
    const failed = (error) => (IS_CLOSED.test(error.message) ? whenClosed : Promise.reject(error));
    return Promise.race([inTime(act(page), 10_000).catch(failed), closed]).finally(() =>
      page.off('close', onClose),
    );
  }

  return {
    page: getPage,
    evaluate: async (run, ...args) => (await getPage()).evaluate(run, ...args),
    evaluateOr: (whenClosed, run) => unlessClosed((page) => page.evaluate(run), whenClosed),
    click({ x, y }) {
      // Firefox takes two quick clicks on one pixel for a double click.
      nudge = 1 - nudge;
      return unlessClosed((page) => page.mouse.click(x + nudge, y));
    },
    type: (text) => unlessClosed((page) => page.keyboard.type(text)),
    press: (chord) =>
      unlessClosed(async ({ keyboard }) => {
        const [key, ...modifiers] = chord.split('+').reverse();
        for (const each of modifiers) await keyboard.down(each);
        await keyboard.press(key === 'Space' ? ' ' : key);
        for (const each of modifiers) await keyboard.up(each);
      }),

    /** Hands a file to the chooser that `open` opens. */
    async chooseFile(open, content) {
      const page = await getPage();
      const folder = mkdtempSync(join(tmpdir(), 'vestibule-file-'));
      page.once('close', () => rmSync(folder, { recursive: true }));
      const path = join(folder, 'logins');
      writeFileSync(path, content);
      if (page.browser().protocol === 'cdp') {
        const chooser = page.waitForFileChooser();
        // The answer to this shows that the browser has been told to report the chooser.
        await page.evaluate(() => {});
        await open();
        return (await chooser).accept([path]);
      }
      // Firefox reports no chooser of an extension's page. It dismisses it, which the field hears.
      const field = await page.$('[type=file]');
      await field.evaluate((field) => {
        window.chooserOpened = false;
        field.addEventListener('cancel', () => Object.assign(window, { chooserOpened: true }), {
          once: true,
        });
      });
      await open();
      await waitFor('the file chooser', () => page.evaluate(() => window.chooserOpened));
      await field.uploadFile(path);
    },
  };
}

const X_KEYS = { Control: 'ctrl', Enter: 'Return', Backspace: 'BackSpace', Space: 'space' };

/** The real toolbar popup, through the X server. `control` is another of the extension's pages, which can see it. */
export function popupInput(control, desktop) {
  const evaluate = (run, ...args) =>
    control.evaluate(`((window) => {
      if (!window) throw new Error('The popup is closed');
      const { document } = window;
      return (${run})(...${JSON.stringify(args)});
    })(chrome.extension.getViews({ type: 'popup' })[0])`);

  return {
    evaluate,
    evaluateOr: (whenClosed, run) =>
      evaluate(run).catch((error) =>
        /popup is closed/.test(error.message) ? whenClosed : Promise.reject(error),
      ),
    async click({ x, y }) {
      // A popup that has just opened may still be moving, or take no input yet. Its hover shows that the pointer is there.
      let nudge = 0;
      await waitFor('the pointer to reach the popup', async () => {
        const [left, top] = await evaluate(() => [
          window.mozInnerScreenX ?? window.screenX,
          window.mozInnerScreenY ?? window.screenY,
        ]);
        nudge = 1 - nudge;
        await desktop.run('xdotool', 'mousemove', ...[left + x + nudge, top + y].map(Math.round));
        return evaluate((x, y) => document.elementFromPoint(x, y)?.matches(':hover'), x, y);
      });
      await desktop.run('xdotool', 'click', '1');
    },
    type: desktop.type,
    press: (chord) => desktop.press(chord.replace(/\w+/g, (key) => X_KEYS[key] ?? key.replace('Arrow', ''))),
  };
}
