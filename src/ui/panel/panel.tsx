import type { ComponentChildren } from 'preact';
import { useCallback, useEffect } from 'preact/hooks';
import browser, { type Tabs } from 'webextension-polyfill';
import type { PanelView } from '../../background/messages/handlers.ts';
import { Icon } from '../controls.tsx';
import { useLive } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { OtherLogins, Stuck } from './logins.tsx';
import { Site } from './site.tsx';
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
    <>
      <Site view={view} />
      {view.stuck.length > 0 && (
        <div class="section stack">
          {view.stuck.map((space) => (
            <Stuck key={space.key} space={space} here={space.origin === view.origin} />
          ))}
        </div>
      )}
      <OtherLogins view={view} />
      <div class="footer">
        {view.logins.length > 0 && (
          <button type="button" class="link" onClick={() => send('logOutOfEverything')}>
            {t('logOutOfEverything')}
          </button>
        )}
        <span class="grow" />
        {children}
        <button
          type="button"
          class="plain"
          aria-label={t('openOptions')}
          title={t('openOptions')}
          onClick={() => browser.runtime.openOptionsPage()}
        >
          <Icon name="settings" />
        </button>
      </div>
    </>
  );
}
