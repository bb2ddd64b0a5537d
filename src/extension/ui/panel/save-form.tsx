import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Identity } from '../../../protocol/schemes/scheme.ts';
import type { PanelView } from '../../background/messages/types.ts';
import { Note } from '../controls.tsx';
import { Check, Field, Form, submitting } from '../fields.tsx';
import { focusFirstEmpty } from '../focus.ts';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';

export const maySave = (view: PanelView): boolean =>
  view.allowSaving && !view.private && view.vault === 'open';

/** Offers to save the login `of` this key: by one click where its password is known, and else by typing that once. */
export function SaveForm({ view, of }: { view: PanelView; of: string }) {
  const form = useRef<HTMLFormElement>(null);
  const [open, setOpen] = useState(false);
  const [saved, setSaved] = useState<'loginSaved' | 'loginSavedUnchecked'>();
  const { error, busy, runChecked } = useAction();
  useLayoutEffect(() => focusFirstEmpty(form.current), [open]);
  if (saved) return <Note tone={saved === 'loginSaved' ? 'good' : 'info'}>{t(saved)}</Note>;
  const { toSave } = view;
  if (toSave?.key !== of || !maySave(view) || toSave.isWaiting) return null;

  async function save(typed: Identity | false, automatic: boolean): Promise<void> {
    await runChecked(async () => {
      const outcome = await send('saveFor', of, typed, automatic, view.tabId);
      if (outcome === 'waiting') return undefined;
      if (outcome !== undefined && outcome !== 'unchecked')
        return t(outcome === 'wrong' ? 'notice_rejected' : `problem_${outcome}`);
      setSaved(outcome ? 'loginSavedUnchecked' : 'loginSaved');
      return undefined;
    });
  }
  const onSubmit = submitting((field) => {
    const identity = { username: field('username'), password: field('password') };
    return busy || save(identity, field('automatic') !== '');
  });

  return (
    <Form ref={form} class="stack saving" onSubmit={onSubmit}>
      {error && <Note tone="error">{error}</Note>}
      {open ? (
        <>
          <small>{t('saveLoginHint')}</small>
          <Field name="username" label={t('username')} defaultValue={toSave.username} />
          <Field name="password" type="password" label={t('password')} />
          <div class="row wrap">
            <Check name="automatic" label={t('automatic')} defaultChecked />
            <span class="grow" />
            <button type="submit" aria-busy={busy}>
              {t('save')}
            </button>
          </div>
        </>
      ) : (
        <button
          type="button"
          class="outlined"
          onClick={() => (toSave.isKnown ? save(false, true) : setOpen(true))}
        >
          {t(toSave.isKnown ? 'saveKnownLogin' : 'saveLogin')}
        </button>
      )}
    </Form>
  );
}
