import type { ComponentChildren } from 'preact';
import { useCallback, useEffect, useState } from 'preact/hooks';
import browser, { type Tabs } from 'webextension-polyfill';
import type { PanelView } from '../../background/messages/types.ts';
import { IconButton, Note } from '../controls.tsx';
import { useLive } from '../hooks.ts';
import { Unlock } from '../protection/unlock.tsx';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { AddForm } from './add-form.tsx';
import { Find } from './find.tsx';
import { OtherLogins, Stuck } from './logins.tsx';
import { Site } from './site.tsx';
import { VaultNotices } from './vault-notices.tsx';
import './panel.css';

/** What the popup and the side panel show for a tab. `first` stands until its own view has come. `children` are further buttons for the footer. */
export function Panel({
  tabId,
  first,
  children,
}: {
  tabId: number;
  first?: PanelView;
  children?: ComponentChildren;
}) {
  const [view = first, refresh] = useLive(useCallback(() => send('tabPanel', tabId), [tabId]));
  useEffect(() => {
    // A tab's address is hidden where the extension has no access, so the end of a load counts too.
    const onUpdated = (id: number, { url, status }: Tabs.OnUpdatedChangeInfoType) =>
      id === tabId && (url || status === 'complete') && refresh();
    browser.tabs.onUpdated.addListener(onUpdated);
    return () => browser.tabs.onUpdated.removeListener(onUpdated);
  }, [tabId, refresh]);
  if (view?.tabId !== tabId) return null;
  return (
    <Content key={tabId} view={view}>
      {children}
    </Content>
  );
}

async function openOptions(): Promise<void> {
  await browser.runtime.openOptionsPage();
  // Firefox would leave the popup open over them.
  if (browser.extension.getViews({ type: 'popup' }).includes(window)) window.close();
}

function Content({ view, children }: { view: PanelView; children?: ComponentChildren }) {
  const [job, setJob] = useState<'findLogin' | 'addLogin' | undefined>(
    view.draft?.form.endsWith(` add ${view.origin}`) ? 'addLogin' : undefined,
  );
  const [added, setAdded] = useState<'loginSaved' | 'loginSavedUnasked'>();
  function start(next?: typeof job): void {
    if (job === 'addLogin') void send('dropDraft');
    setAdded(undefined);
    setJob(next);
  }
  return (
    <>
      {job ? (
        <section class="section stack">
          <header class="row">
            <h1 class="grow">{t(job)}</h1>
            <button type="button" class="link" onClick={() => start()}>
              {t('back')}
            </button>
          </header>
          {view.vault !== 'open' && <p class="quiet">{t(`problem_${view.vault}`)}</p>}
          {view.vault === 'locked' && <Unlock passkey={view.passkey} tabId={view.tabId} asks="inWindow" />}
          {view.vault === 'open' && job === 'findLogin' && <Find />}
          {view.vault === 'open' && job === 'addLogin' && (
            <AddForm
              view={view}
              onDone={(note) => {
                setJob(undefined);
                setAdded(note);
              }}
            />
          )}
        </section>
      ) : (
        <>
          <Site view={view} />
          {(added || view.stuck.length > 0) && (
            <div class="section stack">
              {added && <Note tone="good">{t(added)}</Note>}
              {view.stuck.map((space) => (
                <Stuck key={space.key} space={space} here={space.origin === view.origin} />
              ))}
            </div>
          )}
          <OtherLogins view={view} />
          <VaultNotices view={view} />
        </>
      )}
      <div class="footer">
        <IconButton icon="search" label={t('findLogin')} onClick={() => start('findLogin')} />
        {view.allowSaving && !view.private && (
          <IconButton icon="add" label={t('addLogin')} onClick={() => start('addLogin')} />
        )}
        {view.protection === 'passphrase' && view.vault === 'open' && (
          <IconButton icon="lock" label={t('lockNow')} onClick={() => send('lock')} />
        )}
        {view.vault === 'locked' && <small>{t('lockedTag')}</small>}
        <span class="grow" />
        {children}
        <IconButton icon="settings" label={t('openOptions')} onClick={openOptions} />
      </div>
    </>
  );
}
