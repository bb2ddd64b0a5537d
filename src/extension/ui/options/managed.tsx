import { displayText } from '../../../protocol/display-text.ts';
import type { Entry } from '../../vault/entry.ts';
import type { PolicyFault } from '../../vault/policy.ts';
import { Note } from '../controls.tsx';
import { plural, t } from '../text.ts';
import { EntrySummary } from './entry-summary.tsx';
import { usePaging } from './paging.tsx';

export function ManagedEntries({ entries }: { entries: Entry[] }) {
  const [page, more] = usePaging(entries);
  if (entries.length === 0) return null;
  return (
    <section class="card stack">
      <h2>{t('managedLogins')}</h2>
      <p class="quiet">
        {t('managedIntro')} {__BUILD__ === 'firefox' && t('managedRestart')}
      </p>
      <ul class="list">
        {page.map((entry) => (
          <li key={entry.id}>
            <EntrySummary entry={entry} />
            <span class="tag">{t('managedTag')}</span>
          </li>
        ))}
      </ul>
      {more}
    </section>
  );
}

export function PolicyFaults({ faults }: { faults: PolicyFault[] }) {
  if (faults.length === 0) return null;
  return (
    <Note tone="warning">
      <p>{plural('policyFaults', faults.length)}</p>
      <ul>
        {faults.map(({ where, at, problem }) => (
          <li key={where}>
            <code>{displayText(at === where ? where : `${where} ${at}`)}</code> {t(`row_${problem}`)}
          </li>
        ))}
      </ul>
    </Note>
  );
}
