import browser from 'webextension-polyfill';
import type { PanelView } from '../../background/messages/panel.ts';
import { Note } from '../controls.tsx';
import { plural, t } from '../text.ts';

function Notice({ text, section }: { text: string; section: string }) {
  const open = () => browser.tabs.create({ url: browser.runtime.getURL(`/src/ui/options.html#${section}`) });
  return (
    <Note tone="warning">
      <p>{text}</p>
      <button type="button" onClick={open}>
        {t('review')}
      </button>
    </Note>
  );
}

export function SyncNotices({ view: { syncProblem, replaced } }: { view: PanelView }) {
  if (!syncProblem && replaced === 0) return null;
  return (
    <div class="section stack">
      {syncProblem && <Notice section="sync" text={t('syncFailing', t(`problem_${syncProblem}`))} />}
      {replaced > 0 && <Notice section="savedLogins" text={plural('replacedNotice', replaced)} />}
    </div>
  );
}
