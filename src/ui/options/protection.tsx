import { useState } from 'preact/hooks';
import type { VaultStatus } from '../../vault/vault.ts';
import { Note } from '../controls.tsx';
import { Choice, Field } from '../fields.tsx';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { Unlock } from '../unlock.tsx';
import { minuteOptions } from './minutes.ts';
import { PassphraseForm } from './passphrase-form.tsx';
import { StillLoggedIn } from './still-logged-in.tsx';

/** Stands in for the saved logins while they are locked or cannot be read. */
export function Closed({ state, onChange }: { state: VaultStatus['state']; onChange(): void }) {
  const [warned, warn] = useState(false);
  const { error, run } = useAction();
  return (
    <section class="card stack">
      <h2>{t('savedLogins')}</h2>
      {state !== 'open' && <Note tone={state === 'locked' ? 'info' : 'error'}>{t(`problem_${state}`)}</Note>}
      {state === 'locked' && <Unlock onDone={onChange} />}
      {state === 'locked' && <StillLoggedIn />}
      {error && <Note tone="error">{error}</Note>}
      <div>
        <button type="button" class="link" aria-expanded={warned} onClick={() => warn(!warned)}>
          {t('startAfresh')}
        </button>
      </div>
      {warned && (
        <Note tone="warning">
          <p>{t('startAfreshWarning')}</p>
          <button type="button" onClick={() => run(() => send('setVaultAside').then(onChange))}>
            {t('startAfreshAnyway')}
          </button>
        </Note>
      )}
    </section>
  );
}

export function Protection({
  status: { hasPassphrase, autoLockMinutes },
  onExport,
}: {
  status: VaultStatus;
  onExport(): void;
}) {
  const { error, run } = useAction();
  const removal = useAction();
  const [changed, setChanged] = useState(false);
  const [present, setPresent] = useState('');
  async function set(passphrase: string): Promise<void> {
    setChanged(false);
    await send('setPassphrase', passphrase, present);
    setPresent('');
    setChanged(passphrase !== '');
  }
  const remove = () => (present ? removal.run(() => set('')) : removal.fail(t('presentPassphraseNeeded')));
  return (
    <>
      <section class="card stack">
        <h2>{t('passphrase')}</h2>
        <p class="quiet">{t(hasPassphrase ? 'passphraseOn' : 'passphraseOff')}</p>
        {!hasPassphrase && (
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
      {hasPassphrase && (
        <section class="card stack">
          <h2>{t('locking')}</h2>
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
