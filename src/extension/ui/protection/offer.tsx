import { Note } from '../controls.tsx';
import { send } from '../send.ts';
import { t } from '../text.ts';

/** Logins that were saved before a passphrase was the rule get this offer, until the user has answered it. */
export const ProtectionOffer = ({ onAccept }: { onAccept(): unknown }) => (
  <Note tone="warning">
    <p>{t('protectionOffer')}</p>
    <div class="row wrap">
      <button type="button" onClick={onAccept}>
        {t('setPassphrase')}
      </button>
      <button type="button" class="link" onClick={() => send('declineProtection')}>
        {t('noThanks')}
      </button>
    </div>
  </Note>
);
