import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { PanelView } from '../../background/messages/handlers.ts';
import { Check, Field, Note, submitting } from '../controls.tsx';
import { focusFirstEmpty } from '../focus.ts';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { Realm } from './site-words.tsx';

export const maySave = (view: PanelView): boolean =>
  view.allowSaving && !view.private && view.vault === 'open';

/** Offers to save the login that the browser's dialog took. `named`: its site and realm already stand above. */
export function SaveForm({ space, named }: { space: NonNullable<PanelView['fromDialog']>; named: boolean }) {
  const form = useRef<HTMLFormElement>(null);
  const [open, setOpen] = useState(false);
  const { error, run, fail } = useAction();
  useLayoutEffect(() => focusFirstEmpty(form.current), [open]);
  if (space.saved) return open ? <Note tone="good">{t('loginSaved')}</Note> : null;
  if (!open) {
    return (
      <div class="aside">
        <button type="button" class="link" onClick={() => setOpen(true)}>
          {t('saveLogin')}
        </button>
      </div>
    );
  }

  const onSubmit = submitting(async (field) => {
    const identity = { username: field('username'), password: field('password') };
    let gone: unknown;
    await run(async () => {
      gone = await send('saveFor', space.key, identity, field('automatic') !== '');
    });
    if (gone) fail(t('problem_offerGone'));
  });
  return (
    <form ref={form} class="stack aside" onSubmit={onSubmit}>
      {!named && <h2 class="origin">{space.origin}</h2>}
      {!named && <Realm space={space} />}
      <small>{t('saveLoginHint')}</small>
      {error && <Note tone="error">{error}</Note>}
      <Field name="username" label={t('username')} defaultValue={space.username} />
      <Field name="password" type="password" label={t('password')} />
      <div class="row wrap">
        <Check name="automatic" label={t('automatic')} defaultChecked />
        <span class="grow" />
        <button type="submit">{t('save')}</button>
      </div>
    </form>
  );
}
