import { useState } from 'preact/hooks';
import { accountKey, type Entry, withoutRefusals } from '../../vault/entry.ts';
import { Note } from '../controls.tsx';
import { useAction, useLive } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { EntrySummary } from './entry-summary.tsx';
import { usePaging } from './paging.tsx';
import { useEdits } from './undo.tsx';

const load = () => send('replacedPasswords');

/** The passwords that lost in a merge, until the user has chosen. */
export function Replaced({ allowSaving }: { allowSaving: boolean }) {
  const [records = []] = useLive(load);
  const [shown, show] = useState<Entry['id']>();
  const [page, more] = usePaging(records);
  const apply = useEdits();
  const { error, run } = useAction();
  if (records.length === 0) return null;

  async function use(record: Entry): Promise<void> {
    const current = (await send('entries')).find((entry) => accountKey(entry) === accountKey(record));
    // The record's own id is about to get a tombstone.
    const draft = { ...withoutRefusals(current ?? record), id: current?.id, password: record.password };
    await apply({ put: [draft], remove: [record.id] }, t('replacedUsed', record.origin));
  }
  const discard = (gone: Entry[]) =>
    run(() => apply({ remove: gone.map(({ id }) => id) }, t('replacedDiscarded', gone.length)));

  return (
    <section class="card stack">
      <div class="row">
        <h2 class="grow">{t('replacedTitle')}</h2>
        {records.length > 1 && (
          <button type="button" onClick={() => discard(records)}>
            {t('discardAll')}
          </button>
        )}
      </div>
      <p class="quiet">{t('replacedIntro')}</p>
      {error && <Note tone="error">{error}</Note>}
      <ul class="list">
        {page.map((record) => (
          <li key={record.id} class="row wrap">
            <EntrySummary entry={{ ...withoutRefusals(record), automatic: false }} />
            {shown === record.id ? (
              <code>{record.password}</code>
            ) : (
              <button type="button" class="link" onClick={() => show(record.id)}>
                {t('showPassword')}
              </button>
            )}
            <button type="button" disabled={!allowSaving} onClick={() => run(() => use(record))}>
              {t('useReplaced')}
            </button>
            <button type="button" onClick={() => discard([record])}>
              {t('discard')}
            </button>
          </li>
        ))}
      </ul>
      {more}
    </section>
  );
}
