// The window that asks for the first passphrase, or for the passkey in place of the popup. It closes when it is done.
import { useLayoutEffect } from 'preact/hooks';
import { displayText } from '../../protocol/display-text.ts';
import { addressesOf, type Draft } from '../vault/entry.ts';
import { Address, Note } from './controls.tsx';
import { Fitted } from './fitted.tsx';
import { useAction, useLive } from './hooks.ts';
import { mount } from './mount.ts';
import { ChooseProtection } from './protection/choose.tsx';
import { Unlock } from './protection/unlock.tsx';
import { send } from './send.ts';
import { t } from './text.ts';
import './panel/panel.css';

const tab = new URLSearchParams(location.search).get('tab');
const load = async () => ({ waiting: await send('waitingLogins'), ...(await send('vaultStatus')) });
const close = () => window.close();
const drop = () => send('dropWaiting').then(close);

const Waiting = ({ logins }: { logins: Draft[] }) => (
  <ul class="logins waiting">
    {logins.map((login) => (
      <li>
        <Address text={addressesOf(login)} />
        <small>
          <bdi>{displayText(login.username, 60) || t('token')}</bdi>
        </small>
      </li>
    ))}
  </ul>
);

/** The protection has been chosen, and yet these logins wait: the vault was locked or full just then. */
function SaveWaiting({ logins }: { logins: Draft[] }) {
  const { error, run } = useAction();
  return (
    <>
      <Waiting logins={logins} />
      {error && <Note tone="error">{error}</Note>}
      <div class="row end">
        <button type="button" onClick={drop}>
          {t('doNotSave')}
        </button>
        <button type="button" class="primary" onClick={() => run(() => send('saveWaiting'))}>
          {t('save')}
        </button>
      </div>
    </>
  );
}

function VaultWindow() {
  const [status] = useLive(load);
  const isDone = status && status.state !== 'locked' && status.waiting.length === 0;
  useLayoutEffect(() => void (isDone && close()), [isDone]);
  if (!status || isDone) return null;
  const { state, protection, passkey, waiting } = status;
  return (
    <section class="section stack">
      <header class="row">
        <img src="/icons/closed-48.png" alt="" width="24" height="24" />
        <h1>{t(state === 'locked' ? 'status_locked' : 'protectTitle')}</h1>
      </header>
      {state === 'locked' ? (
        <Unlock passkey={passkey} tabId={tab === null ? undefined : Number(tab)} asks="atOnce" />
      ) : protection === 'undecided' ? (
        <ChooseProtection onDone={close} onCancel={drop}>
          <Waiting logins={waiting} />
        </ChooseProtection>
      ) : (
        <SaveWaiting logins={waiting} />
      )}
    </section>
  );
}

addEventListener('keydown', ({ key }) => key === 'Escape' && close());
mount(
  'name',
  <Fitted>
    <VaultWindow />
  </Fitted>,
);
