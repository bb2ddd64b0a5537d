import { useEffect, useRef } from 'preact/hooks';
import type { LoginView, PanelView, SpaceView, StuckView } from '../../background/messages/types.ts';
import { DEFAULT_STORE, PRIVATE_STORE } from '../../session/stores.ts';
import { grouped } from '../../vault/grouped.ts';
import { Address, Note } from '../controls.tsx';
import { takeFocus } from '../focus.ts';
import { send } from '../send.ts';
import { plural, t } from '../text.ts';
import { EndLoan } from './calls.tsx';
import { SaveForm } from './save-form.tsx';
import { TimeLeft } from './time-left.tsx';

/** A proxy's login, and NTLM's, hold for a connection. */
export function ConnectionsCaveat({ login: { proxy, scheme } }: { login: LoginView }) {
  if (!proxy && scheme !== 'ntlm') return null;
  return <p class="caveat">{t(__BUILD__ === 'firefox' ? 'proxyLogOutLeaves' : 'proxyLogOutCloses')}</p>;
}

function Tags({ space: { proxy, store } }: { space: Pick<SpaceView, 'proxy' | 'store'> }) {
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

/** A saved login that other tabs' pages use for their calls. */
function OtherLoan({ loans, patterns }: { loans: PanelView['otherLoans'] } & Pick<PanelView, 'patterns'>) {
  const [first] = loans;
  if (!first) return null;
  const { tabId, origin, savedId, store } = first;
  const place = (loans.some((loan) => loan.origin !== origin) && patterns[savedId]) || origin;
  return (
    <li>
      <div class="row">
        <div class="grow">
          <Address text={place} /> <Tags space={{ proxy: false, store }} />
          <small>{t('usedByCalls')}</small>
        </div>
        <EndLoan {...{ tabId, origin, place }} />
      </div>
    </li>
  );
}

/** The logins that the page above does not already show, folded into one line. Those of one saved pattern are one row. */
export function OtherLogins({ view }: { view: PanelView }) {
  const { logins, login: current, patterns } = view;
  const rows = new Map<string, [LoginView, ...LoginView[]]>();
  for (const login of logins.filter(({ key }) => key !== current?.key)) {
    const id = patterns[login.savedId ?? ''] ? `${login.store} ${login.savedId}` : login.key;
    rows.get(id)?.push(login) ?? rows.set(id, [login]);
  }
  const lent = grouped(view.otherLoans, ({ store, savedId }) => `${store} ${savedId}`);
  if (rows.size + lent.size === 0) return null;
  const sites = new Set([...[...rows.values()].flat(), ...view.otherLoans].map(({ origin }) => origin));
  return (
    <details class="others">
      <summary>{plural(current ? 'otherLogins' : 'activeLogins', sites.size)}</summary>
      <ul class="logins">
        {[...rows].map(([id, [login, ...more]]) => {
          const place = (more.length > 0 && patterns[login.savedId ?? '']) || login.origin;
          return (
            <li key={id}>
              <div class="row">
                <div class="grow">
                  <Address text={place} /> <Tags space={login} />
                  <small>
                    <bdi>
                      {[login.username, more.length > 0 ? t('hostCount', more.length + 1) : login.realm]
                        .filter(Boolean)
                        .join(' · ')}
                    </bdi>
                  </small>
                  {login.deadline && more.length === 0 ? <TimeLeft deadline={login.deadline} /> : null}
                </div>
                <button
                  type="button"
                  aria-label={t('logOutOf', place)}
                  onClick={() => send('logOut', login.key, ...more.map(({ key }) => key))}
                >
                  {t('logOut')}
                </button>
              </div>
              <ConnectionsCaveat login={login} />
              {login.proxy && <SaveForm view={view} of={login.key} />}
            </li>
          );
        })}
        {[...lent].map(([id, loans]) => (
          <OtherLoan key={id} loans={loans} patterns={patterns} />
        ))}
      </ul>
      <button type="button" class="link" onClick={() => send('logOutOfEverything')}>
        {t('logOutOfEverything')}
      </button>
    </details>
  );
}
