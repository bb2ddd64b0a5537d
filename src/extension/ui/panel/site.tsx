import { useState } from 'preact/hooks';
import { displayText } from '../../../protocol/display-text.ts';
import type { OfferView, PanelView } from '../../background/messages/types.ts';
import { Address, Note } from '../controls.tsx';
import { useSiteAccess } from '../hooks.ts';
import { Unlock } from '../protection/unlock.tsx';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { Calls, HearCalls } from './calls.tsx';
import { CurrentLogin } from './current-login.tsx';
import { LeftOpen } from './left-open.tsx';
import { HandBack, LoginForm } from './login-form.tsx';
import { Misses } from './misses.tsx';
import { SaveForm } from './save-form.tsx';

/** Without access the browser hides a tab's address, so a tab with no origin may be such a site. */
function NothingHere({ view }: { view: PanelView }) {
  const [granted, ask] = useSiteAccess();
  if (granted || view.origin)
    return (
      <p class="quiet">
        {t(view.off ? 'offHere' : 'nothingHere')}{' '}
        {view.origin && !view.off && view.vault === 'locked' && t('lockedForCalls')}
      </p>
    );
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

/** The ways past the passphrase. It is the only field on show, so that it cannot be sent to the site for a password. */
function PastTheLock({
  tabId,
  offer,
  onSkip,
  onCancel,
}: {
  tabId: number;
  offer?: OfferView;
  onSkip(): void;
  onCancel?(): void;
}) {
  return (
    <>
      <div class="row">
        {offer && (
          <button type="button" class="link" onClick={onSkip}>
            {t('skipUnlock')}
          </button>
        )}
        <span class="grow" />
        {onCancel && (
          <button type="button" onClick={onCancel}>
            {t('cancel')}
          </button>
        )}
      </div>
      <div class="aside">{offer && <HandBack tabId={tabId} offer={offer} />}</div>
    </>
  );
}

/** The name is one that the user gave the site's saved logins. Nothing here comes from the site. */
function SiteName({ view, origin, spaceKey = '' }: { view: PanelView; origin: string; spaceKey?: string }) {
  const [name, ...others] = new Set(view.accounts[spaceKey]?.map((account) => account.name));
  const title = others.length === 0 && name;
  return (
    <>
      <div class="row top">
        <h1 class="grow">
          {title ? <bdi>{displayText(title, 60)}</bdi> : origin ? <Address text={origin} /> : t('name')}
        </h1>
        {view.container && <bdi class="tag">{displayText(view.container, 20)}</bdi>}
        {view.private && <span class="tag">{t('privateTag')}</span>}
      </div>
      {title && (
        <p>
          <Address text={origin} />
        </p>
      )}
    </>
  );
}

/** The tab's site: its address, then the account, then what else there is to say. */
export function Site({ view, onCancel }: { view: PanelView; onCancel?(): void }) {
  const { status, origin, login, notice, offers, fromDialog, tabId } = view;
  const [skippedFor, skip] = useState(view.draft?.form.replace(/^\S+ /, ''));
  const asking =
    !login && fromDialog && !view.logins.some(({ key }) => key === fromDialog.key) ? fromDialog : undefined;
  const wanted = login ? undefined : (offers[0] ?? asking);
  const locked = view.vault === 'locked' && wanted !== undefined && skippedFor !== wanted.key;
  const unsaved = login?.source === 'form' && login.savedId === undefined;
  // A site that never asks may have a token behind the lock.
  const mayHaveToken = !login && !wanted && origin !== '' && !view.off;
  const showsUnlock = locked || ((unsaved || mayHaveToken) && view.vault === 'locked');
  const proxy = wanted?.proxy;
  const hasCalls = view.calls.loans.length + view.calls.refused.length > 0;
  // A login and a notice each say the status in their own words.
  const headline = locked ? 'locked' : wanted && !notice && (offers[0]?.optional ? 'offered' : 'needed');
  return (
    <section class="section stack">
      <header class="site-name">
        <SiteName view={view} origin={wanted?.origin ?? origin} spaceKey={(login ?? wanted)?.key} />
        {proxy && <p class="status needed">{t('proxyAsks')}</p>}
        {headline && (locked || !proxy) && <p class={`status ${headline}`}>{t(`status_${headline}`)}</p>}
      </header>
      {notice && (
        <Note tone={status === 'failed' ? 'error' : 'info'}>
          <p>{t(`notice_${notice}`)}</p>
          {notice === 'stillIn' && (
            <button type="button" onClick={() => send('clearSite', tabId)}>
              {t('clearSite')}
            </button>
          )}
        </Note>
      )}
      {login && (
        <CurrentLogin
          key={`${tabId} ${login.key} ${login.username}`}
          view={view}
          login={login}
          showsUnlock={showsUnlock}
        />
      )}
      {/* One field serves both, so that what is typed stays when a login on its way gets its answer. */}
      {showsUnlock && (
        <Unlock
          passkey={view.passkey}
          tabId={tabId}
          focused={!login}
          asks={onCancel ? 'onClick' : 'inWindow'}
        />
      )}
      {locked && (
        <PastTheLock tabId={tabId} offer={offers[0]} onSkip={() => skip(wanted.key)} onCancel={onCancel} />
      )}
      {wanted && !locked && <LoginForm view={view} onCancel={onCancel} />}
      {wanted && !locked && <Misses view={view} origin={wanted.origin} />}
      {view.caveats.map((code) => (
        <p key={code} class="caveat">
          {t(`caveat_${code}`)}
        </p>
      ))}
      {login && <SaveForm key={`save ${login.key} ${login.username}`} view={view} of={login.key} />}
      {asking && offers.length === 0 && <SaveForm key={`ask ${asking.key}`} view={view} of={asking.key} />}
      {view.mayBeLeftOpen && <LeftOpen key={origin} tabId={tabId} />}
      {!onCancel && <Calls view={view} />}
      {!login && !wanted && !notice && !hasCalls && !view.mayBeLeftOpen && <NothingHere view={view} />}
      {mayHaveToken && !notice && !hasCalls && !view.private && <HearCalls view={view} />}
    </section>
  );
}
