// Works any control that a screen shows, with no knowledge of what it is for, and checks that it took effect.
import { CSV, PASSPHRASE, PASSWORD } from './screens.js';
import { requestCount } from './site.js';
import { waitFor } from './wait.js';

/**
 * Runs in the page. Gives each control that is on show a `key`, which is the same for the same control in another state
 * or in another row of a list, and a selector that finds it.
 */
function listControls() {
  const words = (text, count) =>
    text
      .trim()
      .replace(/[\d,]+/g, '')
      .split(/\s+/)
      .slice(0, count)
      .join(' ');
  const all = [
    ...(document.querySelector('dialog[open]') ?? document).querySelectorAll(
      'button, input, select, a[href], summary',
    ),
  ];
  const stepTo = (element) => `:nth-child(${[...element.parentElement.children].indexOf(element) + 1})`;
  const pathTo = (element) =>
    element === document.body ? 'body' : `${pathTo(element.parentElement)} > ${stepTo(element)}`;
  return all
    .filter((each) => each.checkVisibility() && !each.disabled && !each.ariaCurrent)
    .filter((each) => !(each.type === 'radio' && each.checked))
    .map((each) => {
      const label = each.ariaLabel ?? (each.title || each.textContent);
      const what = each.name
        ? `${each.name} ${each.type === 'radio' ? each.value : ''}`
        : words(label, each.closest('li, summary') ? 1 : 3);
      const within =
        each.closest('form, dialog, section, fieldset')?.querySelector('h2, [type=submit]')?.textContent ??
        '';
      const kind = each.type || each.localName;
      // The side panel shows the popup's own component.
      const page = window.location.pathname.replace(/.*\/|\.html/g, '').replace('side-panel', 'popup');
      const key = `${page} › ${words(within, 3)} › ${kind} ${what}`;
      return { key, kind, selector: pathTo(each), wasWorked: each === window.wanted };
    });
}

/** A screen that has closed shows none. */
export const controlsOf = (screen) => screen.evaluateOr([], listControls);

export const isButton = ({ kind }) => /^(button|submit|a|summary|file)$/.test(kind);

/** Text that a field of this name takes. */
function sampleFor(name) {
  if (/phrase|repeat|present/i.test(name)) return PASSPHRASE;
  return { password: PASSWORD, username: 'alice', address: 'http://127.0.0.1:1' }[name] ?? 'new.example.com';
}

/** A button that sends a form needs the form's empty fields filled in. */
async function fillFormOf(screen, query) {
  await screen.look(query);
  const fields = await screen.evaluate(() =>
    [...window.wanted.form.querySelectorAll('.field input')]
      .filter((each) => each.checkVisibility() && !each.value)
      .map(({ id, name }) => ({ id, name })),
  );
  for (const { id, name } of fields) await screen.fill({ selector: `[id="${id}"]` }, sampleFor(name));
}

/** All that a button could change: the page, the browser's tabs and panels, the downloads, and what the sites got. */
async function worldOf(user, screen) {
  const page = await screen.evaluateOr('closed', () => {
    const body = document.body.cloneNode(true);
    // A countdown changes by itself, and a button that only looks busy has done nothing yet.
    for (const each of body.querySelectorAll('.time')) each.remove();
    for (const each of body.querySelectorAll('[aria-busy]')) each.removeAttribute('aria-busy');
    return [body.innerHTML, ...[...document.querySelectorAll('input')].map(({ value }) => value)];
  });
  const tabs = (await user.api('tabs.query', {})).map(({ id, active, url }) => [id, active, url]);
  const views = await user.control.evaluate(
    () => chrome.extension.getViews().filter((each) => each.location.pathname.includes('side-panel')).length,
  );
  return JSON.stringify([page, tabs, views, Object.keys(user.downloads()), requestCount()]);
}

/** Waits until nothing changes any more, as a notice does that comes late and moves the rest. Gives how all is then. */
export async function atRest(user, screen) {
  let world;
  await waitFor('the screen to rest', async () => {
    const earlier = world;
    await user.send('vaultStatus');
    world = await worldOf(user, screen);
    return world === earlier;
  });
  return world;
}

