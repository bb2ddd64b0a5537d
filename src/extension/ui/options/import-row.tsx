import { displayText } from '../../../protocol/display-text.ts';
import type { Draft } from '../../vault/entry.ts';
import { addressesOf } from '../../vault/entry.ts';
import { isFixable, type Row, type RowProblem } from '../../vault/import/row.ts';
import { Address } from '../controls.tsx';
import { t } from '../text.ts';

export interface Planned {
  row: Row;
  draft?: Draft;
  problem?: RowProblem;
  /** It would replace a saved password. */
  replaces: boolean;
  /** It has another password than the saved login. */
  differs: boolean;
}

export function ImportRow({
  row,
  draft,
  problem,
  replaces,
  differs,
  onChange,
}: Planned & { onChange(changes: Partial<Row>): void }) {
  const result = draft && addressesOf(draft);
  const source = <code>{displayText(row.source)}</code>;
  return (
    <li>
      <input
        type="checkbox"
        aria-label={t('importRow', row.number)}
        disabled={!draft}
        checked={row.chosen && Boolean(draft)}
        onChange={(event) => onChange({ chosen: event.currentTarget.checked })}
      />
      <div class="grow">
        {row.login.name && <bdi class="name">{displayText(row.login.name, 80)}</bdi>}
        <div>{result ? <Address text={result} /> : source}</div>
        {result && result !== row.source.replace(/\/$/, '') && result !== row.source && (
          <small>
            {t('original')} {source}
          </small>
        )}
        <small>
          {[
            !row.deletes && t('rowNumber', row.number),
            displayText(row.login.username, 60),
            problem && t(`row_${problem}`),
          ]
            .filter(Boolean)
            .join(' · ')}
        </small>
        {draft?.pages?.length ? <small>{t('usableBy', draft.pages.join(', '))}</small> : null}
        {draft &&
          row.notes.map((note) => (
            <small key={note} class={note === 'lookalikes' ? undefined : 'changed'}>
              {t(`note_${note}`)}
            </small>
          ))}
      </div>
      {draft?.kind === 'token' && <span class="tag">{t('token')}</span>}
      {draft?.proxy && <span class="tag">{t('proxyTag')}</span>}
      {draft?.ignore && <span class="tag">{t('ignoredTag')}</span>}
      {draft?.automatic && !draft.ignore && (
        <span class="tag">{t(draft.unasked ? 'unaskedTag' : 'automaticTag')}</span>
      )}
      {replaces && <span class="tag bad">{t('replacesTag')}</span>}
      {differs && !replaces && <span class="tag">{t('laterWinsTag')}</span>}
      {isFixable(row) && (
        <input
          type="text"
          class="fix"
          autocomplete="off"
          placeholder={t('address')}
          aria-label={t('addressForRow', row.number)}
          value={row.address}
          onInput={(event) => onChange({ address: event.currentTarget.value, chosen: true })}
        />
      )}
    </li>
  );
}
