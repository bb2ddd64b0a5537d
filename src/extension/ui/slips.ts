// A click often replaces what is under the mouse. The second half of a double click, or a key that is held down, must
// not work the control that has just appeared there: it could send a password, or undo a logout.

const CONTROLS = 'button, a, summary, label, [type=checkbox], [type=radio]';

export function ignoreSlips(): void {
  let first: { control: Element; text: string | null } | undefined;

  function onClick(event: MouseEvent): void {
    const hit = (event.target as Element).closest(CONTROLS);
    // A label passes its click on to its box.
    const control = hit?.closest('label') ?? hit;
    if (event.detail < 2) first = control ? { control, text: control.textContent } : undefined;
    else if (control && (control !== first?.control || control.textContent !== first.text)) {
      event.preventDefault();
      event.stopPropagation();
    }
  }

  window.addEventListener('click', onClick, true);
  window.addEventListener(
    'keydown',
    (event) => event.key === 'Enter' && event.repeat && event.preventDefault(),
    true,
  );
}

/** For a button whose work must not be done twice, as the second click of a double click would before the page changes. */
export const oncePerDoubleClick = (action: () => unknown) => (event: MouseEvent) =>
  event.detail < 2 && action();
