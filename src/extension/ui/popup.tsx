import { IconButton } from './controls.tsx';
import { firstView } from './first-view.ts';

// The import above has to stay the first.

import browser from 'webextension-polyfill';
import type { PanelView } from '../background/messages/types.ts';
import { claimEnter } from './enter-key.ts';
import { useActiveTab } from './hooks.ts';
import { mount } from './mount.ts';
import { Panel } from './panel/panel.tsx';
import { t } from './text.ts';

async function openSidePanel(tabId: number): Promise<void> {
  await (__BUILD__ === 'firefox' ? browser.sidebarAction.open() : chrome.sidePanel.open({ tabId }));
  window.close();
}

const hasSidePanel = Boolean(__BUILD__ === 'firefox' ? browser.sidebarAction : chrome.sidePanel);

function Popup({ first }: { first?: PanelView }) {
  const tabId = useActiveTab() ?? first?.tabId;
  if (tabId === undefined) return null;
  return (
    <main class="popup">
      <Panel tabId={tabId} first={first}>
        {hasSidePanel && (
          <IconButton icon="panel" label={t('openSidePanel')} onClick={() => openSidePanel(tabId)} />
        )}
      </Panel>
    </main>
  );
}

addEventListener('keydown', claimEnter);
void firstView.then((first) => mount('name', <Popup first={first} />));
