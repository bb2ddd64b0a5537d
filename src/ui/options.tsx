import { useState } from 'preact/hooks';
import { Tabs } from './controls.tsx';
import { useLive } from './hooks.ts';
import { mount } from './mount.ts';
import { Entries } from './options/entries.tsx';
import { Export } from './options/export.tsx';
import { Import } from './options/import.tsx';
import { Closed, Protection } from './options/protection.tsx';
import { SettingsForm } from './options/settings.tsx';
import { send } from './send.ts';
import { t } from './text.ts';
import './options/options.css';

const sections = ['savedLogins', 'importAndExport', 'protection', 'settings'] as const;
const loadStatus = () => send('vaultStatus');

function Options() {
  const [current, show] = useState<(typeof sections)[number]>('savedLogins');
  const [status, refresh] = useLive(loadStatus);
  const open = status?.state === 'open';
  return (
    <div class="options">
      <header class="row">
        <img src="/icons/closed-48.png" alt="" width="32" height="32" />
        <h1>{t('name')}</h1>
      </header>
      <Tabs
        label={t('sections')}
        current={current}
        onChange={show}
        tabs={sections.map((name) => [name, t(name)])}
      />
      <main class="stack">
        {current === 'settings' && <SettingsForm />}
        {current !== 'settings' && status && !open && <Closed state={status.state} onChange={refresh} />}
        {current === 'savedLogins' && open && <Entries />}
        {current === 'importAndExport' && open && (
          <>
            <Import />
            <Export />
          </>
        )}
        {current === 'protection' && open && <Protection status={status} />}
      </main>
    </div>
  );
}

mount('optionsTitle', <Options />);
