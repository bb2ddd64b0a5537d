import { useMemo, useState } from 'preact/hooks';
import type { Suffixes } from '../../protocol/suffixes.ts';
import { accountKey } from '../../vault/entry.ts';
import type { Preview } from '../../vault/import/read-file.ts';
import { isFixable, type Row, resolve, type Scheme } from '../../vault/import/row.ts';
import { Choice, Note } from '../controls.tsx';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { plural, t } from '../text.ts';
import { ImportRow, type Planned } from './import-row.tsx';
import { usePaging } from './paging.tsx';
import { useEntries } from './use-entries.ts';

/** Returns a function that gives a row's entry. It remembers them, so that a tick among 100,000 rows is quick. */
function resolver(suffixes: Suffixes, scheme: Scheme) {
  const known = new WeakMap<Row, Pick<Planned, 'draft' | 'problem'> & { assumed?: boolean; key?: string }>();
  return (row: Row) => {
    if (!known.has(row)) {
      const result = row.problem && !row.address ? { problem: row.problem } : resolve(row, suffixes, scheme);
      known.set(row, 'draft' in result ? { ...result, key: accountKey(result.draft) } : result);
    }
    return known.get(row) ?? {};
  };
}

interface Props {
  preview: Preview;
  suffixes: Suffixes;
  onDone(imported: number): void;
}

export function ImportPreview({ preview, suffixes, onDone }: Props) {
  // Rows that need the user come first, or they would be lost among thousands.
  const [rows, setRows] = useState(() =>
    preview.rows.toSorted((a, b) => Number(isFixable(b)) - Number(isFixable(a))),
  );
  const [scheme, setScheme] = useState<Scheme>('https');
  const entries = useEntries();
  const { error, busy, run } = useAction();
  const resultOf = useMemo(() => resolver(suffixes, scheme), [suffixes, scheme]);
  const saved = useMemo(
    () => new Map(entries?.map((entry) => [accountKey(entry), entry.password])),
    [entries],
  );

  const planned = useMemo(() => {
    const earlier = new Map<string, string>();
    return rows.map((row) => {
      const { key = '', ...result } = resultOf(row);
      const known = earlier.get(key) ?? saved.get(key);
      if (result.draft && row.chosen) earlier.set(key, result.draft.password);
      return { row, ...result, replaces: known !== undefined && known !== result.draft?.password };
    });
  }, [rows, resultOf, saved]);
  const drafts = planned.flatMap(({ row, draft }) => (row.chosen && draft ? draft : []));
  const [page, more] = usePaging(planned);
  const change = (index: number, changes: Partial<Row>) =>
    setRows((all) => all.map((each, at) => (at === index ? { ...each, ...changes } : each)));
  // A row that is no working login has to be ticked by itself.
  const isDoubtful = ({ notes }: Row) => notes.includes('deleted') || notes.includes('reference');
  const chooseAll = (chosen: boolean) =>
    setRows(rows.map((row) => (chosen && isDoubtful(row) ? row : { ...row, chosen })));

  return (
    <div class="stack">
      <h3>{plural('previewTitle', rows.length, t(`format_${preview.format}`))}</h3>
      {preview.encoding === 'windows-1252' && <Note tone="warning">{t('legacyEncoding')}</Note>}
      <div class="row bottom wrap">
        {planned.some(({ assumed }) => assumed) && (
          <Choice
            name="scheme"
            label={t('assumedScheme')}
            value={scheme}
            options={[
              ['https', 'https'],
              ['http', 'http'],
              ['*', t('bothSchemes')],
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
        {page.map((each, index) => (
          <ImportRow
            key={`${each.row.number} ${each.row.login.path}`}
            {...each}
            onChange={(changes) => change(index, changes)}
          />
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
