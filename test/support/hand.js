import { waitFor } from './wait.js';

/** Does a job as a person would, with what is on show alone, and counts the clicks, the keys and the texts typed. */
export function hand(user) {
  const count = { clicks: 0, keys: 0, texts: 0 };
  const counted =
    (what, act) =>
    (...args) => {
      count[what]++;
      return act(...args);
    };
  return {
    count,
    /** The popup's page is open already, so this stands for the click on the toolbar button. */
    popup: counted('clicks', () => user.panel),
    shortcut: counted('keys', user.openPopup),
    click: counted('clicks', (screen, label, within) => screen.click(label, within)),
    tick: counted('clicks', (screen, name) => screen.fill(name, true)),
    fill: counted('texts', (screen, name, value) => screen.fill(name, value)),
    press: counted('keys', user.desktop.press),
    type: counted('texts', user.desktop.type),
  };
}

/** The names of the text fields that a screen shows. */
export const fieldsOf = (screen) =>
  screen.evaluate(() =>
    [...document.querySelectorAll('.field input')]
      .filter((each) => each.checkVisibility())
      .map(({ name }) => name),
  );

/** Waits until a window has the keyboard, with the focus on this field or button. */
export const focusOn = (screen, name) =>
  waitFor(`the focus on ${name}`, async () => {
    const focused = (await screen.evaluate(() => document.hasFocus()))
      ? await screen.focused()
      : 'another window';
    if (focused !== name) throw new Error(`It is on "${focused}"`);
    return true;
  });
