import { useState } from 'preact/hooks';
import { Note, Tabs } from './controls.tsx';
import { useLive } from './hooks.ts';
import { mount } from './mount.ts';
import { BugReport } from './options/bug-report.tsx';
import { Entries } from './options/entries.tsx';
import { Export } from './options/export.tsx';
import { Import } from './options/import.tsx';
import { ManagedEntries, PolicyFaults } from './options/managed.tsx';
import { Closed, Protection } from './options/protection.tsx';
import { SettingsForm } from './options/settings.tsx';
import { send } from './send.ts';
import { t } from './text.ts';
import './options/options.css';

const sections = ['savedLogins', 'importAndExport', 'protection', 'settings'] as const;
const loadPolicy = () => send('policy');
const loadStatus = () => send('vaultStatus');

function Options() {
  const [current, show] = useState<(typeof sections)[number]>(
    sections.find((name) => location.hash === `#${name}`) ?? 'savedLogins',
  );
  const [policy] = useLive(loadPolicy, ['managed']);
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
        {policy && <PolicyFaults faults={policy.faults} />}
        {current === 'settings' && policy && <SettingsForm policy={policy} />}
        {current === 'settings' && policy && <BugReport />}
        {current !== 'settings' && status && !open && <Closed state={status.state} onChange={refresh} />}
        {current === 'savedLogins' && open && policy && (
          <Entries allowSaving={policy.allowSaving} managed={policy.entries} />
        )}
        {current === 'savedLogins' && policy && <ManagedEntries entries={policy.entries} />}
        {current === 'importAndExport' && open && (
          <>
            {policy?.allowSaving === false ? <Note>{t('problem_savingForbidden')}</Note> : <Import />}
            <Export />
          </>
        )}
        {current === 'protection' && open && <Protection status={status} />}
      </main>
    </div>
  );
}

mount('optionsTitle', <Options />);
