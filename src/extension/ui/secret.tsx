import type { ComponentProps } from 'preact';
import { useState } from 'preact/hooks';
import { Icon } from './icon.tsx';
import { t } from './text.ts';

const refuse = (event: Event) => event.preventDefault();

/**
 * Firefox's password manager takes all of an extension's pages for one site. It offers to save what is typed into any
 * password field there, and fills it into every other, whatever `autocomplete` says. So Firefox gets a text field that
 * a style masks, for screen readers too, and that keeps its text from the clipboard as a password field does.
 */
const MASKED =
  __BUILD__ === 'firefox'
    ? { type: 'text', class: 'masked', onCopy: refuse, onCut: refuse, onDragStart: refuse }
    : { type: 'password' };

/** A password's input, which can be shown and warns of Caps Lock. */
export function Secret(props: ComponentProps<'input'>) {
  const [shown, show] = useState(false);
  const [capsLock, setCapsLock] = useState(false);
  const follow = (event: KeyboardEvent | MouseEvent) =>
    setCapsLock(event.getModifierState?.('CapsLock') ?? false);
  const input = {
    ...props,
    ...(shown ? { type: 'text' } : MASKED),
    onKeyDown: follow,
    onKeyUp: follow,
    onMouseDown: follow,
  };
  return (
    <>
      <div class="secret">
        <input {...(input as ComponentProps<'input'>)} onBlur={() => setCapsLock(false)} />
        <button
          type="button"
          class="plain"
          aria-label={t('showPassword')}
          title={t('showPassword')}
          aria-pressed={shown}
          onClick={() => show(!shown)}
        >
          <Icon name={shown ? 'eyeOff' : 'eye'} />
        </button>
      </div>
      <small class="caps" role="status">
        {capsLock && t('capsLock')}
      </small>
    </>
  );
}
