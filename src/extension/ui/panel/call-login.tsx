import { isUnencrypted } from '../../../protocol/origin.ts';
import type { Account } from '../../background/messages/types.ts';
import { Note } from '../controls.tsx';
import { Field, Form, submitting } from '../fields.tsx';
import { focusFirstEmpty } from '../focus.ts';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';

interface Props {
  tabId: number;
  page: string;
  /** The origin that refused the page's call. */
  origin: string;
  isToken: boolean;
  /** The saved login that the call carried. */
  replaces?: Account;
  onDone(): void;
}

/** Takes a token or a password for an API that has refused a page's call, and lets that page use it. */
export function CallLogin({ tabId, page, origin, isToken, replaces, onDone }: Props) {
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
    <Form ref={focusFirstEmpty} class="stack" onSubmit={onSubmit}>
      {isUnencrypted(origin) && <p class="quiet">{t('plainHttp')}</p>}
      {asksName && <Field name="username" label={t('username')} required />}
      <Field name="password" type="password" label={t(isToken ? 'token' : 'password')} required={!asksName} />
      {error && <Note tone="error">{error}</Note>}
      <div class="row end">
        <button type="submit" class="primary">
          {t('saveForPage')}
        </button>
      </div>
    </Form>
  );
}
