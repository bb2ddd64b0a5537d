import { useState } from 'preact/hooks';
import type { Draft } from '../../vault/entry.ts';
import type { JoinPreview, SyncForm } from '../../vault/sync/join.ts';
import { AccessNote } from '../access-note.tsx';
import { Address, Note } from '../controls.tsx';
import { Field, Form, submitting } from '../fields.tsx';
import { useAction } from '../hooks.ts';
import { isShort, problemOfNew } from '../protection/passphrase-form.tsx';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { EntrySummary } from './entry-summary.tsx';
import { useSaving } from './first-save.tsx';
import { usePaging } from './paging.tsx';

const focus = (form: HTMLFormElement | null): void =>
  queueMicrotask(() => form?.querySelector<HTMLElement>('input, [type=submit]')?.focus());

function Group({ title, entries, open }: { title: string; entries: Draft[]; open?: boolean }) {
  const [page, more] = usePaging(entries);
  if (entries.length === 0) return null;
  return (
    <details open={open}>
      <summary>{title}</summary>
      <ul class="list">
        {page.map((entry) => (
          <li>
            <EntrySummary entry={entry} />
          </li>
        ))}
      </ul>
      {more}
    </details>
  );
}

/** What takes something away is shown unfolded. */
function Changes({ preview: { here, there, conflicts } }: { preview: JoinPreview }) {
  const sent = [...there.added, ...there.changed];
  return (
    <div class="changes">
      <Group title={t('syncAddedHere', here.added.length)} entries={here.added} />
      <Group title={t('syncChangedHere', here.changed.length)} entries={here.changed} />
      <Group title={t('syncRemovedHere', here.removed.length)} entries={here.removed} open />
      <Group title={t('syncSent', sent.length)} entries={sent} />
      <Group title={t('syncRemovedThere', there.removed.length)} entries={there.removed} open />
      <Group title={t('syncConflicts', conflicts.length)} entries={conflicts} open />
    </div>
  );
}

export function SyncSetup({ onDone }: { onDone(): void }) {
  const [step, setStep] = useState<{ form: SyncForm; preview: JoinPreview }>();
  const { error, busy, run, fail } = useAction();
  const saving = useSaving();

  const look = submitting((field) => {
    const form = {
      address: field('address'),
      username: field('username'),
      password: field('password'),
      passphrase: field('passphrase'),
    };
    return busy || run(async () => setStep({ form, preview: await send('previewSync', form) }));
  });

  const turnOn = submitting((field) => {
    if (!step || busy) return undefined;
    const { form, preview } = step;
    const problem = preview.isNew && problemOfNew(form.passphrase, field('repeat'));
    if (problem) return fail(problem);
    return run(async () => {
      const changed = await saving(() => send('turnSyncOn', form, preview.isNew));
      if (changed) setStep({ form, preview: changed });
      else onDone();
    });
  });

  return (
    <section class="card stack">
      <h2>{t('sync')}</h2>
      {/* It stays, hidden, so that Back finds it filled in. */}
      <Form class="stack" hidden={step !== undefined} onSubmit={look}>
        <p class="quiet">{t('syncIntro')}</p>
        <AccessNote text={t('noAccess')} />
        <Field name="address" label={t('syncAddress')} hint={t('syncAddressHint')} required />
        <div class="columns">
          <Field name="username" label={t('username')} />
          <Field name="password" type="password" label={t('syncPassword')} />
        </div>
        <Field
          name="passphrase"
          type="password"
          label={t('syncPassphrase')}
          hint={t('syncPassphraseHint')}
          required
        />
        {error && !step && <Note tone="error">{error}</Note>}
        <div>
          <button type="submit" class="primary" aria-busy={busy}>
            {t('continue')}
          </button>
        </div>
      </Form>
      {step && (
        <Form class="stack" ref={focus} onSubmit={turnOn}>
          <div>
            <p>{t(step.preview.isNew ? 'syncIsNew' : 'syncJoins')}</p>
            <small>
              <Address text={step.preview.url} />
            </small>
          </div>
          <Changes preview={step.preview} />
          {step.preview.isNew && <Field name="repeat" type="password" label={t('syncRepeat')} required />}
          {step.preview.isNew && isShort(step.form.passphrase.length) && (
            <Note tone="warning">{t('passphraseShort')}</Note>
          )}
          {error && <Note tone="error">{error}</Note>}
          <div class="row">
            <button type="submit" class="primary" aria-busy={busy}>
              {t('syncTurnOn')}
            </button>
            <button type="button" onClick={() => run(async () => setStep(undefined))}>
              {t('back')}
            </button>
          </div>
        </Form>
      )}
    </section>
  );
}
