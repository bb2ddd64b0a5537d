import { briefly, waitFor } from './wait.js';

/** Drives one of the extension's pages by what it shows. `getPage` gives the page. */
export function screen(getPage) {
  const evaluate = async (run, ...args) => (await getPage()).evaluate(run, ...args);

  const fill = (name, value) =>
    waitFor(`the field ${name}`, () =>
      evaluate((name, value) => {
        const field = [...document.querySelectorAll(`[name="${name}"]`)].at(-1);
        if (!field) return false;
        if (field.type === 'checkbox') {
          if (field.checked !== value) field.click();
          return true;
        }
        field.value = field.options ? [...field.options].find(({ text }) => text.includes(value)).value : value;
        for (const type of ['input', 'change']) field.dispatchEvent(new Event(type, { bubbles: true }));
        return true;
      }, name, value),
    );

  async function click(label) {
    const button = await waitFor(`the button "${label}"`, async () => {
      const page = await getPage();
      const handle = await page.evaluateHandle(
        (label) => [...document.querySelectorAll('button:enabled')].find((each) => (each.ariaLabel ?? each.textContent).trim().startsWith(label)),
        label,
      );
      return handle.asElement();
    });
    // The click may close the page before it can answer.
    await briefly(button.evaluate((element) => element.click()), 5000);
  }

  return {
    page: getPage,
    evaluate,
    fill,
    click,
    text: async () => (await briefly(evaluate(() => document.body.innerText), 5000)) ?? '',
    value: (name) => evaluate((name) => document.querySelector(`[name="${name}"]`)?.value, name),
    focused: () => evaluate(() => document.activeElement.name || document.activeElement.textContent),

    async logIn(username, password, more = {}) {
      if (username !== undefined) await fill('username', username);
      await fill('password', password);
      for (const [name, value] of Object.entries(more)) await fill(name, value);
      await briefly(evaluate(() => document.querySelector('button[type=submit]').click()), 5000);
    },
  };
}
