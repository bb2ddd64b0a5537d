import { useCallback } from 'preact/hooks';
import { displayText } from '../../../protocol/display-text.ts';
import { addressesOf, type Draft, type Entry, mayShareLogin, originsOf } from '../../vault/entry.ts';
import type { Field } from '../../vault/merge/fields.ts';
import { fieldOf } from '../../vault/merge/history-view.ts';
import { useLive } from '../hooks.ts';
import { send } from '../send.ts';
import { type MessageName, t } from '../text.ts';
import { DeleteForGood, HiddenPassword, timeInWords } from './history-parts.tsx';
import { useEdits } from './undo.tsx';

/** For each field that the editor has an input for: the input's name, its label, and the value as text. */
const INPUTS: Partial<Record<Field, [string, MessageName, (was: Draft) => string | undefined]>> = {
  password: ['password', 'password', ({ password }) => password],
  addresses: ['address', 'addresses', (was) => originsOf(was).join(', ')],
  username: ['username', 'username', ({ username }) => username],
  name: ['name', 'columnName', ({ name }) => name],
  path: ['path', 'path', ({ path }) => path],
  pages: ['pages', 'pages', ({ pages }) => pages?.join(', ')],
  realm: ['realm', 'realm', ({ realm }) => realm],
};

/** What an entry had in the last 30 days. `onUse` puts a value into the editor, where it still has to be saved. */
export function Earlier({ entry, onUse }: { entry: Entry; onUse(input: string, value: string): void }) {
  const [all = []] = useLive(useCallback(() => send('earlierOf', entry.id), [entry.id]));
  const apply = useEdits();
  const rows = all.flatMap((row) => {
    const input = INPUTS[fieldOf(row)];
    if (!input) return [];
    const [name, label, read] = input;
    const isToken = name === 'password' && row.was.kind === 'token';
    return { ...row, input: name, label: t(isToken ? 'token' : label), value: read(row.was) ?? '' };
  });
  if (rows.length === 0) return null;
  return (
    <details class="folded">
      <summary>{t('earlierValues', rows.length)}</summary>
      <ul class="list">
        {rows.map(({ id, ids, input, label, value, was, at }) => (
          <li key={id + value} class="row wrap">
            <div class="grow">
              {input === 'password' ? <HiddenPassword password={value} /> : <bdi>{displayText(value)}</bdi>}
              <small>{t('replacedAt', label, timeInWords(at))}</small>
              {input === 'password' && !mayShareLogin(entry, was) && (
                <small class="changed">
                  {was.username
                    ? t('wasFor', displayText(was.username, 60), addressesOf(was))
                    : t('wasAt', addressesOf(was))}
                </small>
              )}
            </div>
            <button type="button" onClick={() => onUse(input, value)}>
              {t('useReplaced')}
            </button>
            <DeleteForGood
              label={t('deleteForGood')}
              warning={t('forGoodWarning')}
              onConfirm={() => apply({ purge: ids }, t('deletedForGood'))}
            />
          </li>
        ))}
      </ul>
    </details>
  );
}
