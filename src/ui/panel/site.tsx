import type { PanelView } from '../../background/messages/handlers.ts';
import { Note } from '../controls.tsx';
import { useSiteAccess } from '../hooks.ts';
import { t } from '../text.ts';
import { Unlock } from '../unlock.tsx';
import { LoginForm } from './login-form.tsx';
import { CurrentLogin } from './logins.tsx';
import { maySave, SaveForm } from './save-form.tsx';

/** Without access the browser hides a tab's address, so a tab with no origin may be such a site. */
function NothingHere({ view }: { view: PanelView }) {
  const [granted, ask] = useSiteAccess();
  if (granted || view.origin) return <p class="quiet">{t(view.off ? 'offHere' : 'nothingHere')}</p>;
  return (
    <>
      <Note tone="warning">{t('noAccess')}</Note>
      <div class="row end">
        <button type="button" class="primary" onClick={ask}>
          {t('grantAccess')}
        </button>
      </div>
    </>
  );
}

/** The tab's site: its origin first, then its login or its form. */
export function Site({ view, onCancel }: { view: PanelView; onCancel?(): void }) {
  const { status, origin, login, notice, offers, fromDialog } = view;
  const proxy = !login && offers[0]?.proxy;
  return (
    <section class="section stack">
      <header>
        <h1 class="origin">{origin || t('name')}</h1>
        {origin && <p class={`status ${status}`}>{t(proxy ? 'proxyAsks' : `status_${status}`)}</p>}
      </header>
      {notice && <Note tone={status === 'failed' ? 'error' : 'info'}>{t(`notice_${notice}`)}</Note>}
      {login ? (
        <CurrentLogin key={login.key} view={view} login={login} />
      ) : (
        <LoginForm view={view} onCancel={onCancel} />
      )}
      {view.caveats.map((code) => (
        <p key={code} class="caveat">
          {t(`caveat_${code}`)}
        </p>
      ))}
      {fromDialog && maySave(view) && (login || offers.length === 0) && (
        <SaveForm key={fromDialog.key} space={fromDialog} named={login?.key === fromDialog.key} />
      )}
      {view.vault === 'locked' && (fromDialog || (!login && offers.length > 0)) && (
        <div class="stack aside">
          <p class="quiet">{t('problem_locked')}</p>
          <Unlock tabId={view.tabId} />
        </div>
      )}
      {!login && !fromDialog && offers.length === 0 && !notice && <NothingHere view={view} />}
    </section>
  );
}
