let wanted: HTMLElement | null | undefined;

// A popup starts small and grows to its content, so scrolling to the focus would leave its top out of sight.
const IN_PLACE = { preventScroll: true };

// Firefox loads a popup before it shows it, and until then nothing in it can take the focus.
addEventListener('focus', () => document.activeElement === document.body && wanted?.focus(IN_PLACE));

/** Gives an element the keyboard, now or when its window gets it. */
export function takeFocus(element: HTMLElement | null | undefined): void {
  if (!element) return;
  wanted = element;
  element.focus(IN_PLACE);
}

export function focusFirstEmpty(form: HTMLFormElement | null): void {
  const inputs = [...(form?.querySelectorAll<HTMLInputElement>('.field input') ?? [])];
  takeFocus(inputs.find(({ value }) => !value) ?? inputs[0]);
}

// Up and Down move among the elements that are marked as steps.
addEventListener('keydown', (event) => {
  const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const steps = [...document.querySelectorAll<HTMLElement>('[data-step]')];
  const at = steps.indexOf(event.target as HTMLElement);
  if (!by || at < 0) return;
  event.preventDefault();
  steps[at + by]?.focus();
});
