import { originOf } from '../../../protocol/origin.ts';
import type { PanelView } from '../../background/messages/types.ts';
import { Address, Note } from '../controls.tsx';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { labelOf } from './accounts.tsx';
import { CallToken } from './call-token.tsx';

/** The page's fetches to other origins: those that carry a saved login, and those that were refused. */
export function Calls({ view }: { view: PanelView }) {
  const { tabId, origin: page, calls, callAccounts } = view;
  const { error, runChecked } = useAction();
  const lent = new Set(calls.loans.map(({ origin }) => origin));
  const lend = (origin: string, id: string) =>
    runChecked(() =>
      send('lend', tabId, page, origin, id).then((problem) => problem && t(`problem_${problem}`)),
    );
  return (
    <>
      {[...lent].map((origin) => (
        <div key={origin} class="row">
          <div class="grow">
            <Address text={origin} />
            <p class="quiet">
              <bdi>{t('callsCarry', (callAccounts[origin] ?? []).map(labelOf).join(', '))}</bdi>
            </p>
          </div>
          <button
            type="button"
            aria-label={t('logOutOf', origin)}
            onClick={() => send('endLoan', tabId, origin)}
          >
            {t('logOut')}
          </button>
        </div>
      ))}
      {calls.refused.map(({ url, status, carried, asksForBasic }) => {
        const origin = originOf(url);
        const accounts = lent.has(origin) || !view.allowSaving ? [] : (callAccounts[origin] ?? []);
        const hasNone = !carried && !lent.has(origin) && accounts.length === 0 && view.vault === 'open';
        const next = carried
          ? 'callRefusedLogin'
          : lent.has(origin)
            ? 'callAgain'
            : hasNone && 'callHasNoLogin';
        const token = callAccounts[origin]?.find(
          ({ id, username, managed }) => id === carried && !username && !managed,
        );
        const takesToken = view.allowSaving && !view.private && !asksForBasic && (hasNone || token);
        return (
          <Note key={origin} tone={carried ? 'warning' : 'info'}>
            <p>
              {t('callRefused', origin.replace(/^https:\/\//, ''), String(status))} {next && t(next)}
            </p>
            {accounts.map((account) => (
              <button key={account.id} type="button" onClick={() => lend(origin, account.id)}>
                <bdi>{t('lendLogin', labelOf(account))}</bdi>
              </button>
            ))}
            {takesToken && (
              <CallToken key={page} tabId={tabId} page={page} origin={origin} replaces={token?.id} />
            )}
          </Note>
        );
      })}
      {error && <Note tone="error">{error}</Note>}
    </>
  );
}

/** Hearing every fetch would slow every page, so it takes the user's word. */
export const HearCalls = ({ view: { tabId, calls } }: { view: PanelView }) =>
  calls.hearsAll ? (
    <p class="quiet" role="status">
      {t('hearingCalls')}
    </p>
  ) : (
    <div>
      <button type="button" class="link" onClick={() => send('hearAllCalls', tabId)}>
        {t('hearCalls')}
      </button>
    </div>
  );
