import { displayText } from '../../../protocol/display-text.ts';
import type { Layout } from '../../vault/import/columns.ts';
import type { Table } from '../../vault/import/csv.ts';
import { Check, Choice } from '../fields.tsx';
import { t } from '../text.ts';

const CHOSEN = [
  ['url', 'address'],
  ['username', 'username'],
  ['password', 'password'],
  ['title', 'columnName'],
] as const;

/** Which column was taken for what. The rows below show the effect of another choice at once. */
export function ImportColumns({
  table: { columns, header, names },
  onChange,
}: {
  table: Table;
  onChange(layout: Layout): void;
}) {
  const options = [
    [-1, t('noColumn')] as const,
    ...names.map(
      (name, index) => [index, displayText(name.trim(), 30) || t('columnNumber', index + 1)] as const,
    ),
  ];
  return (
    <fieldset class="stack" aria-label={t('columns')}>
      <div class="columns four">
        {CHOSEN.map(([meaning, label]) => (
          <Choice
            key={meaning}
            name={`column-${meaning}`}
            label={t(label)}
            value={meaning === 'username' && columns.username < 0 ? columns.email : columns[meaning]}
            options={options}
            onChange={(index) =>
              onChange({
                header,
                columns: { ...columns, [meaning]: index, ...(meaning === 'username' && { email: -1 }) },
              })
            }
          />
        ))}
      </div>
      <Check
        name="header"
        label={t('hasHeader')}
        checked={header >= 0}
        onChange={(has) => onChange({ columns, header: has ? 0 : -1 })}
      />
    </fieldset>
  );
}
