// Every control of every screen, by mouse and by keyboard. The controls are found on the screens, so a new one needs
// no new test. One that appears only after another was worked is followed too.
import { expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { controlsOf, WAYS, work } from '../support/controls.js';
import { aim } from '../support/in-page.js';
import { STATES } from '../support/screens.js';
import { waitFor } from '../support/wait.js';

// The side panel stays open once its button was worked, so this file has a browser of its own.
const user = useBrowser(() => ({}));
/** A control that is in several states is worked in the first, and checked for being uncovered in all. */
const seen = new Set();
const isButton = ({ kind }) => /^(button|submit|a|summary|file)$/.test(kind);
const isOpen = (screen) => screen.evaluateOr(false, () => true);
const found = (screen, key) =>
  waitFor(key, async () => (await controlsOf(screen)).find((each) => each.key === key));

/** Waits until all that a control set off is over. Resolves to whether the screen is still there. */
async function finished(screen) {
  await user.caughtUp();
  await waitFor('the work to end', () =>
    screen.evaluateOr(true, () => !document.querySelector('[aria-busy=true]')),
  );
  return isOpen(screen);
}

/** The controls on show that no test has met yet. One that has only changed its label is not among them. */
const unseen = async (screen) =>
  (await isOpen(screen))
    ? (await controlsOf(screen)).filter(({ key, wasWorked }) => !seen.has(key) && !wasWorked)
    : [];

test.each(STATES)(
  'each control of $name can be worked',
  async (state) => {
    let screen = await state.bringUp(user);
    for (const { selector, kind } of await controlsOf(screen)) {
      await screen.look({ selector });
      await screen.evaluate(aim, kind === 'file');
    }
    await screen.evaluate(() => {
      window.aiming?.abort();
      window.wanted = undefined;
    });

    /** Each job is a control, with those that have to be worked before it shows. */
    const jobs = [];
    function add(controls, before) {
      for (const control of controls.toSorted((a, b) => isButton(a) - isButton(b))) {
        if (!seen.has(control.key)) jobs.push({ ...control, before });
        seen.add(control.key);
      }
    }
    add(await unseen(screen), []);

    /** The controls that led to the screen as it is, and whether any other has been worked since. */
    let now = { before: [], isTouched: false };
    async function prepare(job) {
      // A field or a box works whatever was done before. A button may have nothing left to do.
      const isReady =
        now.before.join() === job.before.join() &&
        (!now.isTouched ||
          (!isButton(job) &&
            (await isOpen(screen)) &&
            (await controlsOf(screen)).some(({ key }) => key === job.key)));
      if (!isReady) {
        screen = await state.bringUp(user);
        for (const key of job.before) {
          await work(user, screen, await found(screen, key), 'mouse');
          await finished(screen);
        }
      }
      now = { before: job.before, isTouched: true };
    }

    for (const job of jobs) {
      const path = [...job.before, job.key];
      for (const way of WAYS) {
        try {
          await prepare(job);
          await work(user, screen, await found(screen, job.key), way);
          if (
            way === WAYS[0] &&
            path.length < 3 &&
            (await unseen(screen)).length > 0 &&
            (await finished(screen))
          )
            add(await unseen(screen), path);
        } catch (cause) {
          throw new Error(`${path.join(', then ')}, by ${way}: ${cause.message}`, { cause });
        }
      }
    }
    // A site that has been closed may still be asked.
    expect((await user.send('failures')).filter(({ kind }) => !kind.includes('network'))).toEqual([]);
  },
  300_000,
);

test('those were all kinds of control, on all pages', () => {
  const parts = [...seen].map((key) => key.split(' › '));
  expect(new Set(parts.map(([page]) => page))).toEqual(new Set(['popup', 'prompt', 'options', 'welcome']));
  expect([...new Set(parts.map(([, , what]) => what.split(' ')[0]))]).toEqual(
    expect.arrayContaining([
      'button',
      'submit',
      'text',
      'search',
      'checkbox',
      'radio',
      'select-one',
      'file',
      'a',
      'summary',
    ]),
  );
  expect(seen.size).toBeGreaterThan(100);
});
