import type { SyncProblem } from '../../vault/sync/status.ts';
import { Address, Note } from '../controls.tsx';
import { Field, Form, submitting } from '../fields.tsx';
import { useAction, useLive } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { SyncSetup } from './sync-setup.tsx';

const load = () => send('syncState');

/** A remedy is an action of its own, since it can come up while "Sync now" is still at work. */
function Problem({ problem, onMended }: { problem: SyncProblem; onMended(): void }) {
  const { error, busy, run } = useAction();
  const mend = (work: () => Promise<unknown>) => busy || run(() => work().then(onMended));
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
      {problem === 'syncLogin' && (
        <Form
          class="row bottom"
          onSubmit={submitting((field) => mend(() => send('setSyncPassword', field('password'))))}
        >
          <Field type="password" name="password" label={t('syncPassword')} required />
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
  if (state) return <SyncIsOn state={state} allowed={allowed} refresh={refresh} />;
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
        <p role="status">
          {workedAt
            ? t(
                'syncedAt',
                new Date(workedAt).toLocaleString(t('language'), { dateStyle: 'medium', timeStyle: 'short' }),
              )
            : t('syncedNever')}
        </p>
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
