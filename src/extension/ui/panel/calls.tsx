import { originOf } from '../../../protocol/origin.ts';
import type { PanelView } from '../../background/messages/types.ts';
import { Address } from '../controls.tsx';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { labelOf } from './accounts.tsx';
import { RefusedCall } from './refused-call.tsx';

/** The page's fetches to other origins: those that carry a saved login, and those that were refused. */
export function Calls({ view }: { view: PanelView }) {
  const { tabId, origin: page, calls, callAccounts } = view;
  const lent = new Set(calls.loans.map(({ origin }) => origin));
  return (
    <>
      {[...lent].map((origin) => (
        <div key={origin} class="row">
          <div class="grow">
            <Address text={origin} />
            <p class="quiet">
              <bdi>{t('callsCarry', (callAccounts[origin]?.lent ?? []).map(labelOf).join(', '))}</bdi>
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
      {calls.refused.map((refusal) => (
        <RefusedCall key={`${page} ${originOf(refusal.url)}`} view={view} refusal={refusal} />
      ))}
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
