import { Note } from '../controls.tsx';
import { useLive } from '../hooks.ts';
import { send } from '../send.ts';
import { plural, t } from '../text.ts';

const loadLogins = async () => (await send('tabPanel', -1)).logins;

/** A lock does not reach the logins that the browser holds itself, or that were typed. */
export function StillLoggedIn() {
  const [logins = []] = useLive(loadLogins);
  if (logins.length === 0) return null;
  return (
    <Note tone="warning">
      <p>{plural('stillLoggedIn', logins.length)}</p>
      <button type="button" onClick={() => send('logOutOfEverything')}>
        {t('logOutOfEverything')}
      </button>
    </Note>
  );
}
