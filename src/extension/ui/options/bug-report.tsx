import { useState } from 'preact/hooks';
import browser from 'webextension-polyfill';
import type { Failure } from '../../failures/index.ts';
import { Note } from '../controls.tsx';
import { useAction, useLive } from '../hooks.ts';
import { send } from '../send.ts';
import { plural, t } from '../text.ts';

const loadFailures = () => send('failures');

const lineOf = ({ at, where, kind, count, frames }: Failure) =>
  [`${new Date(at).toISOString()} ${where}: ${kind} (${count}x)`, ...frames].join('\n    ');

const reportOf = (failures: Failure[]) =>
  [
    `Vestibule ${browser.runtime.getManifest().version} (${__BUILD__})`,
    navigator.userAgent,
    ...failures.map(lineOf),
  ].join('\n');

export function BugReport() {
  const [failures] = useLive(loadFailures);
  const [copied, setCopied] = useState<string>();
  const { error, run } = useAction();
  if (!failures) return null;
  const report = reportOf(failures);
  const copy = () => run(() => navigator.clipboard.writeText(report).then(() => setCopied(report)));
  return (
    <section class="card stack">
      <h2>{t('bugReport')}</h2>
      <p class="quiet">
        {failures.length > 0 ? plural('failures', failures.length) : t('noFailures')} {t('bugReportHint')}
      </p>
      <pre class="report">{report}</pre>
      {error && <Note tone="error">{error}</Note>}
      <div>
        <button type="button" onClick={copy}>
          {t(copied === report ? 'copied' : 'copyAsText')}
        </button>
      </div>
    </section>
  );
}
