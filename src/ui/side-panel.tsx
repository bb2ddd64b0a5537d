import { useState } from 'preact/hooks';
import { Tabs } from './controls.tsx';
import { useActiveTab } from './hooks.ts';
import { Inspector } from './inspector/inspector.tsx';
import { mount } from './mount.ts';
import { Panel } from './panel/panel.tsx';
import { t } from './text.ts';

function SidePanel() {
  const tabId = useActiveTab();
  const [current, show] = useState<'login' | 'inspector'>('login');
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
      <main>{current === 'login' ? <Panel tabId={tabId} /> : <Inspector tabId={tabId} />}</main>
    </>
  );
}

mount('name', <SidePanel />);
