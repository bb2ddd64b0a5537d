import browser from 'webextension-polyfill';
import type { PanelView } from '../../background/messages/types.ts';
import { Note } from '../controls.tsx';
import { ProtectionOffer } from '../protection/offer.tsx';
import { WaitingNotice } from '../protection/waiting-notice.tsx';
import { plural, t } from '../text.ts';

const opening = (section: string) => () =>
  browser.tabs.create({ url: browser.runtime.getURL(`/src/extension/ui/options.html#${section}`) });

const Notice = ({ text, onReview }: { text: string; onReview(): unknown }) => (
  <Note tone="warning">
    <p>{text}</p>
    <button type="button" onClick={onReview}>
      {t('review')}
    </button>
  </Note>
);

/** What the saved logins need from the user. */
export function VaultNotices({ view: { syncProblem, conflicts, waiting, protection } }: { view: PanelView }) {
  if (!syncProblem && conflicts + waiting === 0 && protection !== 'offered') return null;
  return (
    <div class="section stack">
      {waiting > 0 && <WaitingNotice count={waiting} />}
      {syncProblem && (
        <Notice text={t('syncFailing', t(`problem_${syncProblem}`))} onReview={opening('sync')} />
      )}
      {conflicts > 0 && (
        <Notice text={plural('replacedNotice', conflicts)} onReview={opening('savedLogins')} />
      )}
      {protection === 'offered' && <ProtectionOffer onAccept={opening('protection')} />}
    </div>
  );
}
