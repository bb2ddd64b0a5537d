import { useState } from 'preact/hooks';
import type { VaultStatus } from '../../vault/vault.ts';
import { Note } from '../controls.tsx';
import { useAction } from '../hooks.ts';
import { Unlock } from '../protection/unlock.tsx';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { StillLoggedIn } from './still-logged-in.tsx';

/** Stands in for the saved logins while they are locked or cannot be read. */
export function Closed({ status: { state, passkey }, onChange }: { status: VaultStatus; onChange(): void }) {
  const [warned, warn] = useState(false);
  const { error, run } = useAction();
  return (
    <section class="card stack">
      <h2>{t('savedLogins')}</h2>
      {state !== 'open' && <Note tone={state === 'locked' ? 'info' : 'error'}>{t(`problem_${state}`)}</Note>}
      {state === 'locked' && <Unlock passkey={passkey} asks="onClick" onDone={onChange} />}
      {state === 'locked' && <StillLoggedIn />}
      {error && <Note tone="error">{error}</Note>}
      <div>
        {state === 'locked' && <span class="quiet">{t('forgotPassphrase')} </span>}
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
