import { useState } from 'preact/hooks';
import { displayText } from '../../../protocol/display-text.ts';
import { isLoopback } from '../../../protocol/origin.ts';
import type { OfferView, PanelView } from '../../background/messages/types.ts';
import { Note } from '../controls.tsx';
import { Choice } from '../fields.tsx';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { Credentials } from './credentials.tsx';
import { Details, Realm } from './site-words.tsx';

/** What has to be read before a password is chosen. */
export function Warnings({ offer, view: { offers, accounts } }: { offer: OfferView; view: PanelView }) {
  // The saved logins may have been locked when the challenge came.
  const weaker = offer.weaker || accounts[offer.key]?.some(({ stronger }) => stronger);
  const problem = offer.problem ?? offers.find(({ problem }) => problem === 'needsFullBuild')?.problem;
  return (
    <>
      {problem && <Note tone="warning">{t(`problem_${problem}`)}</Note>}
      {weaker && !offer.problem && <Note tone="warning">{t('weakerScheme', offer.label)}</Note>}
    </>
  );
}

export const HandBack = ({ tabId, offer }: { tabId: number; offer: OfferView }) =>
  offer.mayHandBack && (
    <div class="aside">
      <button type="button" class="link" onClick={() => send('handBack', tabId, offer.key)}>
        {t('handBack')}
      </button>
    </div>
  );

/** The one login form of the popup, the side panel and the prompt. */
export function LoginForm({ view, onCancel }: { view: PanelView; onCancel?(): void }) {
  const { offers, tabId, draft } = view;
  const [chosen, choose] = useState(draft?.form.replace(/^\S+ /, ''));
  const offer = offers.find(({ key }) => key === chosen) ?? offers[0];
  if (!offer) return null;
  const name = ({ label, realm }: OfferView) =>
    realm ? t('schemeAndRealm', label, displayText(realm, 30)) : label;
  const plain = offer.origin.startsWith('http:') && !isLoopback(offer.origin) && !offer.problem;
  const about = (
    <>
      <Realm space={offer} />
      <Details offer={offer} />
      {plain && <Note tone="warning">{t(offer.revealing ? 'plainHttp' : 'plainHttpHashed')}</Note>}
    </>
  );
  return (
    <>
      <Warnings offer={offer} view={view} />
      {offers.length > 1 && (
        <Choice
          name="challenge"
          label={t('method')}
          value={offer.key}
          options={offers.map((each) => [each.key, name(each)])}
          onChange={choose}
        />
      )}
      {offer.problem ? (
        about
      ) : (
        // A new space or tab gets new fields, so a password typed for one page cannot go to the next.
        <Credentials
          key={`${tabId} ${offer.key}`}
          view={view}
          offer={offer}
          accounts={view.accounts[offer.key] ?? []}
          onCancel={onCancel}
        >
          {about}
        </Credentials>
      )}
      <HandBack tabId={tabId} offer={offer} />
    </>
  );
}
