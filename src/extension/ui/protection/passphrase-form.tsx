import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { Note } from '../controls.tsx';
import { Field, Form, submitting } from '../fields.tsx';
import { useAction } from '../hooks.ts';
import { t } from '../text.ts';

const MIN_LENGTH = 8;
const ADVISED_LENGTH = 14;

export const isShort = (length: number): boolean => length >= MIN_LENGTH && length < ADVISED_LENGTH;

export function problemOfNew(passphrase: string, repeated: string): string | undefined {
  if (passphrase.length < MIN_LENGTH) return t('passphraseTooShort', MIN_LENGTH);
  return passphrase === repeated ? undefined : t('passphrasesDiffer');
}

/** Asks for a new passphrase twice, since a slip in one cannot be undone. */
export function PassphraseForm({
  label = t('newPassphrase'),
  action,
  onSubmit,
  children,
}: {
  label?: string;
  action: string;
  onSubmit(passphrase: string): Promise<unknown>;
  /** Further fields, which come first. */
  children?: ComponentChildren;
}) {
  const { error, busy, run, fail } = useAction();
  const [length, setLength] = useState(0);
  const submit = submitting((field, form) => {
    const passphrase = field('passphrase');
    const problem = problemOfNew(passphrase, field('repeat'));
    if (problem) return fail(problem);
    return (
      busy ||
      run(() =>
        onSubmit(passphrase)
          .then(() => form.reset())
          .then(() => setLength(0)),
      )
    );
  });
  return (
    <Form class="stack" onSubmit={submit}>
      {children}
      <div class="row bottom wrap">
        <Field
          type="password"
          name="passphrase"
          label={label}
          onInput={(event) => setLength(event.currentTarget.value.length)}
        />
        <Field type="password" name="repeat" label={t('repeatPassphrase')} />
        <button type="submit" class="primary" aria-busy={busy}>
          {action}
        </button>
      </div>
      {isShort(length) && <Note tone="warning">{t('passphraseShort')}</Note>}
      {error && <Note tone="error">{error}</Note>}
    </Form>
  );
}
