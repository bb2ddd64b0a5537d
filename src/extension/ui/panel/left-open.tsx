import { useState } from 'preact/hooks';
import { Note } from '../controls.tsx';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';

/** The logout of a page that asked for no login, perhaps because a cookie from an earlier one opens it. */
export function LeftOpen({ tabId }: { tabId: number }) {
  const [foundNone, setFoundNone] = useState(false);
  const { busy, error, run } = useAction();
  const logOut = () => run(async () => setFoundNone(!(await send('logOutByCookie', tabId))));
  if (foundNone) return <Note>{t('noSessionCookie')}</Note>;
  return (
    <>
      <div class="row">
        <p class="grow">{t('mayBeLeftOpen')}</p>
        <button type="button" disabled={busy} onClick={logOut}>
          {t('logOut')}
        </button>
      </div>
      {error && <Note tone="error">{error}</Note>}
    </>
  );
}
