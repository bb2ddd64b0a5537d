import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { addressesOf, draftOf, type Entry, searchFor, searchTextOf } from '../../vault/entry.ts';
import { Note } from '../controls.tsx';
import { Check, Field } from '../fields.tsx';
import { useAction } from '../hooks.ts';
import { plural, t } from '../text.ts';
import { Editor } from './editor.tsx';
import { type Typed, type Unsaved, versionToShow } from './editor-state.ts';
import { EntryRow } from './entry-row.tsx';
import { ExportSelection } from './export.tsx';
import { NoEntries } from './no-entries.tsx';
import { usePaging } from './paging.tsx';
import { ProxyAccess } from './proxy-access.tsx';
import { useEdits } from './undo.tsx';
import { useEntries } from './use-entries.ts';

const texts = new WeakMap<Entry, string>();

function textOf(entry: Entry): string {
  const text = texts.get(entry) ?? searchTextOf(entry);
  texts.set(entry, text);
  return text;
}

interface Props {
  allowSaving: boolean;
  managed: Entry[];
  unsaved: { current: Unsaved | undefined };
}

export function Entries({ allowSaving, managed, unsaved }: Props) {
  const entries = useEntries();
  const apply = useEdits();
  const [query, setQuery] = useState('');
  const [editing, setEditing] = useState<{ seen?: Entry; typed: Typed }>();
  const [exporting, setExporting] = useState<string[]>();
  const [ticked, setTicked] = useState<ReadonlySet<string>>(new Set());
  const { error, run } = useAction();

  function edit(seen?: Entry, typed: Typed = new Map()): void {
    unsaved.current = { id: seen?.id, typed };
    setEditing({ seen, typed });
  }
  function closeEditor(): void {
    unsaved.current = undefined;
    setEditing(undefined);
  }

  const withId = (wanted?: string | null) => entries?.find(({ id }) => id === wanted);

  useLayoutEffect(() => {
    setEditing((open) =>
      open?.seen ? { ...open, seen: versionToShow(open.seen, withId(open.seen.id), open.typed) } : open,
    );
  }, [entries]);

  // The editor opens by itself if a lock has closed it, and when the popup's search leads here.
  useLayoutEffect(() => {
    if (!entries || editing || !allowSaving) return;
    if (unsaved.current) return edit(withId(unsaved.current.id), unsaved.current.typed);
    const wanted = withId(new URLSearchParams(location.search).get('edit'));
    if (!wanted) return;
    history.replaceState(null, '', location.pathname);
    edit(wanted);
  }, [entries]);

  const index = useMemo(
    () =>
      (entries ?? [])
        .map((entry) => ({ entry, text: textOf(entry) }))
        .sort((a, b) => (a.text < b.text ? -1 : 1)),
    [entries],
  );
  const found = useMemo(() => {
    const matches = searchFor(query);
    return index.flatMap(({ entry, text }) => (matches(text) ? entry : []));
  }, [index, query]);
  const [page, more] = usePaging(found);
  // What a search has hidden is not acted on.
  const selected = found.filter(({ id }) => ticked.has(id));

  const tick = (id: string, on: boolean) =>
    setTicked(new Set(on ? [...ticked, id] : [...ticked].filter((each) => each !== id)));
  const remove = (gone: Entry[]) =>
    run(() =>
      apply(
        { remove: gone.map(({ id }) => id) },
        gone.length === 1 ? t('deleted', gone.map(addressesOf).join()) : t('deletedMany', gone.length),
      ),
    );
  function makeAutomatic(automatic: boolean, some = selected): Promise<void> {
    const change = some
      .filter(({ ignore }) => !ignore)
      .map((seen) => ({ seen, to: { ...draftOf(seen), automatic, unasked: automatic && seen.unasked } }));
    return run(() => apply({ change }, plural('changed', change.length)));
  }

  return (
    <section class="card stack">
      <div class="row">
        <h2 class="grow">{t('savedLogins')}</h2>
        {allowSaving && (
          <button type="button" class="primary" onClick={() => edit()}>
            {t('addLogin')}
          </button>
        )}
      </div>
      {!allowSaving && <Note>{t('problem_savingForbidden')}</Note>}
      <ProxyAccess entries={[...managed, ...(entries ?? [])]} />
      {error && <Note tone="error">{error}</Note>}
      {entries?.length === 0 && allowSaving && <NoEntries />}
      {index.length > 0 && (
        <Field
          type="search"
          name="search"
          label={t('search')}
          hint={t('matches', found.length, index.length)}
          onInput={(event) => setQuery(event.currentTarget.value)}
        />
      )}
      {page.length > 0 && (
        <div>
          <div class="row wrap selection">
            <Check
              name="all"
              label={selected.length > 0 ? t('selectedCount', selected.length) : t('selectAll')}
              checked={selected.length === found.length}
              onChange={(all) => setTicked(new Set(all ? found.map(({ id }) => id) : []))}
            />
            <span class="grow" />
            {selected.length > 0 && (
              <>
                <button type="button" disabled={!allowSaving} onClick={() => makeAutomatic(true)}>
                  {t('automatic')}
                </button>
                <button type="button" disabled={!allowSaving} onClick={() => makeAutomatic(false)}>
                  {t('askFirst')}
                </button>
                <button type="button" onClick={() => setExporting(selected.map(({ id }) => id))}>
                  {t('exportSelected')}
                </button>
                <button type="button" onClick={() => remove(selected)}>
                  {t('deleteSelected')}
                </button>
              </>
            )}
          </div>
          <ul class="list">
            {page.map((entry) => (
              <EntryRow
                key={entry.id}
                entry={entry}
                allowSaving={allowSaving}
                isTicked={ticked.has(entry.id)}
                onTick={(isTicked) => tick(entry.id, isTicked)}
                onEdit={() => edit(entry)}
                onAutomatic={(automatic) => makeAutomatic(automatic, [entry])}
                onDelete={() => remove([entry])}
              />
            ))}
          </ul>
        </div>
      )}
      {more}
      {editing && <Editor {...editing} entries={entries ?? []} managed={managed} onClose={closeEditor} />}
      {exporting && <ExportSelection ids={exporting} onClose={() => setExporting(undefined)} />}
    </section>
  );
}
