import { useState } from 'preact/hooks';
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
  /** The saved token that the call carried. */
  replaces?: string;
}

/** Takes a token for an API that has refused a page's call, and lets that page use it. */
export function CallToken({ tabId, page, origin, replaces }: Props) {
  const [isOpen, setOpen] = useState(false);
  const { error, runChecked } = useAction();
  const onSubmit = submitting((field) =>
    runChecked(async () => {
      const problem = await send('lendNewToken', tabId, page, origin, field('password'), replaces);
      setOpen(Boolean(problem));
      return problem && t(`problem_${problem}`);
    }),
  );
  if (!isOpen)
    return (
      <button type="button" onClick={() => setOpen(true)}>
        {t(replaces ? 'replaceToken' : 'addToken')}
      </button>
    );
  return (
    <Form ref={focusFirstEmpty} class="stack" onSubmit={onSubmit}>
      <Field name="password" type="password" label={t('token')} required />
      {error && <Note tone="error">{error}</Note>}
      <div class="row end">
        <button type="submit" class="primary">
          {t('saveForPage')}
        </button>
      </div>
    </Form>
  );
}
