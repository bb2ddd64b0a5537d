import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { curlWaitsFor401 } from '../../../protocol/curl.ts';
import { displayText } from '../../../protocol/display-text.ts';
import type { LoginView, PanelView } from '../../background/messages/types.ts';
import { Address, Note } from '../controls.tsx';
import { CopyButton } from '../copy-button.tsx';
import { Check } from '../fields.tsx';
import { takeFocus } from '../focus.ts';
import { Unlock } from '../protection/unlock.tsx';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { Credentials } from './credentials.tsx';
import { Warnings } from './login-form.tsx';
import { ConnectionsCaveat } from './logins.tsx';
import { Details, Realm } from './site-words.tsx';
import { TimeLeft } from './time-left.tsx';

export function CurrentLogin({
  view,
  login,
  showsUnlock,
}: {
  view: PanelView;
  login: LoginView;
  showsUnlock: boolean;
}) {
  // While the saved logins are locked, a switch begins with the passphrase.
  const [step, setStep] = useState<'unlock' | 'type' | undefined>(
    view.draft?.form.endsWith(login.key) ? 'type' : undefined,
  );
  const waitsForUnlock = view.vault === 'locked' && !showsUnlock && step !== 'type';
  const { tabId, switchOffer, status } = view;
  const logOut = useRef<HTMLButtonElement>(null);
  useLayoutEffect(() => {
    // The server may accept the login while the user types the passphrase, whose first space would then log out.
    const isTyping = document.activeElement instanceof HTMLInputElement;
    // A half-filled form has the focus too.
    if (!isTyping && !view.draft) takeFocus(logOut.current);
  }, []);
  const offer = view.offers.find(({ key }) => key === login.key);
  const isCurrent = ({ id, username }: { id: string; username: string }) =>
    id === login.savedId ||
    (username !== '' && displayText(username.normalize(), 60) === login.username?.normalize());
  const curlWorks = login.scheme !== 'mutual' && !(switchOffer?.optional && curlWaitsFor401(login.scheme));
  const others = (view.accounts[login.key] ?? []).filter((account) => !isCurrent(account));
  return (
    <>
      <div class="row who">
        <p class="grow">
          <bdi>{login.username ? t('loggedInAs', login.username) : t('loggedInAnonymously')}</bdi>{' '}
          {status === 'verified' && (
            <span class="tag good" title={t('verifiedExplanation')}>
              {t('verifiedTag')}
            </span>
          )}
          {login.deadline ? <TimeLeft deadline={login.deadline} /> : null}
        </p>
        <button
          type="button"
          class="primary"
          data-step
          ref={logOut}
          title={t('logOutLeavesOpen')}
          onClick={() => send('logOut', login.key)}
        >
          {t('logOut')}
        </button>
      </div>
      {status === 'unsaved' && <Note tone="warning">{t('notSaved')}</Note>}
      {view.borrowed && (
        <p class="quiet">
          {t('wasSavedFor')} <Address text={view.borrowed.addresses} />
        </p>
      )}
      {view.forbidden && <Note tone="warning">{t('forbidden')}</Note>}
      <ConnectionsCaveat login={login} />
      {offer && <Details offer={offer} />}
      {switchOffer && others.length > 0 && <Warnings offer={switchOffer} view={view} />}
      {waitsForUnlock && step && <Unlock passkey={view.passkey} tabId={tabId} asks="inWindow" />}
      {waitsForUnlock && (
        <div>
          <button type="button" class="link" data-step onClick={() => setStep(step ? 'type' : 'unlock')}>
            {t(step ? 'skipUnlock' : 'switchUser')}
          </button>
        </div>
      )}
      {switchOffer && !waitsForUnlock && (
        <Credentials view={view} offer={switchOffer} accounts={others} isOpen={step === 'type'}>
          <div class="on-switch" data-shown={others.length > 0}>
            <Check
              name="clearCookies"
              label={t('clearCookiesOnSwitch')}
              checked={view.clearsCookies}
              onChange={(clearCookiesOnSwitch) =>
                send('changeSettings', { clearCookiesOnSwitch }, login.origin)
              }
            />
          </div>
        </Credentials>
      )}
      <div class="row about">
        <Realm space={login} />
        {view.mayCopy && (
          <CopyButton
            icon="copy"
            label={t(switchOffer?.fields === 'password' ? 'copyPassword' : 'copyToken')}
            read={() => send('toCopy', tabId, 'password')}
          />
        )}
        {view.mayCopy && curlWorks && (
          <CopyButton icon="terminal" label={t('copyCurl')} read={() => send('toCopy', tabId, 'curl')} />
        )}
      </div>
    </>
  );
}
