import { useState } from 'preact/hooks';
import { Note, Tabs } from './controls.tsx';
import { useLive } from './hooks.ts';
import { mount } from './mount.ts';
import { BugReport } from './options/bug-report.tsx';
import { Closed } from './options/closed.tsx';
import { DamagedItems, DamagedSettings } from './options/damaged.tsx';
import { RecentlyDeleted } from './options/deleted.tsx';
import { useUnsaved } from './options/editor-state.ts';
import { Entries } from './options/entries.tsx';
import { Export } from './options/export.tsx';
import { FirstSave } from './options/first-save.tsx';
import { Import } from './options/import.tsx';
import { ManagedEntries, PolicyFaults } from './options/managed.tsx';
import { Protection } from './options/protection.tsx';
import { Replaced } from './options/replaced.tsx';
import { SetAside } from './options/set-aside.tsx';
import { SettingsForm } from './options/settings.tsx';
import { Sync } from './options/sync.tsx';
import { Undoable } from './options/undo.tsx';
import { ProtectionOffer } from './protection/offer.tsx';
import { WaitingNotice } from './protection/waiting-notice.tsx';
import { send } from './send.ts';
import { t } from './text.ts';
import './options/options.css';

const sections = ['savedLogins', 'importAndExport', 'sync', 'protection', 'settings'] as const;
const loadPolicy = () => send('policy');
const loadWaiting = () => send('waitingLogins');
const loadStatus = () => send('vaultStatus');

function Options() {
  const [current, setCurrent] = useState<(typeof sections)[number]>(
    sections.find((name) => location.hash === `#${name}`) ?? 'savedLogins',
  );
  function show(section: typeof current): void {
    history.replaceState(null, '', `#${section}`);
    setCurrent(section);
  }
  const [policy] = useLive(loadPolicy, 'managed');
  const [status, refresh] = useLive(loadStatus);
  const [waiting = []] = useLive(loadWaiting);
  const unsaved = useUnsaved();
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
        <DamagedSettings />
        {waiting.length > 0 && <WaitingNotice count={waiting.length} />}
        {current === 'settings' && policy && <SettingsForm policy={policy} />}
        {current === 'settings' && policy && <BugReport />}
        {current !== 'settings' && status && !open && <Closed status={status} onChange={refresh} />}
        {open && policy && (
          <FirstSave>
            <Undoable mayUndo={policy.allowSaving}>
              {current === 'savedLogins' && (
                <>
                  {status.protection === 'offered' && <ProtectionOffer onAccept={() => show('protection')} />}
                  {status.counts.damaged > 0 && <DamagedItems count={status.counts.damaged} />}
                  {status.counts.conflicts > 0 && <Replaced allowSaving={policy.allowSaving} />}
                  <Entries allowSaving={policy.allowSaving} managed={policy.entries} unsaved={unsaved} />
                  {status.counts.deleted > 0 && (
                    <RecentlyDeleted count={status.counts.deleted} allowSaving={policy.allowSaving} />
                  )}
                </>
              )}
              {current === 'importAndExport' &&
                (policy.allowSaving ? <Import /> : <Note>{t('problem_savingForbidden')}</Note>)}
              {current === 'importAndExport' && <Export />}
              {current === 'sync' && <Sync allowed={policy.allowSync} />}
              {current === 'protection' && (
                <Protection status={status} onExport={() => show('importAndExport')} />
              )}
              {(current === 'savedLogins' || current === 'protection') && policy.allowSaving && <SetAside />}
            </Undoable>
          </FirstSave>
        )}
        {current === 'savedLogins' && policy && <ManagedEntries entries={policy.entries} />}
      </main>
    </div>
  );
}

mount('optionsTitle', <Options />);
