import { useMemo, useState } from 'preact/hooks';
import { displayText } from '../../protocol/display-text.ts';
import { readAddress } from '../../vault/address.ts';
import { accountKey } from '../../vault/entry.ts';
import type { Preview } from '../../vault/import/read-file.ts';
import { draftOf, isFixable, type Row } from '../../vault/import/row.ts';
import { Choice, Note } from '../controls.tsx';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { usePaging } from './paging.tsx';
import { useEntries } from './use-entries.ts';

export function ImportPreview({ preview, onDone }: { preview: Preview; onDone(imported: number): void }) {
  // Rows that need the user come first, or they would be lost among thousands.
  const [rows, setRows] = useState(() =>
    preview.rows.toSorted((a, b) => Number(isFixable(b)) - Number(isFixable(a))),
  );
  const [scheme, setScheme] = useState<'https' | 'http'>('https');
  const entries = useEntries();
  const { error, busy, run } = useAction();

  const planned = useMemo(() => {
    const passwords = new Map(entries?.map((entry) => [accountKey(entry), entry.password]));
    return rows.map((row) => {
      const draft = draftOf(row, scheme);
      const known = draft && passwords.get(accountKey(draft));
      if (draft && row.chosen) passwords.set(accountKey(draft), draft.password);
      return { row, draft, replaces: known !== undefined && known !== draft?.password };
    });
  }, [rows, scheme, entries]);
  const drafts = planned.flatMap(({ row, draft }) => (row.chosen && draft ? draft : []));
  const [page, more] = usePaging(planned);
  const change = (row: Row, changes: Partial<Row>) =>
    setRows((all) => all.map((each) => (each.number === row.number ? { ...each, ...changes } : each)));
  const chooseAll = (chosen: boolean) => setRows(rows.map((row) => ({ ...row, chosen })));

  return (
    <div class="stack">
      <h3>{t('previewTitle', t(`format_${preview.format}`), rows.length)}</h3>
      {preview.encoding === 'windows-1252' && <Note tone="warning">{t('legacyEncoding')}</Note>}
      <div class="row bottom wrap">
        {rows.some(({ address }) => readAddress(address)?.assumed) && (
          <Choice
            name="scheme"
            label={t('assumedScheme')}
            value={scheme}
            options={[
              ['https', 'https'],
              ['http', 'http'],
            ]}
            onChange={setScheme}
          />
        )}
        <span class="grow" />
        <button type="button" onClick={() => chooseAll(true)}>
          {t('selectAll')}
        </button>
        <button type="button" onClick={() => chooseAll(false)}>
          {t('selectNone')}
        </button>
      </div>
      <ul class="list">
        {page.map(({ row, draft, replaces }) => (
          <li key={row.number}>
            <input
              type="checkbox"
              aria-label={t('importRow', row.number)}
              disabled={!draft}
              checked={row.chosen && Boolean(draft)}
              onChange={(event) => change(row, { chosen: event.currentTarget.checked })}
            />
            <div class="grow">
              <div class="origin">
                {draft ? draft.origin + (draft.path ?? '') : <code>{displayText(row.source)}</code>}
              </div>
              <small>
                {[
                  t('rowNumber', row.number),
                  displayText(row.login.username, 60),
                  row.problem && !draft && t(`row_${row.problem}`),
                ]
                  .filter(Boolean)
                  .join(' · ')}
              </small>
            </div>
            {replaces && <span class="tag bad">{t('replacesTag')}</span>}
            {isFixable(row) && (
              <input
                type="text"
                class="fix"
                placeholder={t('address')}
                aria-label={t('addressForRow', row.number)}
                value={row.address}
                onInput={(event) => change(row, { address: event.currentTarget.value, chosen: true })}
              />
            )}
          </li>
        ))}
      </ul>
      {more}
      {error && <Note tone="error">{t('importFailed', error)}</Note>}
      <div class="row end">
        <button type="button" onClick={() => onDone(0)}>
          {t('cancel')}
        </button>
        <button
          type="button"
          class="primary"
          disabled={busy || drafts.length === 0}
          onClick={() => run(() => send('putEntries', drafts).then(() => onDone(drafts.length)))}
        >
          {t('importSelected', drafts.length)}
        </button>
      </div>
    </div>
  );
}
