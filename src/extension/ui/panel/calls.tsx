import { originOf } from '../../../protocol/origin.ts';
import type { PanelView } from '../../background/messages/types.ts';
import { grouped } from '../../vault/grouped.ts';
import { Address } from '../controls.tsx';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { labelOf } from './accounts.tsx';
import { RefusedCall } from './refused-call.tsx';

/** Logs out of what a tab's page uses at an origin. `place` is the address that its row shows. */
export const EndLoan = ({ tabId, origin, place }: { tabId: number; origin: string; place: string }) => (
  <button type="button" aria-label={t('logOutOf', place)} onClick={() => send('endLoan', tabId, origin)}>
    {t('logOut')}
  </button>
);

/** The page's fetches to other origins: those that carry a saved login, and those that were refused. */
export function Calls({ view }: { view: PanelView }) {
  const { tabId, origin: page, calls, callAccounts, patterns } = view;
  const accountsAt = (origin: string) => callAccounts[origin]?.lent ?? [];
  // The hosts that have the same accounts are one row, since a logout holds for all of them.
  const origins = [...new Set(calls.loans.map(({ origin }) => origin))].sort();
  const rows = grouped(origins, (origin) => String(accountsAt(origin).map(({ id }) => id)));
  // So are refusals that concern the same accounts in the same way, since one step mends them all.
  const notes = grouped(calls.refused, ({ url, failed, hasOwnLogin }) => {
    const { lent = [], others = [] } = callAccounts[originOf(url)] ?? {};
    const ids = [lent, others].map((accounts) => accounts.map(({ id }) => id));
    return JSON.stringify(ids.flat().length > 0 ? [page, failed, hasOwnLogin, ids] : [page, originOf(url)]);
  });
  return (
    <>
      {[...rows].map(([ids, [origin = '', ...more]]) => {
        const place = (more.length > 0 && patterns[accountsAt(origin)[0]?.id ?? '']) || origin;
        return (
          <div key={ids} class="row">
            <div class="grow">
              <Address text={place} />
              <p class="quiet">
                <bdi>{t('callsCarry', accountsAt(origin).map(labelOf).join(', '))}</bdi>
              </p>
            </div>
            <EndLoan {...{ tabId, origin, place }} />
          </div>
        );
      })}
      {[...notes].map(
        ([key, [refusal, ...alike]]) => refusal && <RefusedCall key={key} {...{ view, refusal, alike }} />,
      )}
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
