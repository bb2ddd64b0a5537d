// Functions that run inside one of the extension's pages. They look, and leave all input to the browser.
// Each is sent as text, so it may use only its arguments, `window` and `document`.

/**
 * Finds a control by its `label`, its `name` or a `selector`, and keeps it as `window.wanted`.
 * Throws, with the reason, if a person could not use it. With `orFold`, a control that is folded away gives the line
 * that unfolds it.
 */
export function find({ label, name, selector, within = '', orFold }) {
  const labelsOf = ({ ariaLabel, textContent, title }) => [(ariaLabel ?? textContent).trim(), title];
  const all = [
    ...document.querySelectorAll(`${within} ${selector ?? (name ? `[name="${name}"]` : ':is(button, a)')}`),
  ];
  // "Log out" must not find "Log out of everything" in a view that is not up to date yet.
  const fits = (text) => text === label || (label !== 'Log out' && text.startsWith(label));
  const fitting = all.filter((each) => !label || labelsOf(each).some(fits));
  window.wanted = fitting.find((each) => each.checkVisibility() && !each.disabled);
  const fold = orFold && !window.wanted && fitting[0]?.closest('details:not([open])');
  if (fold) {
    window.wanted = fold.querySelector('summary');
    return { isFold: true };
  }
  if (!window.wanted) {
    const why = fitting.length === 0 ? 'missing' : fitting[0].disabled ? 'disabled' : 'hidden';
    throw new Error(`It is ${why}. The page shows: ${document.body.innerText.slice(0, 400)}`);
  }
  const { type, checked, value, options, selectedIndex, ariaBusy } = window.wanted;
  return {
    type,
    checked,
    value,
    selectedIndex,
    ariaBusy,
    options: [...(options ?? [])].map(({ text }) => text),
  };
}

/**
 * Scrolls to the wanted control, or to its label, and gives the point to click. Throws if something covers it.
 * A page may move between this and the click, so a click that would land elsewhere is stopped, and can be repeated.
 */
export function aim(atLabel) {
  const target = atLabel ? window.wanted.labels[0] : window.wanted;
  target.scrollIntoView({ block: 'center', behavior: 'instant' });
  const { left, top, width, height } = target.getClientRects()[0];
  const point = { x: left + width / 2, y: top + height / 2 };
  const hit = document.elementFromPoint(point.x, point.y);
  if (!target.contains(hit)) throw new Error(`It is covered by ${hit?.outerHTML.slice(0, 200)}`);

  window.aiming?.abort();
  window.aiming = new window.AbortController();
  window.landed = undefined;
  // A list opens on the press, and may take the release with it.
  const last = target.tagName === 'SELECT' ? 'mousedown' : 'click';
  function check(event) {
    const isHit = event.composedPath().includes(target);
    if (!isHit) {
      event.preventDefault();
      event.stopImmediatePropagation();
    }
    if (event.type !== last) return;
    window.landed = isHit ? 'hit' : 'missed';
    window.aiming.abort();
  }
  for (const type of ['mousedown', 'click'])
    window.addEventListener(type, check, { capture: true, signal: window.aiming.signal });
  return point;
}

/** What became of the click. A document that was never aimed at has replaced the one that was. */
export const landing = () => (window.aiming ? window.landed : 'hit');

/** The key that takes the focus a step towards the wanted control. None once it is there. */
export function nextKey() {
  const { wanted } = window;
  const { activeElement: active } = document;
  if (active === wanted) return undefined;
  window.left = active;
  if (wanted.type === 'radio' && active.name === wanted.name) return 'ArrowDown';
  return active.compareDocumentPosition(wanted) & window.Node.DOCUMENT_POSITION_PRECEDING
    ? 'Shift+Tab'
    : 'Tab';
}

export function shownText() {
  const text = document.body.innerText;
  if (!text.trim()) throw new Error(`${window.location.pathname} is blank`);
  return text;
}
