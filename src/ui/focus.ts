let wanted: HTMLElement | null | undefined;

// Firefox loads a popup before it shows it, and until then nothing in it can take the focus.
addEventListener('focus', () => document.activeElement === document.body && wanted?.focus());

/** Gives an element the keyboard, now or when its window gets it. */
export function takeFocus(element: HTMLElement | null | undefined): void {
  if (!element) return;
  wanted = element;
  element.focus();
}

export function focusFirstEmpty(form: HTMLFormElement | null): void {
  const inputs = [...(form?.querySelectorAll<HTMLInputElement>('.field input') ?? [])];
  takeFocus(inputs.find(({ value }) => !value) ?? inputs[0]);
}
