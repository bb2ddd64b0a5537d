import { briefly, waitFor } from './wait.js';

/** Drives one of the extension's pages by what it shows. `getPage` gives the page. */
export function screen(getPage) {
  const evaluate = async (run, ...args) => (await getPage()).evaluate(run, ...args);

  function setField(name, value, within) {
    const field = document.querySelector(`${within} [name="${name}"]`);
    if (!field) return false;
    if (field.type === 'checkbox') {
      if (field.checked !== value) field.click();
      return true;
    }
    const options = [...(field.options ?? [])];
    field.value =
      (options.find(({ text }) => text === value) ?? options.find(({ text }) => text.includes(value)))
        ?.value ?? value;
    for (const type of ['input', 'change']) field.dispatchEvent(new Event(type, { bubbles: true }));
    return true;
  }

  const fill = (name, value, within = '') =>
    waitFor(`the field ${name}`, () => evaluate(setField, name, value, within));

  function findButton(label, within) {
    const buttons = [...document.querySelectorAll(`${within} button:enabled`)];
    const nameOf = (button) => (button.ariaLabel ?? button.textContent).trim();
    // "Log out" must not find "Log out of everything" in a view that is not up to date yet.
    window.wanted = buttons.find(
      (button) => nameOf(button) === label || (label !== 'Log out' && nameOf(button).startsWith(label)),
    );
    return Boolean(window.wanted?.checkVisibility());
  }

  async function click(label, within = '') {
    await waitFor(`the button "${label}"`, () => evaluate(findButton, label, within));
    // The click may close the page before it can answer.
    await briefly(
      evaluate(() => window.wanted.click()),
      5000,
    );
  }

  return {
    page: getPage,
    evaluate,
    fill,
    click,
    text: async () =>
      (await briefly(
        evaluate(() => document.body.innerText),
        5000,
      )) ?? '',
    value: (name) => evaluate((name) => document.querySelector(`[name="${name}"]`)?.value, name),
    focused: () => evaluate(() => document.activeElement.name || document.activeElement.textContent),

    /** Hands the file chooser a file with this content, or of this size. */
    choose: (content, size) =>
      evaluate(
        (content, size) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([size ? new Uint8Array(size) : content], 'logins'));
          Object.assign(document.querySelector('[type=file]'), { files: transfer.files }).dispatchEvent(
            new Event('change'),
          );
        },
        content,
        size,
      ),

    async logIn(username, password, more = {}) {
      if (username !== undefined) await fill('username', username);
      await fill('password', password);
      for (const [name, value] of Object.entries(more)) await fill(name, value);
      await briefly(
        evaluate(() => document.querySelector('button[type=submit]').click()),
        5000,
      );
    },
  };
}
