import type { PanelView } from '../../background/messages/types.ts';
import { Address, Note } from '../controls.tsx';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { labelOf } from './accounts.tsx';

/** Why a login that is saved for this host was not used, and the button that mends that. */
export function Misses({ view, origin }: { view: PanelView; origin: string }) {
  const { error, runChecked } = useAction();
  async function mend(id: string): Promise<void> {
    await runChecked(() =>
      send('mend', view.tabId, id).then((problem) => problem && t(`problem_${problem}`)),
    );
  }
  return (
    <>
      {view.misses.map((miss) => (
        <Note key={miss.id} onDismiss={() => send('dismissMiss', origin, miss.id)}>
          <p>
            <bdi>{t(`miss_${miss.reason}`, labelOf(miss))}</bdi> <Address text={miss.addresses} />
          </p>
          {/* A login form has this warning itself. */}
          {miss.reason === 'scheme' && view.origin.startsWith('http:') && view.offers.length === 0 && (
            <p>{t('plainHttp')}</p>
          )}
          {view.allowSaving && !miss.managed && !view.private && (
            <button type="button" onClick={() => mend(miss.id)}>
              {t(miss.reason === 'proxy' ? 'mendProxy' : 'mendPlace')}
            </button>
          )}
        </Note>
      ))}
      {error && <Note tone="error">{error}</Note>}
    </>
  );
}
