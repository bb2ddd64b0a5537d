import { useState } from 'preact/hooks';
import type { VaultStatus } from '../../vault/vault.ts';
import { Note } from '../controls.tsx';
import { Choice, Field } from '../fields.tsx';
import { useAction } from '../hooks.ts';
import { askPasskey } from '../protection/passkey.ts';
import { PassphraseForm } from '../protection/passphrase-form.tsx';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { minuteOptions } from './minutes.ts';
import { PasskeyCard } from './passkey-card.tsx';

export function Protection({
  status: { protection, passkey, autoLockMinutes },
  onExport,
}: {
  status: VaultStatus;
  onExport(): void;
}) {
  const { error, run } = useAction();
  const hasPassphrase = protection === 'passphrase';
  const removal = useAction();
  const [changed, setChanged] = useState(false);
  const [present, setPresent] = useState('');
  async function set(passphrase: string): Promise<void> {
    setChanged(false);
    // The data gets a new key, which the passkey has to wrap too. It is not asked if the passphrase is wrong.
    const kept =
      passphrase && passkey ? await send('unlock', present).then(() => askPasskey(passkey)) : undefined;
    await send('setPassphrase', passphrase, present, kept);
    setPresent('');
    setChanged(passphrase !== '');
  }
  const remove = () => (present ? removal.run(() => set('')) : removal.fail(t('presentPassphraseNeeded')));
  return (
    <>
      <section class="card stack">
        <h2>{t('passphrase')}</h2>
        <p class="quiet">
          {t(hasPassphrase ? 'passphraseOn' : protection === 'undecided' ? 'protectIntro' : 'passphraseOff')}
        </p>
        {passkey && <p class="quiet">{t('changeAsksPasskey')}</p>}
        {!hasPassphrase && protection !== 'undecided' && (
          <Note>
            <p>{t('exportFirst')}</p>
            <button type="button" onClick={onExport}>
              {t('goToExport')}
            </button>
          </Note>
        )}
        <PassphraseForm action={t(hasPassphrase ? 'changePassphrase' : 'setPassphrase')} onSubmit={set}>
          {hasPassphrase && (
            <Field
              type="password"
              name="present"
              label={t('presentPassphrase')}
              value={present}
              onInput={(event) => setPresent(event.currentTarget.value)}
              required
            />
          )}
        </PassphraseForm>
        {changed && <Note tone="good">{t('passphraseSaved')}</Note>}
        {hasPassphrase && (
          <div>
            <button type="button" class="link" onClick={remove}>
              {t('removePassphrase')}
            </button>
          </div>
        )}
        {removal.error && <Note tone="error">{removal.error}</Note>}
      </section>
      {hasPassphrase && <PasskeyCard isSet={passkey !== undefined} />}
      {hasPassphrase && (
        <section class="card stack">
          <h2>{t('locking')}</h2>
          <p class="quiet">{t(__BUILD__ === 'firefox' ? 'locksAtClose' : 'locksWithScreen')}</p>
          <div class="row bottom">
            <Choice
              name="autoLock"
              label={t('autoLock')}
              value={autoLockMinutes}
              options={minuteOptions(autoLockMinutes)}
              onChange={(minutes) => run(() => send('setAutoLock', minutes))}
            />
            <button type="button" onClick={() => run(() => send('lock'))}>
              {t('lockNow')}
            </button>
          </div>
        </section>
      )}
      {error && <Note tone="error">{error}</Note>}
    </>
  );
}
