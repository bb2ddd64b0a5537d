import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { PanelView } from '../../background/messages/types.ts';
import { splitLogin } from '../../vault/matching/split-login.ts';
import { AddressField } from '../address-field.tsx';
import { Note } from '../controls.tsx';
import { Check, Field, Form, submitting } from '../fields.tsx';
import { focusFirstEmpty } from '../focus.ts';
import { useAction, useEmptyPasswordWarning } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { useDraft } from './draft.ts';

/** A new saved login, for the tab's site unless the user names another. The options have the rarer fields. */
export function AddForm({
  view,
  onDone,
}: {
  view: PanelView;
  onDone(note?: 'loginSaved' | 'loginSavedUnasked'): void;
}) {
  const form = useRef<HTMLFormElement>(null);
  const [draft, keepDraft] = useDraft(view, `add ${view.origin}`);
  const [isToken, setToken] = useState(Boolean(draft?.token));
  const [automatic, setAutomatic] = useState(draft ? Boolean(draft.automatic || draft.unasked) : true);
  // A site that does not ask gets a token by default. A password would go as Basic, so that takes the user's tick.
  const [chosen, setUnasked] = useState(draft?.unasked || draft?.token ? Boolean(draft.unasked) : undefined);
  const siteAsks = view.offers.length > 0 || view.login !== undefined || view.fromDialog !== undefined;
  const unasked = !siteAsks && (chosen ?? (isToken && automatic));
  const { error, fail, runChecked } = useAction();
  const lacksPassword = useEmptyPasswordWarning();
  useLayoutEffect(() => focusFirstEmpty(form.current), []);

  const onSubmit = submitting(async (field, element) => {
    const [username, password] = [field('username'), field('password')];
    if (!username && !password) return focusFirstEmpty(element);
    if (splitLogin(field('address'))) return fail(t('loginInAddress'));
    const login = {
      kind: isToken ? 'token' : 'password',
      username,
      password,
      automatic: automatic || unasked,
      unasked: unasked || undefined,
    } as const;
    if (lacksPassword(login)) return fail(t('noPasswordWarning'));
    await runChecked(async () => {
      const outcome = await send('addEntry', field('address'), login, view.tabId);
      if (outcome === 'waiting') return void onDone();
      if (!outcome) return void onDone(unasked ? 'loginSavedUnasked' : 'loginSaved');
      if (outcome === 'ignored') return t('problem_ignored');
      return outcome === 'duplicate'
        ? t('duplicateEntry')
        : t('addressProblem', outcome.at, t(`row_${outcome.problem}`));
    });
  });

  return (
    <Form ref={form} class="stack" onSubmit={onSubmit} onInput={keepDraft}>
      {error && <Note tone="error">{error}</Note>}
      <AddressField label={t('address')} defaultValue={draft?.address ?? view.origin} />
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
          disabled={unasked}
          checked={automatic || unasked}
          onChange={setAutomatic}
        />
        <Check name="token" label={t('isToken')} checked={isToken} onChange={setToken} />
        {!siteAsks && <Check name="unasked" label={t('unasked')} checked={unasked} onChange={setUnasked} />}
      </div>
      <div class="row end">
        <button type="submit" class="primary">
          {t('save')}
        </button>
      </div>
    </Form>
  );
}
