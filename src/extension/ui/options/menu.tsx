import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Icon } from '../icon.tsx';

/** A button that unfolds further actions. They fold away on Escape, on a click elsewhere, and when the focus leaves. */
export function Menu({ label, items }: { label: string; items: [text: string, act: () => unknown][] }) {
  const menu = useRef<HTMLDivElement>(null);
  const button = useRef<HTMLButtonElement>(null);
  const [isOpen, setOpen] = useState(false);

  function close(): void {
    setOpen(false);
    button.current?.focus();
  }

  useLayoutEffect(() => {
    if (!isOpen) return;
    menu.current?.querySelector<HTMLElement>('[data-step]')?.focus();
    const listening = new AbortController();
    const { signal } = listening;
    const onOutside = ({ target }: Event) => menu.current?.contains(target as Node) || setOpen(false);
    for (const type of ['pointerdown', 'focusin']) document.addEventListener(type, onOutside, { signal });
    document.addEventListener('keydown', ({ key }) => key === 'Escape' && close(), { signal });
    return () => listening.abort();
  }, [isOpen]);

  return (
    <div class="menu" ref={menu}>
      <button
        type="button"
        ref={button}
        class="plain"
        aria-label={label}
        title={label}
        aria-expanded={isOpen}
        onClick={() => setOpen(!isOpen)}
      >
        <Icon name="more" />
      </button>
      {isOpen && (
        <div class="items">
          {items.map(([text, act]) => (
            <button
              key={text}
              type="button"
              data-step
              onClick={() => {
                close();
                act();
              }}
            >
              {text}
            </button>
          ))}
        </div>
      )}
    </div>
  );
}
