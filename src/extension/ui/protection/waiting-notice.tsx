import { Note } from '../controls.tsx';
import { send } from '../send.ts';
import { plural, t } from '../text.ts';

/** The reminder of logins that wait in memory for the first passphrase. */
export const WaitingNotice = ({ count }: { count: number }) => (
  <Note tone="warning">
    <p>{plural('waitingNotice', count)}</p>
    <button type="button" onClick={() => send('showVaultWindow')}>
      {t('setPassphrase')}
    </button>
  </Note>
);
