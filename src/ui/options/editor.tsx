import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { readAddress } from '../../vault/address.ts';
import { accountKey, type Draft, type Entry } from '../../vault/entry.ts';
import { Check, Field, Note, submitting } from '../controls.tsx';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';

export function Editor({ entry, entries, onClose }: { entry: Draft; entries: Entry[]; onClose(): void }) {
  const dialog = useRef<HTMLDialogElement>(null);
  const [revealed, reveal] = useState(false);
  const { error, run, fail } = useAction();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const close = () => dialog.current?.close();

  const onSubmit = submitting((field) => {
    const address = readAddress(field('address'));
    if (!address) return fail(t('row_address'));
    const path =
      field('path')
        .trim()
        .replace(/^(?=[^/])/, '/')
        .replace(/[^!-~]+/gu, encodeURI) || address.path;
    const draft: Draft = {
      ...entry,
      origin: address.origin,
      path,
      realm: field('realm') || undefined,
      username: field('username'),
      password: field('password'),
      automatic: field('automatic') !== '',
      proxy: field('proxy') !== '',
      rejected: undefined,
    };
    // A browser tells a proxy by host and port alone.
    if (draft.proxy)
      draft.origin =
        readAddress(
          `http://${field('address')
            .trim()
            .replace(/^\w+:\/\//, '')}`,
        )?.origin ?? draft.origin;
    if (entries.some((other) => other.id !== entry.id && accountKey(other) === accountKey(draft)))
      return fail(t('duplicateEntry'));
    return run(() => send('putEntries', [draft]).then(close));
  });

  return (
    <dialog ref={dialog} aria-labelledby="editor-title" onClose={onClose}>
      <form class="stack" onSubmit={onSubmit}>
        <h2 id="editor-title">{t(entry.id ? 'editLogin' : 'addLogin')}</h2>
        {error && <Note tone="error">{error}</Note>}
        <Field
          name="address"
          label={t('address')}
          hint={t('addressHint')}
          defaultValue={entry.origin}
          required
        />
        <Field name="username" label={t('username')} defaultValue={entry.username} />
        <Field
          name="password"
          type={revealed ? 'text' : 'password'}
          label={t('password')}
          defaultValue={entry.password}
        />
        <Check name="reveal" label={t('showPassword')} checked={revealed} onChange={reveal} />
        <div class="columns">
          <Field name="path" label={t('optionalPath')} defaultValue={entry.path} />
          <Field name="realm" label={t('optionalRealm')} defaultValue={entry.realm} />
        </div>
        <Check name="automatic" label={t('automatic')} defaultChecked={entry.automatic} />
        <Check name="proxy" label={t('isProxy')} defaultChecked={entry.proxy} />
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
