// Every control of every screen, by mouse and by keyboard. The controls are found on the screens, so a new one needs
// no new test. A control that is in several states is worked in the first, and checked for being uncovered in all.
import { expect, test } from 'vitest';
import { violationsOf } from '../support/axe.js';
import { isFirefox, useBrowser } from '../support/browser.js';
import { atRest, controlsOf, isButton, waysFor, work } from '../support/controls.js';
import { aim } from '../support/in-page.js';
import { STATES } from '../support/screens.js';
import { waitFor } from '../support/wait.js';

// The side panel stays open once its button was worked, so this file has a browser of its own.
const user = useBrowser(() => ({}));
const runsAxe = !isFirefox || process.env.EVERYTHING;
const worked = new Set();
/** The controls that showed only after others were worked, by key, each with the way to it. */
const revealed = new Map();

/** Waits until all that a control set off is over. */
async function finished(screen) {
  await user.caughtUp();
  await waitFor('the work to end', () =>
    screen.evaluateOr(true, () => !document.querySelector('[aria-busy=true]')),
  );
}

/** Works the controls that show in a state after those of `before`. `fresh` is that screen, if it is up already. */
async function workAll(state, before, controls, fresh) {
  let [screen, isFresh] = [fresh, fresh !== undefined];
  for (const control of controls.toSorted((a, b) => isButton(a) - isButton(b))) {
    if (worked.has(control.key)) continue;
    worked.add(control.key);
    const path = [...before, control.key];
    for (const [turn, way] of waysFor(user, control).entries()) {
      try {
        // A field or a box works whatever was done before. A button may have nothing left to do.
        const mayGoOn =
          screen && !isButton(control) && (await controlsOf(screen)).some(({ key }) => key === control.key);
        if (!isFresh && !mayGoOn) [screen, isFresh] = [await bringUp(state, before), true];
        const earlier = new Set((await controlsOf(screen)).map(({ key }) => key));
        await work(user, screen, control.key, way);
        if (isFresh && turn === 0) await noteRevealed(screen, earlier, { state, before: path });
        isFresh = false;
      } catch (cause) {
        throw new Error(`${state.name}: ${path.join(', then ')}, by ${way}: ${cause.message}`, { cause });
      }
    }
  }
  // A site that has been closed may still be asked.
  expect((await user.send('failures')).filter(({ kind }) => !kind.includes('network'))).toEqual([]);
}

async function bringUp(state, before) {
  const screen = await state.bringUp(user);
  for (const key of before) await work(user, screen, key, 'mouse').then(() => finished(screen));
  return screen;
}

async function noteRevealed(screen, earlier, way) {
  // A button that has only changed its label is not new.
  const isNew = ({ key, wasWorked }) =>
    !wasWorked && ![earlier, worked, revealed].some((keys) => keys.has(key));
  if (!(await controlsOf(screen)).some(isNew)) return;
  await finished(screen);
  for (const control of (await controlsOf(screen)).filter(isNew))
    revealed.set(control.key, { ...way, control });
}

test.each(STATES)(
  `in $name each control can be worked${runsAxe ? ', and axe-core finds nothing, light or dark' : ''}`,
  async (state) => {
    const screen = await state.bringUp(user);
    await atRest(user, screen);
    if (runsAxe) expect(await violationsOf(screen)).toEqual([]);
    const controls = await controlsOf(screen);
    for (const { selector, kind } of controls) {
      await screen.look({ selector });
      await screen.evaluate(aim, kind === 'file');
    }
    await screen.evaluate(() => window.aiming?.abort());
    await workAll(state, [], controls, screen);
  },
  300_000,
);

test('each control that shows only after another can be worked', async () => {
  for (const { state, before, control } of revealed.values()) await workAll(state, before, [control]);
}, 600_000);

test('those were all kinds of control, on all pages', () => {
  const parts = [...worked].map((key) => key.split(' › '));
  expect(new Set(parts.map(([page]) => page))).toEqual(
    new Set(['popup', 'prompt', 'vault', 'options', 'welcome']),
  );
  expect([...new Set(parts.map(([, , what]) => what.split(' ')[0]))]).toEqual(
    expect.arrayContaining('button submit text search checkbox radio select-one file a summary'.split(' ')),
  );
  expect(worked.size).toBeGreaterThan(100);
});
