import { useMemo, useRef, useState } from 'preact/hooks';
import { accountKey, type Draft, draftOf, type Entry, originsOf } from '../../vault/entry.ts';
import { AddressField } from '../address-field.tsx';
import { Note } from '../controls.tsx';
import { Check, Field, Form, fieldsOf, submitting } from '../fields.tsx';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { plural, t } from '../text.ts';
import { Dialog } from './dialog.tsx';
import { Earlier } from './earlier.tsx';
import { readForm } from './editor-form.ts';
import { useSaving } from './first-save.tsx';
import { loadSuffixes, useSuffixes } from './suffixes.ts';
import { TryUrl } from './try-url.tsx';
import { useEdits } from './undo.tsx';

const BLANK: Draft = { origin: '', proxy: false, username: '', password: '', automatic: false };

/** The schemes that are stronger than Basic. */
const SCHEME_NAMES: Record<string, string> = { ntlm: 'NTLM', digest: 'Digest', mutual: 'Mutual' };

interface Props {
  /** The entry as it was when the editor opened. Only what the user changes in it is saved. None for a new one. */
  seen?: Entry;
  entries: Entry[];
  managed: Entry[];
  onClose(): void;
}

export const Editor = ({ onClose, ...props }: Props) => (
  <Dialog title={t(props.seen ? 'editLogin' : 'addLogin')} onClose={onClose}>
    {(close) => <EditorForm {...props} onClose={close} />}
  </Dialog>
);

function EditorForm({ seen, entries, managed, onClose }: Props) {
  const entry = seen ? draftOf(seen) : BLANK;
  const element = useRef<HTMLFormElement>(null);
  const [form, setForm] = useState<{ element: HTMLFormElement }>();
  const [ignore, setIgnore] = useState(entry.ignore ?? false);
  const [isToken, setToken] = useState(entry.kind === 'token');
  const [automatic, setAutomatic] = useState(entry.automatic);
  const [unasked, setUnasked] = useState(entry.unasked ?? false);
  const [allowsWeaker, allowWeaker] = useState(false);
  const strongScheme = isToken ? undefined : SCHEME_NAMES[entry.scheme ?? ''];
  // Only a token and Basic have a header that needs no challenge.
  const mayGoUnasked = !strongScheme || allowsWeaker;
  const { error, busy, run, fail } = useAction();
  const apply = useEdits();
  const saving = useSaving();
  const suffixes = useSuffixes();
  const others = useMemo(() => entries.filter(({ id }) => id !== seen?.id), [entries, seen]);
  const rivals = useMemo(() => [...managed, ...others], [managed, others]);
  const current = form && suffixes && readForm(entry, fieldsOf(form.element), suffixes);

  const onSubmit = submitting(async (field) => {
    const draft = readForm(entry, field, await loadSuffixes());
    if (typeof draft === 'string') return fail(draft);
    const key = accountKey(draft);
    const isNewAccount = !seen || key !== accountKey(entry);
    if (
      isNewAccount &&
      others.some(
        (other) =>
          other.username === draft.username &&
          originsOf(other).includes(draft.origin) &&
          accountKey(other) === key,
      )
    )
      return fail(t('duplicateEntry'));
    const save = () =>
      seen
        ? apply({ change: [{ seen, to: draft, lowersScheme: allowsWeaker }] }, plural('changed', 1))
        : saving(() => send('editEntries', { add: [draft] }));
    return busy || run(() => save().then(onClose));
  });

  function use(name: string, value: string) {
    const input = element.current?.elements.namedItem(name);
    if (!element.current || !(input instanceof HTMLInputElement)) return fail(t('noSuchField'));
    input.value = value;
    input.focus();
    setForm({ element: element.current });
  }

  return (
    <Form
      ref={element}
      class="stack"
      onSubmit={onSubmit}
      onInput={({ currentTarget }) => setForm({ element: currentTarget })}
    >
      {error && <Note tone="error">{error}</Note>}
      <AddressField
        label={t('addresses')}
        hint={t('addressHint')}
        defaultValue={originsOf(entry).join(', ')}
      />
      {!ignore && (
        <div class="columns">
          {!isToken && <Field name="username" label={t('username')} defaultValue={entry.username} />}
          <Field
            name="password"
            type="password"
            label={t(isToken ? 'token' : 'password')}
            defaultValue={entry.password}
          />
        </div>
      )}
      <div class="columns three">
        <Field name="name" label={t('optionalName')} defaultValue={entry.name} />
        <Field name="path" label={t('optionalPath')} defaultValue={entry.path} />
        <Field name="realm" label={t('optionalRealm')} defaultValue={entry.realm} />
      </div>
      {!ignore && (typeof current === 'object' ? current : entry).path && (
        <small role="status">{t('pathHint')}</small>
      )}
      <div>
        {!ignore && <Check name="token" label={t('isToken')} checked={isToken} onChange={setToken} />}
        {!ignore && (
          <Check
            name="automatic"
            label={t('automatic')}
            disabled={unasked}
            checked={unasked || automatic}
            onChange={setAutomatic}
          />
        )}
        {!ignore && strongScheme && (
          <Check
            name="weaker"
            label={t('allowWeaker', strongScheme)}
            checked={allowsWeaker}
            onChange={allowWeaker}
          />
        )}
        {!ignore && mayGoUnasked && (
          <Check name="unasked" label={t('unasked')} checked={unasked} onChange={setUnasked} />
        )}
        <Check name="proxy" label={t('isProxy')} defaultChecked={entry.proxy} />
        <Check name="ignore" label={t('isIgnored')} checked={ignore} onChange={setIgnore} />
      </div>
      <TryUrl draft={typeof current === 'object' ? current : undefined} others={rivals} />
      {seen && <Earlier entry={seen} onUse={use} />}
      <div class="row end pinned">
        <button type="button" onClick={onClose}>
          {t('cancel')}
        </button>
        <button type="submit" class="primary">
          {t('save')}
        </button>
      </div>
    </Form>
  );
}
