import { useState } from 'preact/hooks';
import { Note } from '../controls.tsx';
import { Field, Form, submitting } from '../fields.tsx';
import { useAction, useLive } from '../hooks.ts';
import { send } from '../send.ts';
import { plural, t } from '../text.ts';
import { useSaving } from './first-save.tsx';

const load = () => send('vaultsAside');

/** The way back from "Start with an empty list". */
export function SetAside() {
  const [vaults = [], refresh] = useLive(load, 'none');
  const [count, setCount] = useState<number>();
  const { error, busy, run } = useAction();
  const saving = useSaving();
  if (vaults.length === 0 && count === undefined) return null;
  const bringBack = (at: number) =>
    submitting((field) =>
      run(() =>
        saving(() => send('bringBack', at, field('oldPassphrase')))
          .then(setCount)
          .then(refresh),
      ),
    );
  return (
    <section class="card stack">
      <h2>{t('setAside')}</h2>
      {vaults.map(({ at, hasPassphrase }) => (
        <Form key={at} class="stack" onSubmit={bringBack(at)}>
          <p class="quiet">{t('setAsideAt', new Date(at).toLocaleString(t('language')))}</p>
          <div class="row bottom">
            {hasPassphrase && <Field type="password" name="oldPassphrase" label={t('oldPassphrase')} />}
            <button type="submit" aria-busy={busy}>
              {t('bringBack')}
            </button>
          </div>
        </Form>
      ))}
      {error && <Note tone="error">{error}</Note>}
      {count !== undefined && <Note tone="good">{plural('broughtBack', count)}</Note>}
    </section>
  );
}
