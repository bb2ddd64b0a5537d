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
import { readForm, sendingOf } from './editor-form.ts';
import { noteTyped, startOf, type Typed } from './editor-state.ts';
import { useSaving } from './first-save.tsx';
import { TryUrl } from './try-url.tsx';
import { useEdits } from './undo.tsx';

const BLANK: Draft = { origin: '', proxy: false, username: '', password: '', automatic: false };

/** The schemes that are stronger than Basic. */
const SCHEME_NAMES: Record<string, string> = { ntlm: 'NTLM', digest: 'Digest', mutual: 'Mutual' };

interface Props {
  /** The entry as it was when the editor opened. Only what the user changes in it is saved. None for a new one. */
  seen?: Entry;
  typed: Typed;
  entries: Entry[];
  managed: Entry[];
  onClose(): void;
}

export function Editor({ onClose, ...props }: Props) {
  const [isWarned, setWarned] = useState(false);
  function onEscape(event: Event): void {
    if (isWarned || props.typed.size === 0) return;
    event.preventDefault();
    setWarned(true);
  }
  return (
    <Dialog title={t(props.seen ? 'editLogin' : 'addLogin')} onClose={onClose} onEscape={onEscape}>
      {(close) => (
        <>
          {isWarned && <Note tone="warning">{t('escapeDiscards')}</Note>}
          <EditorForm {...props} onClose={close} />
        </>
      )}
    </Dialog>
  );
}

function EditorForm({ seen, typed, entries, managed, onClose }: Props) {
  const [atStart] = useState(() => new Map(typed));
  const entry = seen ? draftOf(seen) : BLANK;
  const element = useRef<HTMLFormElement>(null);
  const [form, setForm] = useState<{ element: HTMLFormElement }>();
  const [ignore, setIgnore] = useState(startOf(atStart, 'ignore', entry.ignore ?? false));
  const [isToken, setToken] = useState(startOf(atStart, 'token', entry.kind === 'token'));
  const [automatic, setAutomatic] = useState(startOf(atStart, 'automatic', entry.automatic));
  const [unasked, setUnasked] = useState(startOf(atStart, 'unasked', entry.unasked ?? false));
  const [allowsWeaker, allowWeaker] = useState(startOf<boolean>(atStart, 'weaker', false));
  const strongScheme = isToken ? undefined : SCHEME_NAMES[entry.scheme ?? ''];
  // Only a token and Basic have a header that needs no challenge.
  const mayGoUnasked = !strongScheme || allowsWeaker;
  const { error, busy, run, fail } = useAction();
  const apply = useEdits();
  const saving = useSaving();
  const others = useMemo(() => entries.filter(({ id }) => id !== seen?.id), [entries, seen]);
  const rivals = useMemo(() => [...managed, ...others], [managed, others]);
  const current = form && readForm(entry, fieldsOf(form.element));

  const onSubmit = submitting(async (field) => {
    const draft = readForm(entry, field);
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
    noteTyped(typed, input);
    setForm({ element: element.current });
  }

  return (
    <Form
      ref={element}
      class="stack"
      onSubmit={onSubmit}
      onInput={({ target, currentTarget }) => {
        noteTyped(typed, target as HTMLInputElement);
        setForm({ element: currentTarget });
      }}
    >
      {error && <Note tone="error">{error}</Note>}
      <AddressField
        label={t('addresses')}
        hint={t('addressHint')}
        defaultValue={startOf(atStart, 'address', originsOf(entry).join(', '))}
      />
      {!ignore && (
        <div class="columns">
          {!isToken && (
            <Field
              name="username"
              label={t('username')}
              defaultValue={startOf(atStart, 'username', entry.username)}
            />
          )}
          <Field
            name="password"
            type="password"
            label={t(isToken ? 'token' : 'password')}
            defaultValue={startOf(atStart, 'password', entry.password)}
          />
        </div>
      )}
      {isToken && !ignore && (
        <Field
          name="header"
          label={t('optionalHeader')}
          hint={t('headerHint')}
          defaultValue={startOf(atStart, 'header', sendingOf(entry))}
        />
      )}
      <div class="columns three">
        <Field name="name" label={t('optionalName')} defaultValue={startOf(atStart, 'name', entry.name)} />
        <Field name="path" label={t('optionalPath')} defaultValue={startOf(atStart, 'path', entry.path)} />
        <Field
          name="realm"
          label={t('optionalRealm')}
          defaultValue={startOf(atStart, 'realm', entry.realm)}
        />
      </div>
      {!ignore && (typeof current === 'object' ? current : entry).path && (
        <small role="status">{t('pathHint')}</small>
      )}
      {!ignore && (
        <Field
          name="pages"
          label={t('optionalPages')}
          hint={t('pagesHint')}
          defaultValue={startOf(atStart, 'pages', entry.pages?.join(', '))}
        />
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
        <Check name="proxy" label={t('isProxy')} defaultChecked={startOf(atStart, 'proxy', entry.proxy)} />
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
