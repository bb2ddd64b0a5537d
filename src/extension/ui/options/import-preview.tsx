import { useMemo, useState } from 'preact/hooks';
import { type Entry, searchFor } from '../../vault/entry.ts';
import { arrange, byAccount } from '../../vault/import/compare.ts';
import { planImport } from '../../vault/import/plan.ts';
import type { Preview } from '../../vault/import/read-file.ts';
import { type Row, resolve, type Scheme } from '../../vault/import/row.ts';
import type { Tombstone } from '../../vault/schemas.ts';
import { Note } from '../controls.tsx';
import { Check, Choice, Field } from '../fields.tsx';
import { useAction } from '../hooks.ts';
import { plural, t } from '../text.ts';
import { ImportRow, type Planned } from './import-row.tsx';
import { usePaging } from './paging.tsx';
import { useEdits } from './undo.tsx';

/** Returns a function that gives a row's entry. It remembers them, so that a tick among 100,000 rows is quick. */
function resolver(scheme: Scheme) {
  const known = new WeakMap<Row, Pick<Planned, 'draft' | 'problem'> & { assumed?: boolean }>();
  return (row: Row) => {
    if (!known.has(row)) {
      const result = row.problem && !row.address ? { problem: row.problem } : resolve(row, scheme);
      known.set(row, result);
    }
    return known.get(row) ?? {};
  };
}

interface Props {
  preview: Preview;
  ticks: Map<number, boolean>;
  entries: Entry[];
  deleted: Tombstone[];
  onDone(): void;
}

const textOf = ({ source, address, login }: Row) =>
  [login.name, source, address, login.username].join(' ').toLowerCase();

/** A row that deletes a login, or may be no working one, has to be ticked by itself. */
const isDoubtful = ({ notes }: Row) =>
  notes.some((note) => ['deleted', 'reference', 'deletedThere', 'garbled'].includes(note));

export function ImportPreview({ preview, ticks, entries, deleted, onDone }: Props) {
  const [{ rows: first, unchanged }] = useState(() => arrange(preview, entries, deleted));
  const [rows, showRows] = useState(() =>
    first.map((row) => (ticks.has(row.number) ? { ...row, chosen: ticks.get(row.number) ?? false } : row)),
  );
  function setRows(next: Row[]): void {
    for (const [at, { number, chosen }] of next.entries())
      if (chosen !== rows[at]?.chosen) ticks.set(number, chosen);
    showRows(next);
  }
  const [scheme, setScheme] = useState<Scheme>('https');
  const [query, setQuery] = useState('');
  const [takesSettings, takeSettings] = useState(false);
  const apply = useEdits();
  const { error, busy, run } = useAction();
  const resultOf = useMemo(() => resolver(scheme), [scheme]);
  const savedFor = useMemo(() => byAccount(entries, preview.format), [entries, preview]);

  const planned = useMemo(
    () =>
      rows.map((row, index) => {
        const result = resultOf(row);
        const same = result.draft ? savedFor(result.draft) : [];
        const differs = same.length > 0 && same.every(({ password }) => password !== result.draft?.password);
        return { row, index, ...result, differs, replaces: differs && !row.version };
      }),
    [rows, resultOf, savedFor],
  );
  const drafts = planned.flatMap(({ row, draft }) => (row.chosen && draft ? { row, draft } : []));
  const found = useMemo(() => {
    const matches = searchFor(query);
    return query ? planned.filter(({ row }) => matches(textOf(row))) : planned;
  }, [planned, query]);
  const [page, more] = usePaging(found);
  const change = (index: number, changes: Partial<Row>) =>
    setRows(rows.map((each, at) => (at === index ? { ...each, ...changes } : each)));
  function chooseAll(chosen: boolean): void {
    const meant = new Set(found.map(({ row }) => row).filter((row) => !(chosen && isDoubtful(row))));
    setRows(rows.map((row) => (meant.has(row) ? { ...row, chosen } : row)));
  }
  const doubtful = found.filter(({ row }) => !row.chosen && isDoubtful(row)).length;
  const settings = takesSettings ? preview.settings : undefined;

  async function importChosen(): Promise<void> {
    const { edit, count } = planImport(drafts, entries, preview);
    await apply(edit, count > 0 || !settings ? plural('imported', count) : t('settingsImported'), settings);
    onDone();
  }

  return (
    <div class="stack">
      <h3>{plural('previewTitle', preview.rows.length, t(`format_${preview.format}`))}</h3>
      {first.some(({ notes }) => notes.includes('garbled')) && <Note tone="warning">{t('notUnicode')}</Note>}
      {preview.format !== 'vestibule' && <p class="quiet">{t('notesStayBehind')}</p>}
      {unchanged > 0 && <p class="quiet">{plural('unchangedRows', unchanged)}</p>}
      <div class="row bottom wrap" hidden={rows.length === 0}>
        <Field
          type="search"
          name="filter"
          label={t('search')}
          onInput={(event) => setQuery(event.currentTarget.value)}
        />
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
      {doubtful > 0 && <p class="quiet">{t('tickOneByOne', doubtful)}</p>}
      <ul class="list">
        {page.map(({ index, ...each }) => (
          <ImportRow key={index} {...each} onChange={(changes) => change(index, changes)} />
        ))}
      </ul>
      {more}
      {error && <Note tone="error">{t('importFailed', error)}</Note>}
      <div class="row end wrap pinned">
        {preview.settings && (
          <Check
            name="settings"
            label={t('importSettings')}
            checked={takesSettings}
            onChange={takeSettings}
          />
        )}
        <span class="grow" />
        <button type="button" onClick={onDone}>
          {t('cancel')}
        </button>
        <button
          type="button"
          class="primary"
          disabled={busy || (drafts.length === 0 && !settings)}
          onClick={() => run(importChosen)}
        >
          {t('importSelected', drafts.length)}
        </button>
      </div>
    </div>
  );
}
