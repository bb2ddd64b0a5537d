import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { PanelView } from '../../background/messages/panel.ts';
import { Check, Field, Note, submitting } from '../controls.tsx';
import { focusFirstEmpty } from '../focus.ts';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { useDraft } from './draft.ts';

/** A new saved login, for the tab's site unless the user names another. The options have the rarer fields. */
export function AddForm({ view, onDone }: { view: PanelView; onDone(): void }) {
  const form = useRef<HTMLFormElement>(null);
  const [draft, keepDraft] = useDraft(view, 'add');
  const [isToken, setToken] = useState(Boolean(draft?.token));
  const { error, runChecked } = useAction();
  useLayoutEffect(() => focusFirstEmpty(form.current), []);

  const onSubmit = submitting(async (field, element) => {
    const [username, password] = [field('username'), field('password')];
    if (!username && !password) return focusFirstEmpty(element);
    const login = {
      kind: isToken ? 'token' : 'password',
      username,
      password,
      automatic: field('automatic') !== '',
    } as const;
    await runChecked(async () => {
      const outcome = await send('addEntry', field('address'), login, view.tabId);
      if (!outcome) return void onDone();
      return outcome === 'duplicate'
        ? t('duplicateEntry')
        : t('addressProblem', outcome.at, t(`row_${outcome.problem}`));
    });
  });

  return (
    <form ref={form} class="stack" onSubmit={onSubmit} onInput={keepDraft}>
      {error && <Note tone="error">{error}</Note>}
      <Field name="address" label={t('address')} defaultValue={draft?.address ?? view.origin} required />
      {!isToken && <Field name="username" label={t('username')} defaultValue={draft?.username} />}
      <Field
        name="password"
        type="password"
        label={t(isToken ? 'token' : 'password')}
        defaultValue={draft?.password}
      />
      <div>
        <Check
          name="automatic"
          label={t('automatic')}
          defaultChecked={draft ? Boolean(draft.automatic) : true}
        />
        <Check name="token" label={t('isToken')} checked={isToken} onChange={setToken} />
      </div>
      <div class="row end">
        <button type="submit" class="primary">
          {t('save')}
        </button>
      </div>
    </form>
  );
}
