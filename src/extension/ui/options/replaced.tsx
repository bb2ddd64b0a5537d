import { addressesOf } from '../../vault/entry.ts';
import type { Earlier } from '../../vault/schemas.ts';
import { Note } from '../controls.tsx';
import { useAction, useLive } from '../hooks.ts';
import { send } from '../send.ts';
import { oncePerDoubleClick } from '../slips.ts';
import { plural, t } from '../text.ts';
import { EntrySummary } from './entry-summary.tsx';
import { HiddenPassword } from './history-parts.tsx';
import { usePaging } from './paging.tsx';
import { useEdits } from './undo.tsx';

const load = () => send('conflicts');

/** The passwords that lost in a merge, until the user has chosen. */
export function Replaced({ allowSaving }: { allowSaving: boolean }) {
  const [records = []] = useLive(load);
  const [page, more] = usePaging(records);
  const apply = useEdits();
  const { error, run } = useAction();
  if (records.length === 0) return null;

  const use = ({ id, was }: Earlier) =>
    run(() => apply({ restore: [id] }, t('replacedUsed', addressesOf(was))));
  const discard = (gone: Earlier[]) =>
    run(() => apply({ discard: gone.map(({ id }) => id) }, plural('replacedDiscarded', gone.length)));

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
          <li key={record.id + record.was.password} class="row wrap">
            <EntrySummary entry={{ ...record.was, automatic: false }} />
            <HiddenPassword password={record.was.password} />
            <button type="button" disabled={!allowSaving} onClick={oncePerDoubleClick(() => use(record))}>
              {t('useReplaced')}
            </button>
            <button type="button" onClick={oncePerDoubleClick(() => discard([record]))}>
              {t('discard')}
            </button>
          </li>
        ))}
      </ul>
      {more}
    </section>
  );
}
