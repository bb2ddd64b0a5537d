import { useLayoutEffect, useRef } from 'preact/hooks';
import { Note } from './controls.tsx';
import { Field, Form, submitting } from './fields.tsx';
import { focusFirstEmpty } from './focus.ts';
import { useAction } from './hooks.ts';
import { send } from './send.ts';
import { t } from './text.ts';

/** Opens the saved logins. With a tab, the page that waits there goes on. */
export function Unlock({
  tabId,
  focused = true,
  onDone,
}: {
  tabId?: number;
  focused?: boolean;
  onDone?(): void;
}) {
  const form = useRef<HTMLFormElement>(null);
  useLayoutEffect(() => void (focused && focusFirstEmpty(form.current)), [focused]);
  const { error, busy, run } = useAction();
  const unlock = (passphrase: string) =>
    tabId === undefined ? send('unlock', passphrase) : send('unlock', passphrase, tabId);
  return (
    <>
      <Form
        ref={form}
        class="row bottom unlock"
        onSubmit={submitting((field) => run(() => unlock(field('passphrase')).then(onDone)))}
      >
        <Field type="password" name="passphrase" label={t('passphrase')} />
        <button type="submit" class={focused ? 'primary' : undefined} aria-busy={busy}>
          {t('unlock')}
        </button>
      </Form>
      {error && <Note tone="error">{error}</Note>}
    </>
  );
}
