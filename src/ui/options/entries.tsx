import { useMemo, useState } from 'preact/hooks';
import { type Draft, type Entry, originsOf } from '../../vault/entry.ts';
import { Field, Note } from '../controls.tsx';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { Editor } from './editor.tsx';
import { EntrySummary } from './entry-summary.tsx';
import { usePaging } from './paging.tsx';
import { ProxyAccess } from './proxy-access.tsx';
import { useEntries } from './use-entries.ts';

const blank: Draft = { origin: '', proxy: false, username: '', password: '', automatic: false };

export function Entries({ allowSaving, managed }: { allowSaving: boolean; managed: Entry[] }) {
  const entries = useEntries();
  const [query, setQuery] = useState('');
  const [editing, edit] = useState<Draft>();
  const [deleted, setDeleted] = useState<Entry[]>([]);
  const { error, run } = useAction();

  const index = useMemo(
    () =>
      (entries ?? [])
        .map((entry) => ({
          entry,
          text: [
            entry.origin.replace(/^.*?:\/\//, '') + (entry.path ?? ''),
            entry.username,
            entry.realm,
            ...originsOf(entry),
          ]
            .join(' ')
            .toLowerCase(),
        }))
        .sort((a, b) => (a.text < b.text ? -1 : 1)),
    [entries],
  );
  const words = query.toLowerCase().split(/\s+/);
  const found = index.filter(({ text }) => words.every((word) => text.includes(word)));
  const [page, more] = usePaging(found);
  const last = deleted.at(-1);

  const remove = (entry: Entry) =>
    run(() => send('removeEntry', entry.id).then(() => setDeleted((all) => [...all, entry])));
  const undo = (entry: Entry) =>
    run(() =>
      send('putEntries', [entry]).then(() => setDeleted((all) => all.filter((each) => each !== entry))),
    );

  return (
    <section class="card stack">
      <div class="row">
        <h2 class="grow">{t('savedLogins')}</h2>
        {allowSaving && (
          <button type="button" class="primary" onClick={() => edit(blank)}>
            {t('addLogin')}
          </button>
        )}
      </div>
      {!allowSaving && <Note>{t('problem_savingForbidden')}</Note>}
      <ProxyAccess entries={[...managed, ...(entries ?? [])]} />
      {error && <Note tone="error">{error}</Note>}
      {last && allowSaving && (
        <Note>
          <div class="row">
            <span class="grow">{t('deleted', last.origin)}</span>
            {/* The row that had the focus is gone, so the focus comes here. */}
            <button key={last.id} type="button" class="link" ref={focusOnce} onClick={() => undo(last)}>
              {t('undo')}
            </button>
          </div>
        </Note>
      )}
      {entries?.length === 0 && allowSaving && <p class="quiet">{t('noEntries')}</p>}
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
        <ul class="list">
          {page.map(({ entry }) => (
            <li key={entry.id}>
              <EntrySummary entry={entry} />
              <button
                type="button"
                aria-label={t('editEntry', entry.username, entry.origin)}
                disabled={!allowSaving}
                onClick={() => edit(entry)}
              >
                {t('edit')}
              </button>
              <button
                type="button"
                aria-label={t('deleteEntry', entry.username, entry.origin)}
                onClick={() => remove(entry)}
              >
                {t('delete')}
              </button>
            </li>
          ))}
        </ul>
      )}
      {more}
      {editing && (
        <Editor entry={editing} entries={entries ?? []} managed={managed} onClose={() => edit(undefined)} />
      )}
    </section>
  );
}

function focusOnce(button: HTMLButtonElement | null): void {
  queueMicrotask(() => button?.focus());
}
