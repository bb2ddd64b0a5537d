import type { ComponentChild } from 'preact';
import { useState } from 'preact/hooks';
import { type Entry, siteUrlOf } from '../../vault/entry.ts';
import { readAddresses } from '../../vault/matching/address.ts';
import { splitLogin } from '../../vault/matching/split-login.ts';
import { AddressField } from '../address-field.tsx';
import { Note } from '../controls.tsx';
import { Field, Form, submitting } from '../fields.tsx';
import { useAction, useEmptyPasswordWarning } from '../hooks.ts';
import { useSaving } from '../options/first-save.tsx';
import { send } from '../send.ts';
import { t } from '../text.ts';

const focus = (button: HTMLButtonElement | null): void => queueMicrotask(() => button?.focus());

const Saved = ({ entry }: { entry: Entry }) => (
  <>
    <h2>{t('welcomeDone')}</h2>
    <Note tone="good">{t('loginSaved')}</Note>
    <div class="row end wrap">
      <a class="button" href="options.html">
        {t('savedLogins')}
      </a>
      {siteUrlOf(entry) && (
        <button type="button" class="primary" ref={focus} onClick={() => send('openSite', entry.id)}>
          {t('openSite')}
        </button>
      )}
    </div>
  </>
);

export function FirstLogin({ isOptional, back }: { isOptional: boolean; back: ComponentChild }) {
  const [saved, setSaved] = useState<Entry>();
  const { error, busy, run, fail } = useAction();
  const saving = useSaving();
  const lacksPassword = useEmptyPasswordWarning();

  const onSubmit = submitting((field) => {
    if (splitLogin(field('address'))) return fail(t('loginInAddress'));
    const place = readAddresses(field('address'));
    if ('problem' in place) return fail(t('addressProblem', place.at, t(`row_${place.problem}`)));
    const { assumed: _, ...addresses } = place;
    const draft = {
      ...addresses,
      proxy: false,
      username: field('username'),
      password: field('password'),
      automatic: true,
    };
    if (lacksPassword(draft)) return fail(t('noPasswordWarning'));
    return (
      busy ||
      run(async () => setSaved((await saving(() => send('editEntries', { add: [draft] }))).steps[0]?.became))
    );
  });

  if (saved) return <Saved entry={saved} />;
  return (
    <Form class="stack" onSubmit={onSubmit}>
      <h2>{t('welcomeFirstLogin')}</h2>
      <p class="quiet">{t(isOptional ? 'welcomeOptional' : 'welcomeLater')}</p>
      <AddressField label={t('address')} hint={t('addressHint')} />
      <div class="columns">
        <Field name="username" label={t('username')} />
        <Field name="password" type="password" label={t('password')} />
      </div>
      {error && <Note tone="error">{error}</Note>}
      <div class="row end wrap">
        <a class="button" href="options.html#importAndExport">
          {t('welcomeImportButton')}
        </a>
        <span class="grow" />
        {back}
        <button type="submit" class="primary">
          {t('save')}
        </button>
      </div>
      <small>{t('welcomePrivacy')}</small>
    </Form>
  );
}