const HANDS = {
  mouse: {
    reach: async () => {},
    activate: (screen, query, kind) => screen.clickOn(query, kind === 'file'),
  },
  keyboard: {
    reach: (screen, query) => screen.tabTo(query),
    // Moving to a radio button has chosen it, and Space does no harm then.
    activate: (screen, _query, kind) =>
      /checkbox|radio|file|summary/.test(kind) ? screen.press('Space') : screen.press('Enter'),
  },
};

/**
 * The ways in which a control is worked in this browser. A button needs its screen brought up afresh for each, which is
 * most of this test's time, so Firefox clicks the buttons and Chrome reaches them by keys. `EVERYTHING` does both.
 */
export function waysFor(user, control) {
  const isChrome = user.browser.protocol === 'cdp';
  // Firefox lets no key activate a control in a background tab, which is where the popup's page is.
  if (!isChrome && control.key.startsWith('popup')) return ['mouse'];
  if (isButton(control) && !process.env.EVERYTHING) return [isChrome ? 'keyboard' : 'mouse'];
  return Object.keys(HANDS);
}

/** The wanted control as it is once the background has answered all that the page has asked. */
async function settled(user, screen) {
  await user.send('vaultStatus');
  return screen.evaluate(() => {
    const { ariaBusy, checked, value, selectedIndex } = window.wanted;
    return { ariaBusy, checked, value, selectedIndex };
  });
}

/** A box or a list shows the user's choice while that is being saved, so only what it shows afterwards counts. */
async function holds(user, screen, what, test) {
  const isDone = (control) => !control.ariaBusy && test(control);
  await waitFor(what, async () => isDone(await settled(user, screen)));
  if (!isDone(await settled(user, screen))) throw new Error(`It went back after ${what}`);
}

/** Works the control with this key by mouse or by keyboard. Throws unless that has an effect. */
export async function work(user, screen, key, way) {
  const locate = () => waitFor(key, async () => (await controlsOf(screen)).find((each) => each.key === key));
  const { reach, activate } = HANDS[way];
  await locate().then(() => atRest(user, screen));
  let { kind, selector } = await locate();
  if (kind === 'submit') ({ selector } = await fillFormOf(screen, { selector }).then(locate));
  const query = { selector };
  const before = await screen.look(query);
  await reach(screen, query);

  if (kind === 'checkbox' || kind === 'radio') {
    await activate(screen, query, kind);
    return holds(user, screen, 'the tick', ({ checked }) => checked !== before.checked);
  }
  if (kind === 'select-one') {
    // An open list marks the option that the pointer happens to be over, so only its ends are sure places.
    const last = before.options.length - 1;
    const [end, index] = before.selectedIndex === last ? ['Home', 0] : ['End', last];
    await (way === 'mouse' ? pickFromList(user, screen, query, end) : screen.press(end));
    return holds(user, screen, 'the choice', ({ selectedIndex }) => selectedIndex === index);
  }
  if (/^(text|password|search|number)$/.test(kind)) {
    if (way === 'mouse') await activate(screen, query, kind);
    await screen.type('7');
    return holds(user, screen, 'the typing', ({ value }) => value !== before.value && value.includes('7'));
  }

  const world = await atRest(user, screen);
  if (kind === 'file')
    await screen.chooseFile(() => activate(screen, query, kind), CSV.replace('Shop', 'Store'));
  else await activate(screen, query, kind);
  await waitFor('an effect', async () => {
    if ((await worldOf(user, screen)) !== world) return true;
    throw new Error(`The page shows: ${await screen.evaluateOr('', () => document.body.innerText)}`);
  });
}

/** A tab in the background opens no list. Firefox draws an open one in a window of its own, which takes the keys. */
async function pickFromList(user, screen, query, key) {
  await screen.clickOn(query);
  if (await screen.evaluate(() => document.hidden)) return screen.press(key);
  await waitFor('the list to open', () => screen.evaluate(() => window.wanted.matches(':open')));
  if (user.browser.protocol === 'cdp') return screen.press(key).then(() => screen.press('Enter'));
  await waitFor("Firefox's list", () =>
    user.inBrowserWindow(`document.getElementById('ContentSelectDropdownPopup')?.state === 'open'`),
  );
  await user.desktop.press(key, 'Return');
}
