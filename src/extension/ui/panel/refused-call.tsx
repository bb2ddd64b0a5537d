import { useState } from 'preact/hooks';
import { originOf } from '../../../protocol/origin.ts';
import type { Account, PanelView } from '../../background/messages/types.ts';
import { Note } from '../controls.tsx';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { labelOf } from './accounts.tsx';
import { CallLogin } from './call-login.tsx';

const labelOfEntering = (isToken: boolean, replaces?: Account): string =>
  isToken
    ? t(replaces ? 'replaceToken' : 'addToken')
    : replaces
      ? t('replacePassword', labelOf(replaces))
      : t('addPassword');

/** One origin's refusal of the page's call: what the call had, and the logins that the next one could have. */
export function RefusedCall({
  view,
  refusal: { url, status, carried, failed, hasOwnLogin, asksForBasic },
}: {
  view: PanelView;
  refusal: PanelView['calls']['refused'][number];
}) {
  const { tabId, origin: page, allowSaving } = view;
  const [isEntering, setEntering] = useState(false);
  const { error, runChecked } = useAction();
  const origin = originOf(url);
  const { lent = [], others = [] } = view.callAccounts[origin] ?? {};
  const missed = !carried && lent.length > 0;
  const hasNone = !carried && lent.length + others.length === 0 && view.vault === 'open';
  const next = carried
    ? 'callRefusedLogin'
    : missed
      ? hasOwnLogin
        ? 'callOwnLogin'
        : 'callAgain'
      : failed
        ? 'callRefusedBefore'
        : hasNone && 'callHasNoLogin';
  const accounts = allowSaving && !missed ? others : [];
  const replaces = [...lent, ...others].find(({ id, managed }) => id === failed && !managed);
  const isToken = replaces ? !replaces.username : !asksForBasic;
  const mayEnter = allowSaving && !view.private && (hasNone || replaces !== undefined);
  const lend = (id: string) =>
    runChecked(() =>
      send('lend', tabId, page, origin, id).then((problem) => problem && t(`problem_${problem}`)),
    );
  return (
    <>
      <Note tone={failed ? 'warning' : 'info'}>
        <p>
          {t('callRefused', origin.replace(/^https:\/\//, ''), String(status))} {next && t(next)}
        </p>
        {mayEnter && isEntering ? (
          <CallLogin {...{ tabId, page, origin, isToken, replaces }} onDone={() => setEntering(false)} />
        ) : (
          (mayEnter || accounts.length > 0) && (
            <div class="row wrap">
              {mayEnter && (
                <button type="button" onClick={() => setEntering(true)}>
                  <bdi>{labelOfEntering(isToken, replaces)}</bdi>
                </button>
              )}
              {accounts.map((account) => (
                <button key={account.id} type="button" onClick={() => lend(account.id)}>
                  <bdi>{t('lendLogin', labelOf(account))}</bdi>
                </button>
              ))}
            </div>
          )
        )}
      </Note>
      {error && <Note tone="error">{error}</Note>}
    </>
  );
}
