import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Suffixes } from '../../protocol/suffixes.ts';
import { readAddresses } from '../../vault/address.ts';
import { accountKey, type Draft, type Entry, isForOneOrigin, originsOf } from '../../vault/entry.ts';
import { Check, Field, fieldsOf, Note, submitting } from '../controls.tsx';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { loadSuffixes, useSuffixes } from './suffixes.ts';
import { TryUrl } from './try-url.tsx';

/** The entry as the form has it now, or what is wrong with its addresses. */
function readForm(entry: Draft, field: (name: string) => string, suffixes: Suffixes): Draft | string {
  const [proxy, ignore] = [field('proxy') !== '', field('ignore') !== ''];
  const place = readAddresses(field('address'), suffixes, { proxy });
  if ('problem' in place) return t('addressProblem', place.at, t(`row_${place.problem}`));
  const path = field('path')
    .trim()
    .replace(/^(?=[^/])/, '/')
    .replace(/[^!-~]+/gu, encodeURI);
  const draft = {
    ...entry,
    ...{ origin: place.origin, moreOrigins: place.moreOrigins, path: path || place.path },
    ...{ username: field('username'), password: field('password'), realm: field('realm') || undefined },
    ...{ proxy, automatic: field('automatic') !== '', ignore: ignore || undefined },
    ...{ rejected: undefined, rejectedBy: undefined },
  };
  // What one server accepted says nothing of the others that the entry now covers.
  const widened =
    isForOneOrigin(entry) && !isForOneOrigin(draft) && /^(basic|digest|mutual)$/.test(entry.scheme ?? '');
  return widened ? { ...draft, scheme: undefined } : draft;
}

interface Props {
  entry: Draft;
  entries: Entry[];
  managed: Entry[];
  onClose(): void;
}

export function Editor({ entry, entries, managed, onClose }: Props) {
  const dialog = useRef<HTMLDialogElement>(null);
  const [form, setForm] = useState<{ element: HTMLFormElement }>();
  const [ignore, setIgnore] = useState(entry.ignore ?? false);
  const { error, run, fail } = useAction();
  const suffixes = useSuffixes();
  const others = useMemo(() => entries.filter(({ id }) => id !== entry.id), [entries, entry]);
  const rivals = useMemo(() => [...managed, ...others], [managed, others]);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const close = () => dialog.current?.close();
  const current = form && suffixes && readForm(entry, fieldsOf(form.element), suffixes);

  const onSubmit = submitting(async (field) => {
    const draft = readForm(entry, field, await loadSuffixes());
    if (typeof draft === 'string') return fail(draft);
    const key = accountKey(draft);
    if (others.some((other) => accountKey(other) === key)) return fail(t('duplicateEntry'));
    return run(() => send('putEntries', [draft]).then(close));
  });

  return (
    <dialog ref={dialog} aria-labelledby="editor-title" onClose={onClose}>
      <form
        class="stack"
        onSubmit={onSubmit}
        onInput={({ currentTarget }) => setForm({ element: currentTarget })}
      >
        <h2 id="editor-title">{t(entry.id ? 'editLogin' : 'addLogin')}</h2>
        {error && <Note tone="error">{error}</Note>}
        <Field
          name="address"
          label={t('addresses')}
          hint={t('addressHint')}
          defaultValue={originsOf(entry).join(', ')}
          required
        />
        {!ignore && (
          <div class="columns">
            <Field name="username" label={t('username')} defaultValue={entry.username} />
            <Field name="password" type="password" label={t('password')} defaultValue={entry.password} />
          </div>
        )}
        <div class="columns">
          <Field name="path" label={t('optionalPath')} defaultValue={entry.path} />
          <Field name="realm" label={t('optionalRealm')} defaultValue={entry.realm} />
        </div>
        {!ignore && (typeof current === 'object' ? current : entry).path && (
          <small role="status">{t('pathHint')}</small>
        )}
        <div>
          {!ignore && <Check name="automatic" label={t('automatic')} defaultChecked={entry.automatic} />}
          <Check name="proxy" label={t('isProxy')} defaultChecked={entry.proxy} />
          <Check name="ignore" label={t('isIgnored')} checked={ignore} onChange={setIgnore} />
        </div>
        <TryUrl draft={typeof current === 'object' ? current : undefined} others={rivals} />
        <div class="row end">
          <button type="button" onClick={close}>
            {t('cancel')}
          </button>
          <button type="submit" class="primary">
            {t('save')}
          </button>
        </div>
      </form>
    </dialog>
  );
}
