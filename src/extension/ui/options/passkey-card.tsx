import { Note } from '../controls.tsx';
import { Field, Form, submitting } from '../fields.tsx';
import { useAction, useLive } from '../hooks.ts';
import { createPasskey, mayHavePrf } from '../protection/passkey.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';

/** Adding or removing the passkey gives the data a new key, which takes the passphrase. */
export function PasskeyCard({ isSet }: { isSet: boolean }) {
  const [hasPrf] = useLive(mayHavePrf, 'none');
  const { error, busy, run } = useAction();

  async function change(passphrase: string): Promise<void> {
    // A wrong passphrase must show before a passkey is made that would then be of no use.
    await send('unlock', passphrase);
    await send('setPassphrase', passphrase, passphrase, isSet ? undefined : await createPasskey());
  }
  const onSubmit = submitting(
    (field, form) => busy || run(() => change(field('passphraseForPasskey')).then(() => form.reset())),
  );

  if (!isSet && !hasPrf) return null;
  return (
    <section class="card stack">
      <h2>{t('passkey')}</h2>
      {isSet ? <Note tone="good">{t('passkeyOn')}</Note> : <p class="quiet">{t('passkeyIntro')}</p>}
      <Form class="row bottom wrap" onSubmit={onSubmit}>
        <Field type="password" name="passphraseForPasskey" label={t('presentPassphrase')} required />
        <button type="submit" aria-busy={busy}>
          {t(isSet ? 'removePasskey' : 'addPasskey')}
        </button>
      </Form>
      {error && <Note tone="error">{error}</Note>}
    </section>
  );
}
