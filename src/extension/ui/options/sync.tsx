import { useState } from 'preact/hooks';
import type { SyncProblem } from '../../vault/sync/status.ts';
import { Address, Note } from '../controls.tsx';
import { Field, Form, submitting } from '../fields.tsx';
import { useAction, useLive } from '../hooks.ts';
import { PassphraseForm } from '../protection/passphrase-form.tsx';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { timeInWords } from './history-parts.tsx';
import { SyncSetup } from './sync-setup.tsx';

const load = () => send('syncState');

/** The problems that a secret from the user mends. */
const SECRETS = {
  syncLogin: { name: 'password', label: 'syncPassword', message: 'setSyncPassword' },
  syncReplaced: { name: 'passphrase', label: 'newSyncPassphrase', message: 'enterSyncPassphrase' },
} as const;

/** A remedy is an action of its own, since it can come up while "Sync now" is still at work. */
function Problem({ problem, onMended }: { problem: SyncProblem; onMended(): void }) {
  const { error, busy, run } = useAction();
  const mend = (work: () => Promise<unknown>) => busy || run(() => work().then(onMended));
  const secret = problem === 'syncLogin' || problem === 'syncReplaced' ? SECRETS[problem] : undefined;
  return (
    <>
      <Note tone="error">
        <p>
          {t(`problem_${problem}`)} {t('syncGoesOn')}
        </p>
        {problem === 'syncDamaged' && (
          <button type="button" aria-busy={busy} onClick={() => mend(() => send('setSyncFileAside'))}>
            {t('syncSetAside')}
          </button>
        )}
      </Note>
      {secret && (
        <Form
          class="row bottom"
          onSubmit={submitting((field) => mend(() => send(secret.message, field(secret.name))))}
        >
          <Field type="password" name={secret.name} label={t(secret.label)} required />
          <button type="submit" class="primary" aria-busy={busy}>
            {t('save')}
          </button>
        </Form>
      )}
      {error && <Note tone="error">{error}</Note>}
    </>
  );
}

export function Sync({ allowed }: { allowed: boolean }) {
  const [state, refresh] = useLive(load);
  if (state === undefined) return null;
  if (state)
    return (
      <>
        <SyncIsOn state={state} allowed={allowed} refresh={refresh} />
        {allowed && state.problem !== 'syncReplaced' && <ChangePassphrase />}
      </>
    );
  return allowed ? <SyncSetup onDone={refresh} /> : <Note>{t('problem_syncForbidden')}</Note>;
}

type SyncState = NonNullable<Awaited<ReturnType<typeof load>>>;

function SyncIsOn({ state, allowed, refresh }: { state: SyncState; allowed: boolean; refresh(): void }) {
  const { error, busy, run } = useAction();
  const leaving = useAction();
  const turnOff = () => send('turnSyncOff').then(refresh);

  /** The latest changes go out first. Resolves to a warning if they cannot. */
  async function syncAndTurnOff(): Promise<string | undefined> {
    if (allowed && (await send('syncNow').then(load))?.problem) return t('syncFailedBeforeOff');
    return void (await turnOff());
  }

  const { url, username, workedAt } = state;
  const problem = allowed ? state.problem : 'syncForbidden';
  return (
    <section class="card stack">
      <h2>{t('sync')}</h2>
      <div>
        <p role="status">{workedAt ? t('syncedAt', timeInWords(workedAt)) : t('syncedNever')}</p>
        <small>
          <Address text={url} />
        </small>
        <p class="quiet">
          <small>
            <bdi>{username}</bdi>
          </small>
        </p>
      </div>
      {problem && <Problem key={problem} problem={problem} onMended={refresh} />}
      {error && <Note tone="error">{error}</Note>}
      <div class="row">
        {allowed && (
          <button
            type="button"
            aria-busy={busy}
            onClick={() => busy || run(() => send('syncNow').then(refresh))}
          >
            {t('syncNow')}
          </button>
        )}
        <button
          type="button"
          aria-busy={leaving.busy}
          onClick={() => leaving.busy || leaving.runChecked(syncAndTurnOff)}
        >
          {t('syncTurnOff')}
        </button>
      </div>
      {(leaving.busy || leaving.error) && (
        <Note tone={leaving.error ? 'warning' : 'info'}>
          <p>{leaving.error ?? t('syncBeforeOff')}</p>
          <button type="button" onClick={() => run(turnOff)}>
            {t('syncTurnOffAnyway')}
          </button>
        </Note>
      )}
      <small>{t('syncOffHint')}</small>
    </section>
  );
}

function ChangePassphrase() {
  const [isChanged, setChanged] = useState(false);
  async function change(passphrase: string): Promise<void> {
    setChanged(false);
    await send('changeSyncPassphrase', passphrase);
    setChanged(true);
  }
  return (
    <details class="card folded">
      <summary>{t('changeSyncPassphrase')}</summary>
      <div class="stack">
        <p class="quiet">{t('changeSyncPassphraseIntro')}</p>
        <PassphraseForm action={t('changePassphrase')} onSubmit={change} />
        {isChanged && <Note tone="good">{t('syncPassphraseChanged')}</Note>}
      </div>
    </details>
  );
}
