import { useMemo, useRef, useState } from 'preact/hooks';
import { accountKey, type Draft, draftOf, type Entry, originsOf, repeats } from '../../vault/entry.ts';
import { AddressField } from '../address-field.tsx';
import { Note } from '../controls.tsx';
import { Check, Field, Form, fieldsOf, submitting } from '../fields.tsx';
import { useAction, useEmptyPasswordWarning } from '../hooks.ts';
import { send } from '../send.ts';
import { plural, t } from '../text.ts';
import { Dialog } from './dialog.tsx';
import { Earlier } from './earlier.tsx';
import { KINDS, kindOf, readForm, sendingOf } from './editor-form.ts';
import { noteTyped, type Typed, valueIn } from './editor-state.ts';
import { useSaving } from './first-save.tsx';
import { TryUrl } from './try-url.tsx';
import { useEdits } from './undo.tsx';

const BLANK: Draft = { origin: '', proxy: false, username: '', password: '', automatic: true };

/** The schemes that are stronger than Basic. */
const SCHEME_NAMES: Record<string, string> = { ntlm: 'NTLM', digest: 'Digest', mutual: 'Mutual' };

interface Props {
  /** The version of the entry that the editor shows. Only what the user changes in it is saved. None for a new one. */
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
  const entry = seen ? draftOf(seen) : BLANK;
  const element = useRef<HTMLFormElement>(null);
  const [form, setForm] = useState<{ element: HTMLFormElement }>();
  const ignore = valueIn(typed, 'ignore', entry.ignore ?? false);
  const kind = valueIn(typed, 'kind', kindOf(entry));
  const isToken = kind === 'token';
  // What limits or widens the login in unusual ways is shown from the start.
  const [isAdvanced, setAdvanced] = useState(
    Boolean(entry.ignore || entry.path || entry.pages || entry.header || typed.size > 0),
  );
  const lacksPassword = useEmptyPasswordWarning();
  const automatic = valueIn(typed, 'automatic', entry.automatic);
  const unasked = valueIn(typed, 'unasked', entry.unasked ?? false);
  const allowsWeaker = valueIn<boolean>(typed, 'weaker', false);
  const strongScheme = isToken ? undefined : SCHEME_NAMES[entry.scheme ?? ''];
  // Only a token and Basic have a header that needs no challenge.
  const mayGoUnasked = kind !== 'proxy' && (!strongScheme || allowsWeaker);
  const { error, busy, run, fail } = useAction();
  const apply = useEdits();
  const saving = useSaving();
  const others = useMemo(() => entries.filter(({ id }) => id !== seen?.id), [entries, seen]);
  const isDeleted = seen !== undefined && others.length === entries.length;
  const rivals = useMemo(() => [...managed, ...others], [managed, others]);
  const current = form && readForm(entry, fieldsOf(form.element));

  const onSubmit = submitting((field) => {
    const draft = readForm(entry, field);
    if (typeof draft === 'string') return fail(draft);
    const wasSo = seen?.password === '' && seen.automatic;
    if (!draft.ignore && !wasSo && lacksPassword(draft)) return fail(t('noPasswordWarning'));
    const isNew = !seen || isDeleted;
    const isNewAccount = isNew || accountKey(draft) !== accountKey(entry);
    if (isNewAccount && others.some((other) => repeats(draft, other))) return fail(t('duplicateEntry'));
    const save = () =>
      isNew
        ? saving(() => send('editEntries', { add: [draft] }))
        : apply({ change: [{ seen, to: draft, lowersScheme: allowsWeaker }] }, plural('changed', 1));
    return busy || run(() => save().then(onClose));
  });

  function use(name: string, value: string) {
    const input = element.current?.elements.namedItem(name);
    if (!element.current || !(input instanceof HTMLInputElement)) return fail(t('noSuchField'));
    input.closest('details')?.toggleAttribute('open', true);
    input.value = value;
    input.focus();
    noteTyped(typed, input);
    setForm({ element: element.current });
  }

  const text = (name: string, label: string, saved?: string, hint?: string) => (
    <Field name={name} label={label} hint={hint} defaultValue={valueIn(typed, name, saved)} />
  );
  const nameField = text('name', t('optionalName'), entry.name);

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
      {isDeleted && !busy && <Note tone="warning">{t('deletedMeanwhile')}</Note>}
      {error && <Note tone="error">{error}</Note>}
      <fieldset class="segments" aria-label={t('kindOfLogin')}>
        {KINDS.map((each) => (
          <label key={each}>
            <input type="radio" name="kind" value={each} checked={kind === each} />
            {t(each === 'proxy' ? 'proxyTag' : each)}
          </label>
        ))}
      </fieldset>
      <AddressField
        autofocus
        label={t('address')}
        hint={t(kind === 'proxy' ? 'proxyAddressHint' : 'addressHint')}
        defaultValue={valueIn(typed, 'address', originsOf(entry).join(', '))}
      />
      {!ignore && (
        <div class="columns">
          {isToken && nameField}
          {!isToken && text('username', t('username'), entry.username)}
          <Field
            name="password"
            type="password"
            label={t(isToken ? 'token' : 'password')}
            defaultValue={valueIn(typed, 'password', entry.password)}
          />
        </div>
      )}
      <details class="folded" open={isAdvanced} onToggle={(event) => setAdvanced(event.currentTarget.open)}>
        <summary>{t('advanced')}</summary>
        <div class="stack">
          <div class="columns three">
            {(!isToken || ignore) && nameField}
            {text('path', t('optionalPath'), entry.path)}
            {text('realm', t('optionalRealm'), entry.realm)}
          </div>
          {!ignore && (typeof current === 'object' ? current : entry).path && (
            <small role="status">{t('pathHint')}</small>
          )}
          {!ignore && isToken && text('header', t('optionalHeader'), sendingOf(entry), t('headerHint'))}
          {!ignore && text('pages', t('optionalPages'), entry.pages?.join(', '), t('pagesHint'))}
          <div>
            {!ignore && (
              <Check
                name="automatic"
                label={t('automatic')}
                disabled={unasked}
                checked={unasked || automatic}
              />
            )}
            {!ignore && strongScheme && (
              <Check name="weaker" label={t('allowWeaker', strongScheme)} checked={allowsWeaker} />
            )}
            {!ignore && mayGoUnasked && <Check name="unasked" label={t('unasked')} checked={unasked} />}
            <Check name="ignore" label={t('isIgnored')} checked={ignore} />
          </div>
          <TryUrl draft={typeof current === 'object' ? current : undefined} others={rivals} />
        </div>
      </details>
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
