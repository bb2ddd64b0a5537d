import type { ComponentChildren } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';

interface Props {
  title: string;
  onClose(): void;
  /** May prevent the closing. */
  onEscape?(event: Event): void;
  /** Is given the function that closes the dialog, which puts the focus back where it was. */
  children(close: () => void): ComponentChildren;
}

export function Dialog({ title, onClose, onEscape, children }: Props) {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  const closed = useRef(onClose);
  closed.current = onClose;
  useLayoutEffect(() => {
    const element = dialog.current as HTMLDialogElement;
    element.showModal();
    // Chrome holds the close event until the next frame, by when the user may have opened the dialog again.
    const observer = new MutationObserver(() => closed.current());
    observer.observe(element, { attributeFilter: ['open'] });
    return () => observer.disconnect();
  }, []);
  return (
    <dialog ref={dialog} aria-labelledby={id} onCancel={onEscape}>
      <div class="stack">
        <h2 id={id}>{title}</h2>
        {children(() => dialog.current?.close())}
      </div>
    </dialog>
  );
}
