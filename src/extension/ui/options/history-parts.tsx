// What the lists of replaced and deleted things have in common.
import { useState } from 'preact/hooks';
import { Note } from '../controls.tsx';
import { useAction } from '../hooks.ts';
import { t } from '../text.ts';

export const timeInWords = (time: number): string =>
  new Date(time).toLocaleString(t('language'), { dateStyle: 'medium', timeStyle: 'short' });

export function HiddenPassword({ password }: { password: string }) {
  const [shown, show] = useState(false);
  if (shown) return <code class="shown">{password}</code>;
  return (
    <button type="button" class="link" onClick={() => show(true)}>
      {t('showPassword')}
    </button>
  );
}

interface Props {
  label: string;
  warning: string;
  onConfirm(): Promise<unknown>;
}

/** Deleting for good has no Undo, so it asks first. The question takes a line of its own in a row that wraps. */
export function DeleteForGood({ label, warning, onConfirm }: Props) {
  const [asked, ask] = useState(false);
  const { error, run } = useAction();
  return (
    <>
      <button type="button" aria-expanded={asked} onClick={() => ask(!asked)}>
        {label}
      </button>
      {asked && (
        <div class="line">
          <Note tone={error ? 'error' : 'warning'}>
            <p>{error ?? warning}</p>
            <button type="button" onClick={() => run(() => onConfirm().then(() => ask(false)))}>
              {t('confirmForGood')}
            </button>
          </Note>
        </div>
      )}
    </>
  );
}
