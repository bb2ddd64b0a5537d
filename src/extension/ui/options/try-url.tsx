import { useMemo, useState } from 'preact/hooks';
import type { Draft } from '../../vault/entry.ts';
import { addressesOf } from '../../vault/entry.ts';
import { readAddress } from '../../vault/matching/address.ts';
import { indexEntries, ranked } from '../../vault/matching/lookup.ts';
import { Field } from '../fields.tsx';
import { t } from '../text.ts';

/** Says which login a URL would get: the one being edited, or one of the `others`. */
export function TryUrl({ draft, others }: { draft?: Draft; others: Draft[] }) {
  const [text, setText] = useState('');
  const trying = text.trim() !== '';
  const at = useMemo(() => indexEntries(trying ? others : []), [others, trying]);

  function outcome(): string {
    const { origin, path = '/' } = readAddress(text) ?? {};
    if (!origin) return t('row_address');
    const found = ranked(
      [...indexEntries(draft ? [draft] : [])(origin), ...at(origin)],
      origin + path,
      draft?.proxy ?? false,
    );
    const [first] = found;
    if (!first) return t('try_none');
    if (first.ignore) return t('try_ignored', addressesOf(first));
    if (first === draft) return t(draft.kind === 'token' && !draft.unasked ? 'try_token' : 'try_this');
    return t(
      draft && found.includes(draft) ? 'try_outranked' : 'try_another',
      first.username || first.name || t('savedToken'),
      addressesOf(first),
    );
  }

  return (
    <div class="field">
      <Field name="try" label={t('tryUrl')} onInput={(event) => setText(event.currentTarget.value)} />
      <small class="origin" role="status">
        {trying ? outcome() : t('tryUrlHint')}
      </small>
    </div>
  );
}
