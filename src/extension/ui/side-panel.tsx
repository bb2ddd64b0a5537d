import { useState } from 'preact/hooks';
import { Tabs } from './controls.tsx';
import { claimEnter } from './enter-key.ts';
import { useActiveTab } from './hooks.ts';
import { Inspector } from './inspector/inspector.tsx';
import { useRecorded } from './inspector/use-recorded.ts';
import { mount } from './mount.ts';
import { Panel } from './panel/panel.tsx';
import { t } from './text.ts';

function SidePanel() {
  const tabId = useActiveTab();
  const [current, show] = useState<'login' | 'inspector'>('login');
  const [recorded, clear] = useRecorded(tabId ?? -1);
  if (tabId === undefined) return null;
  return (
    <>
      <Tabs
        label={t('sections')}
        current={current}
        onChange={show}
        tabs={[
          ['login', t('loginTab')],
          ['inspector', t('inspector')],
        ]}
      />
      <main>
        {current === 'login' ? <Panel tabId={tabId} /> : <Inspector recorded={recorded} onClear={clear} />}
      </main>
    </>
  );
}

addEventListener('keydown', claimEnter);
mount('name', <SidePanel />);
