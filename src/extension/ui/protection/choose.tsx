import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Note } from '../controls.tsx';
import { Check, Field, Form, submitting } from '../fields.tsx';
import { focusFirstEmpty } from '../focus.ts';
import { useAction, useLive } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { createPasskey, mayHavePrf } from './passkey.ts';
import { isShort, problemOfNew } from './passphrase-form.tsx';

interface Props {
  onDone(): void;
  onCancel(): void;
  /** What waits to be saved. */
  children?: ComponentChildren;
}

/** Asks, before anything is saved, how the saved logins are to be protected. */
export function ChooseProtection({ onDone, onCancel, children }: Props) {
  const form = useRef<HTMLFormElement>(null);
  const [length, setLength] = useState(0);
  const [hasPrf] = useLive(mayHavePrf, 'none');
  const { error, busy, run, fail } = useAction();
  useLayoutEffect(() => focusFirstEmpty(form.current), []);

  const onSubmit = submitting((field) => {
    const problem = problemOfNew(field('passphrase'), field('repeat'));
    if (problem) return fail(problem);
    const protect = async () =>
      send('setPassphrase', field('passphrase'), '', field('passkey') ? await createPasskey() : undefined);
    return busy || run(() => protect().then(onDone));
  });

  return (
    <Form ref={form} class="stack" onSubmit={onSubmit}>
      <p class="quiet">{t('protectIntro')}</p>
      {children}
      <Field
        type="password"
        name="passphrase"
        label={t('newPassphrase')}
        onInput={(event) => setLength(event.currentTarget.value.length)}
      />
      <Field type="password" name="repeat" label={t('repeatPassphrase')} />
      {isShort(length) && <Note tone="warning">{t('passphraseShort')}</Note>}
      {hasPrf && <Check name="passkey" label={t('alsoPasskey')} />}
      {error && <Note tone="error">{error}</Note>}
      <div class="row end">
        <button type="button" onClick={onCancel}>
          {t('doNotSave')}
        </button>
        <button type="submit" class="primary" aria-busy={busy}>
          {t('protectAndSave')}
        </button>
      </div>
      <div class="aside">
        <button
          type="button"
          class="link"
          onClick={() => busy || run(() => send('declineProtection').then(onDone))}
        >
          {t('saveUnprotected')}
        </button>
        <p>
          <small>{t('unprotectedMeans')}</small>
        </p>
      </div>
    </Form>
  );
}
