import { useState } from 'preact/hooks';
import type { HistoryRow } from '../../vault/merge/history-view.ts';
import { Note } from '../controls.tsx';
import { useAction, useLive } from '../hooks.ts';
import { send } from '../send.ts';
import { oncePerDoubleClick } from '../slips.ts';
import { plural, t } from '../text.ts';
import { EntrySummary } from './entry-summary.tsx';
import { DeleteForGood, timeInWords } from './history-parts.tsx';
import { usePaging } from './paging.tsx';
import { useEdits } from './undo.tsx';

const load = () => send('deletedEntries');

function DeletedList({ allowSaving }: { allowSaving: boolean }) {
  const [rows = []] = useLive(load);
  const [page, more] = usePaging(rows);
  const apply = useEdits();
  const { error, run } = useAction();
  const restore = (some: HistoryRow[]) =>
    run(() => apply({ restore: some.map(({ id }) => id) }, plural('broughtBack', some.length)));
  const purge = (some: HistoryRow[]) => () =>
    apply({ purge: some.flatMap(({ ids }) => ids) }, t('deletedForGood'));

  return (
    <div class="stack">
      <div class="row wrap">
        <p class="quiet grow">{t('deletedIntro')}</p>
        {rows.length > 1 && (
          <>
            <button type="button" disabled={!allowSaving} onClick={() => restore(rows)}>
              {t('restoreAll')}
            </button>
            <DeleteForGood
              label={t('deleteAllForGood')}
              warning={t('forGoodWarning')}
              onConfirm={purge(rows)}
            />
          </>
        )}
      </div>
      {error && <Note tone="error">{error}</Note>}
      <ul class="list">
        {page.map((row) => (
          <li key={row.id} class="row wrap">
            <EntrySummary
              entry={{ ...row.was, automatic: false }}
              note={t('deletedAt', timeInWords(row.at))}
            />
            <button type="button" disabled={!allowSaving} onClick={oncePerDoubleClick(() => restore([row]))}>
              {t('restore')}
            </button>
            <DeleteForGood
              label={t('deleteForGood')}
              warning={t('forGoodWarning')}
              onConfirm={purge([row])}
            />
          </li>
        ))}
      </ul>
      {more}
    </div>
  );
}

/** The logins that were deleted in the last 30 days. They are fetched only once the user looks. */
export function RecentlyDeleted({ count, allowSaving }: { count: number; allowSaving: boolean }) {
  const [isOpen, setOpen] = useState(false);
  return (
    <details class="card folded" onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>{t('recentlyDeleted', count)}</summary>
      {isOpen && <DeletedList allowSaving={allowSaving} />}
    </details>
  );
}
