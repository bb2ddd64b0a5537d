import { useCallback, useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { PanelView } from '../../background/messages/handlers.ts';

import { DEFAULT_STORE, PRIVATE_STORE } from '../../session/stores.ts';
import type { LoginView, SpaceView, StuckView } from '../../session/view.ts';
import { Note } from '../controls.tsx';
import { takeFocus } from '../focus.ts';
import { useInterval } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { Details, Realm } from './site-words.tsx';

function TimeLeft({ deadline }: { deadline: number }) {
  const [, setNow] = useState(0);
  useInterval(
    useCallback(() => setNow(Date.now()), []),
    500,
  );
  const seconds = Math.max(0, Math.ceil((deadline - Date.now()) / 1000));
  const two = (number: number) => String(number).padStart(2, '0');
  const minutes = Math.floor(seconds / 60);
  const lead = minutes >= 60 ? `${Math.floor(minutes / 60)}:${two(minutes % 60)}` : minutes;
  return (
    <span class="time" role="timer">
      {t('timeLeft', `${lead}:${two(seconds % 60)}`)}
    </span>
  );
}

export function CurrentLogin({ view, login }: { view: PanelView; login: LoginView }) {
  const logOut = useRef<HTMLButtonElement>(null);
  useLayoutEffect(() => takeFocus(logOut.current), []);
  const offer = view.offers.find(({ key }) => key === login.key);
  return (
    <div class="stack">
      <Realm space={login} />
      <p class="who">
        <bdi>{login.username ? t('loggedInAs', login.username) : t('loggedInAnonymously')}</bdi>
        {login.deadline ? <TimeLeft deadline={login.deadline} /> : null}
      </p>
      {view.status === 'verified' && <Note tone="good">{t('verifiedExplanation')}</Note>}
      {view.forbidden && <Note tone="warning">{t('forbidden')}</Note>}
      {offer && <Details offer={offer} />}
      <div class="row end">
        <button type="button" onClick={() => send('switchUser', view.tabId, login.key)}>
          {t('switchUser')}
        </button>
        <button
          type="button"
          class="primary"
          ref={logOut}
          title={t('logOutLeavesOpen')}
          onClick={() => send('logOut', login.key)}
        >
          {t('logOut')}
        </button>
      </div>
    </div>
  );
}

function Tags({ space: { proxy, store } }: { space: SpaceView }) {
  return (
    <>
      {proxy && <span class="tag">{t('proxyTag')}</span>}
      {store !== DEFAULT_STORE && (
        <span class="tag">{t(store === PRIVATE_STORE ? 'privateTag' : 'containerTag')}</span>
      )}
    </>
  );
}

/** A copy that the browser would not give up. On its own site, the way out has the focus. */
export function Stuck({ space, here }: { space: StuckView; here: boolean }) {
  const button = useRef<HTMLButtonElement>(null);
  // After the form's own effect, which would take the focus.
  useEffect(() => void (here && takeFocus(button.current)), [here]);
  const inChrome = __BUILD__ !== 'firefox';
  const clearable = space.store === DEFAULT_STORE;
  return (
    <Note tone="warning">
      <p>{t(space.proxy && inChrome ? 'stuckProxy' : 'stuck', space.origin)}</p>
      {inChrome && clearable && <p>{t('clearCopyEffect')}</p>}
      {inChrome && (
        <button
          type="button"
          ref={button}
          onClick={() => (clearable ? send('clearCopy', space.key) : send('closePrivateWindows'))}
        >
          {!clearable
            ? t('closePrivateWindows')
            : space.endsWith.length > 0
              ? t('clearCopyAndOthers', space.endsWith.join(', '))
              : t('clearCopy')}
        </button>
      )}
    </Note>
  );
}

/** The logins that the page above does not already show. */
export function OtherLogins({ view: { logins, login: current } }: { view: PanelView }) {
  const others = logins.filter(({ key }) => key !== current?.key);
  if (others.length === 0) return null;
  return (
    <section class="section stack" aria-labelledby="logins">
      <h2 id="logins">{t(current ? 'otherLogins' : 'activeLogins')}</h2>
      <ul class="logins">
        {others.map((login) => (
          <li key={login.key}>
            <div>
              <div class="origin">
                {login.origin} <Tags space={login} />
              </div>
              <small>
                <bdi>{[login.username, login.realm].filter(Boolean).join(' · ')}</bdi>
              </small>
              {login.deadline ? <TimeLeft deadline={login.deadline} /> : null}
              {login.proxy && (
                <p class="caveat">{t(__BUILD__ === 'firefox' ? 'proxyLogOutLeaves' : 'proxyLogOutCloses')}</p>
              )}
            </div>
            <button
              type="button"
              aria-label={t('logOutOf', login.origin)}
              onClick={() => send('logOut', login.key)}
            >
              {t('logOut')}
            </button>
          </li>
        ))}
      </ul>
    </section>
  );
}
