import { aim, find, landing, nextKey, shownText } from './in-page.js';
import { inTime, waitFor } from './wait.js';

const MAX_MISSES = 5;
const MAX_TAB_STOPS = 200;

const describe = ({ label, name, selector }) => `the control "${label ?? name ?? selector}"`;

/** Works one of the extension's pages by mouse and keys, through one of the kinds of input in input.js. */
export function screen(input) {
  const { evaluate } = input;
  const look = (query) => waitFor(describe(query), () => evaluate(find, query));

  /** Clicks a control once it can be seen, is enabled and is not covered. */
  async function clickOn(query, atLabel = false) {
    for (let misses = 0; misses < MAX_MISSES; misses++) {
      await input.click(
        await waitFor(describe(query), () => evaluate(find, query).then(() => evaluate(aim, atLabel))),
      );
      if (
        (await waitFor(`the click on ${describe(query)}`, () => input.evaluateOr('hit', landing))) === 'hit'
      )
        return;
    }
    throw new Error(`${describe(query)} keeps moving away from the mouse`);
  }

  /** Looks at a control, after a click on the line that it is folded under, if any. */
  async function unfold(query) {
    const orFold = { ...query, orFold: true };
    if ((await look(orFold)).isFold) await clickOn(orFold);
    return look(query);
  }

  /** Moves the focus to a control by keys alone. */
  async function tabTo(query) {
    await look(query);
    for (let stops = 0; stops < MAX_TAB_STOPS; stops++) {
      const key = await evaluate(nextKey);
      if (!key) return;
      await input.press(key);
      await waitFor(`${key} to move the focus`, () => evaluate(() => document.activeElement !== window.left));
    }
    throw new Error(`Tab does not reach ${describe(query)}`);
  }

  const waitUntil = (query, what, holds) =>
    waitFor(`${describe(query)} to ${what}`, async () => {
      const now = await evaluate(find, query);
      if (now.ariaBusy || !holds(now)) throw new Error(`It is ${JSON.stringify(now)}`);
      return true;
    });

  async function select(query, text, { options, selectedIndex }) {
    const exact = options.indexOf(text);
    const wanted = exact >= 0 ? exact : options.findIndex((each) => each.includes(text));
    if (wanted < 0) throw new Error(`${describe(query)} has no "${text}" among ${options}`);
    await clickOn(query, true);
    const step = Math.sign(wanted - selectedIndex);
    for (let at = selectedIndex; at !== wanted; at += step) {
      await input.press(step > 0 ? 'ArrowDown' : 'ArrowUp');
      await waitUntil(query, 'move', (now) => now.selectedIndex === at + step);
    }
  }

  /** Gives a field, a box or a list this value. `field` is its name, or a query as `find` takes. */
  async function fill(field, value, within) {
    const query = typeof field === 'string' ? { name: field, within } : field;
    const before = await unfold(query);
    if (before.type === 'select-one') return select(query, value, before);
    if (typeof value === 'boolean') {
      if (before.checked !== value) await clickOn(query);
      return waitUntil(query, value ? 'tick' : 'untick', ({ checked }) => checked === value);
    }
    await clickOn(query);
    if (await evaluate(() => window.wanted.value))
      await input.press('Control+a').then(() => input.press('Backspace'));
    if (value) await input.type(value);
    await waitUntil(query, 'take the text', (now) => now.value === value);
  }

  return {
    ...input,
    look,
    clickOn,
    tabTo,
    fill,
    unfold,
    click: (label, within) => unfold({ label, within }).then(() => clickOn({ label, within })),
    /** Takes an item of the menu of a row in the list. */
    async inMenu(row, label) {
      await clickOn({ label: `More for ${row}` });
      await clickOn({ label, within: '.menu .items' });
    },
    text: () => waitFor('the screen to show', () => inTime(evaluate(shownText))),
    value: async (name) => (await look({ name })).value,
    focused: () => evaluate(() => document.activeElement.name || document.activeElement.textContent),

    /** Opens the file chooser, and picks a file with this content. */
    choose: (content) => input.chooseFile(() => clickOn({ selector: '[type=file]' }, true), content),

    async logIn(username, password, more = {}) {
      await look({ selector: '[type=submit], [data-step]' });
      // Where saved accounts are offered, the fields are behind a button.
      if (await evaluate(() => document.querySelector('[name=password]')?.checkVisibility() === false))
        await clickOn({ selector: '.link[data-step]' });
      if (username !== undefined) await fill('username', username);
      await fill('password', password);
      for (const [name, value] of Object.entries(more)) await fill(name, value);
      await clickOn({ selector: '[type=submit]' });
    },
  };
}
