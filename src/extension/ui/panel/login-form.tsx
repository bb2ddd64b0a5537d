import { useState } from 'preact/hooks';
import { displayText } from '../../../protocol/display-text.ts';
import { isUnencrypted } from '../../../protocol/origin.ts';
import type { OfferView, PanelView } from '../../background/messages/types.ts';
import { Note } from '../controls.tsx';
import { Choice } from '../fields.tsx';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { Borrow } from './borrow.tsx';
import { Credentials } from './credentials.tsx';
import { Sibling } from './siblings.tsx';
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
    <button type="button" class="link" onClick={() => send('handBack', tabId, offer.key)}>
      {t('handBack')}
    </button>
  );

/** The one login form of the popup, the side panel and the prompt. */
export function LoginForm({ view, onCancel }: { view: PanelView; onCancel?(): void }) {
  const { offers, tabId, draft } = view;
  const [chosen, choose] = useState(draft?.form.replace(/^\S+ /, ''));
  const offer = offers.find(({ key }) => key === chosen) ?? offers[0];
  const [borrowsFor, borrowFor] = useState<string>();
  const { error, runChecked } = useAction();
  if (!offer) return null;
  const accounts = view.accounts[offer.key] ?? [];
  const mayBorrow = view.savedCount > accounts.length && !offer.problem;
  const isBorrowing = mayBorrow && borrowsFor === offer.key;
  const borrow = (id: string, widens: boolean) =>
    runChecked(async () => {
      const problem = await send('logInBorrowed', tabId, offer.key, id, widens);
      borrowFor(undefined);
      return problem && t(`problem_${problem}`);
    });
  const name = ({ label, realm }: OfferView) =>
    realm ? t('schemeAndRealm', label, displayText(realm, 30)) : label;
  const plain = isUnencrypted(offer.origin) && !offer.problem;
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
      {error && <Note tone="error">{error}</Note>}
      {!offer.problem &&
        !isBorrowing &&
        offer === offers[0] &&
        view.siblings.map((account) => (
          <Sibling
            key={`${offer.key} ${account.id} ${account.pattern}`}
            account={account}
            onUse={() => borrow(account.id, true)}
          />
        ))}
      {offer.problem && about}
      {isBorrowing && (
        <Borrow
          tabId={tabId}
          offer={offer}
          own={accounts}
          onUse={(id) => borrow(id, false)}
          onBack={() => borrowFor(undefined)}
        />
      )}
      {isBorrowing && about}
      {!offer.problem && !isBorrowing && (
        // A new space or tab gets new fields, so a password typed for one page cannot go to the next.
        <Credentials
          key={`${tabId} ${offer.key}`}
          view={view}
          offer={offer}
          accounts={accounts}
          onCancel={onCancel}
        >
          {about}
        </Credentials>
      )}
      <div class="aside">
        {mayBorrow && !isBorrowing && (
          <button type="button" class="link" onClick={() => borrowFor(offer.key)}>
            {t('useAnotherSaved')}
          </button>
        )}
        <HandBack tabId={tabId} offer={offer} />
      </div>
    </>
  );
}
