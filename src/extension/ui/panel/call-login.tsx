import { isUnencrypted } from '../../../protocol/origin.ts';
import type { Account, PanelView } from '../../background/messages/types.ts';
import { Note } from '../controls.tsx';
import { Field, Form, submitting } from '../fields.tsx';
import { focusFirstEmpty } from '../focus.ts';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { draftKeeper } from './draft.ts';

interface Props {
  view: PanelView;
  /** The name under which what is typed is kept. */
  form: string;
  draft: Record<string, string>;
  /** The origin that refused the page's call. */
  origin: string;
  isToken: boolean;
  /** The saved login that the call carried. */
  replaces?: Account;
  onDone(): void;
}

function bringUp(form: HTMLFormElement | null): void {
  focusFirstEmpty(form);
  form?.scrollIntoView({ block: 'nearest' });
}

/** Takes a token or a password for an API that has refused a page's call, and lets that page use it. */
export function CallLogin({ view, form, draft, origin, isToken, replaces, onDone }: Props) {
  const { tabId, origin: page } = view;
  const { error, runChecked } = useAction();
  const asksName = !isToken && !replaces;
  const onSubmit = submitting((field) =>
    runChecked(async () => {
      const typed = { username: asksName ? field('username') : '', password: field('password') };
      const problem = await send('lendNew', tabId, page, origin, typed, replaces?.id);
      if (!problem) onDone();
      return problem && t(problem === 'duplicate' ? 'duplicateEntry' : `problem_${problem}`);
    }),
  );
  return (
    <Form ref={bringUp} class="stack" onSubmit={onSubmit} onInput={draftKeeper(view, form)}>
      {replaces && replaces.addresses !== origin && (
        <p>
          <strong>{t('updateSaved', replaces.addresses)}</strong>
        </p>
      )}
      {isUnencrypted(origin) && <p class="quiet">{t('plainHttp')}</p>}
      {asksName && <Field name="username" label={t('username')} defaultValue={draft.username} required />}
      <Field
        name="password"
        type="password"
        label={t(isToken ? 'token' : 'password')}
        defaultValue={draft.password}
        required={!asksName}
      />
      {error && <Note tone="error">{error}</Note>}
      <div class="row end wrap">
        <button type="button" class="link" onClick={() => send('dropDraft').then(onDone)}>
          {t('cancel')}
        </button>
        <button type="submit" class="primary">
          {t('saveForPage')}
        </button>
      </div>
    </Form>
  );
}
