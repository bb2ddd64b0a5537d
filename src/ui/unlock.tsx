import { Field, Note, submitting } from './controls.tsx';
import { useAction } from './hooks.ts';
import { send } from './send.ts';
import { t } from './text.ts';

/** Opens the saved logins. With a tab, the page that waits there goes on. */
export function Unlock({ tabId, onDone }: { tabId?: number; onDone?(): void }) {
  const { error, busy, run } = useAction();
  const unlock = (passphrase: string) =>
    tabId === undefined ? send('unlock', passphrase) : send('unlock', passphrase, tabId);
  return (
    <>
      <form
        class="row bottom"
        onSubmit={submitting((field) => run(() => unlock(field('passphrase')).then(onDone)))}
      >
        <Field type="password" name="passphrase" label={t('passphrase')} />
        <button type="submit" class={tabId === undefined ? 'primary' : undefined} aria-busy={busy}>
          {t('unlock')}
        </button>
      </form>
      {error && <Note tone="error">{error}</Note>}
    </>
  );
}
