import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Suffixes } from '../../protocol/suffixes.ts';
import { readAddresses, splitLogin } from '../../vault/address.ts';
import {
  accountKey,
  type Draft,
  type Entry,
  isForOneOrigin,
  originsOf,
  takesPassword,
} from '../../vault/entry.ts';
import { AddressField } from '../address-field.tsx';
import { Note } from '../controls.tsx';
import { Check, Field, Form, fieldsOf, submitting } from '../fields.tsx';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { plural, t } from '../text.ts';
import { loadSuffixes, useSuffixes } from './suffixes.ts';
import { TryUrl } from './try-url.tsx';
import { useEdits } from './undo.tsx';

/** The entry as the form has it now, or what is wrong with its addresses. */
function readForm(entry: Draft, field: (name: string) => string, suffixes: Suffixes): Draft | string {
  const [proxy, ignore] = [field('proxy') !== '', field('ignore') !== ''];
  if (splitLogin(field('address'))) return t('loginInAddress');
  const place = readAddresses(field('address'), suffixes, { proxy });
  if ('problem' in place) return t('addressProblem', place.at, t(`row_${place.problem}`));
  const path = field('path')
    .trim()
    .replace(/^(?=[^/])/, '/')
    .replace(/[^!-~]+/gu, encodeURI);
  // The address starts out with no path, so one that stands there is newly typed.
  if (place.path && path && path !== place.path && path !== entry.path)
    return t('twoPaths', place.path, path);
  // An ignored entry has no fields for a login. It keeps the one that it had, for when the box is unticked.
  const kind = (ignore ? entry.kind === 'token' : field('token')) ? ('token' as const) : undefined;
  const { username, password } = ignore
    ? entry
    : { username: field('username'), password: field('password') };
  const unasked = field('unasked') !== '' && !proxy;
  const draft = {
    ...entry,
    ...{ kind, name: field('name').trim() || undefined, unasked: unasked || undefined },
    // A scheme is for one kind.
    scheme: (entry.kind === 'token') === (kind === 'token') ? entry.scheme : undefined,
    ...{ origin: place.origin, moreOrigins: place.moreOrigins, path: place.path ?? (path || undefined) },
    username,
    password,
    realm: field('realm') || undefined,
    ...{ proxy, automatic: unasked || field('automatic') !== '', ignore: ignore || undefined },
    ...{ rejected: undefined, rejectedBy: undefined },
  };
  // What one server accepted says nothing of the others that the entry now covers.
  const widened = isForOneOrigin(entry) && !isForOneOrigin(draft) && takesPassword(entry.scheme ?? '');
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
  const [isToken, setToken] = useState(entry.kind === 'token');
  const [automatic, setAutomatic] = useState(entry.automatic);
  const [unasked, setUnasked] = useState(entry.unasked ?? false);
  // Only a token and Basic have a header that needs no challenge.
  const mayGoUnasked = isToken || entry.kind === 'token' || (entry.scheme ?? 'basic') === 'basic';
  const { error, run, fail } = useAction();
  const apply = useEdits();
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
    const isNewAccount = !entry.id || key !== accountKey(entry);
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
    // Sync may have brought a new password while the form was open.
    const latest = entries.find((each) => each.id === entry.id && accountKey(each) === accountKey(entry));
    const password = latest && draft.password === entry.password ? latest.password : draft.password;
    const put = [{ ...draft, password }];
    return run(() => (entry.id ? apply({ put }, plural('changed', 1)) : send('putEntries', put)).then(close));
  });

  return (
    <dialog ref={dialog} aria-labelledby="editor-title" onClose={onClose}>
      <Form
        class="stack"
        onSubmit={onSubmit}
        onInput={({ currentTarget }) => setForm({ element: currentTarget })}
      >
        <h2 id="editor-title">{t(entry.id ? 'editLogin' : 'addLogin')}</h2>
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
          {!ignore && mayGoUnasked && (
            <Check name="unasked" label={t('unasked')} checked={unasked} onChange={setUnasked} />
          )}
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
      </Form>
    </dialog>
  );
}
