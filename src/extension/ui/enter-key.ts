// Chrome passes a key that its popup has not claimed on to the window. While the browser's own login dialog is up, Enter
// would go to that dialog and close the popup. So the popup claims Enter, and does what the browser would have done.
export function claimEnter(event: KeyboardEvent): void {
  const { key, isComposing, target } = event;
  if (key !== 'Enter' || isComposing) return;
  if (target instanceof HTMLButtonElement) target.click();
  else if (target instanceof HTMLInputElement) target.form?.requestSubmit();
  else return;
  event.preventDefault();
}
