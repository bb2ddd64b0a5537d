import { displayText } from '../../../protocol/display-text.ts';
import type { Account, FittingAccount, PanelView } from '../../background/messages/types.ts';
import { Address, Note } from '../controls.tsx';
import { useAction } from '../hooks.ts';
import { Icon } from '../icon.tsx';
import { send } from '../send.ts';
import { t } from '../text.ts';

/** A token has no username. */
export const labelOf = ({ username, name }: Account): string =>
  displayText(username || name || t('savedToken'), 40);

interface Props {
  accounts: FittingAccount[];
  /** Another account is logged in. */
  switching: boolean;
  /** The first account is what Enter takes. */
  leads: boolean;
  onPick(id: string): void;
  onType(key: string): void;
}

export function Accounts({ accounts, switching, leads, onPick, onType }: Props) {
  function onKeyDown(event: KeyboardEvent): void {
    if (!/^\S$/u.test(event.key) || event.metaKey || event.ctrlKey !== event.altKey) return;
    event.preventDefault();
    onType(event.key);
  }
  return (
    <ul class="accounts" aria-label={t('savedLogins')}>
      {accounts.map((account, index) => (
        <li key={account.id}>
          <button
            type="button"
            data-step
            class={index === 0 && leads ? 'primary' : undefined}
            onClick={() => onPick(account.id)}
            onKeyDown={onKeyDown}
          >
            <Icon name="person" />
            <bdi>{t(switching ? 'switchTo' : 'logInAs', labelOf(account))}</bdi>
            {account.username && account.name && <bdi class="name">{displayText(account.name, 24)}</bdi>}
            {account.managed && <span class="tag">{t('managedTag')}</span>}
            {account.rejected && <span class="tag bad">{t('rejectedTag')}</span>}
          </button>
        </li>
      ))}
    </ul>
  );
}

/** Why a login that is saved for this host was not used, and the button that mends that. */
export function Misses({ view }: { view: PanelView }) {
  const { error, runChecked } = useAction();
  async function mend(id: string): Promise<void> {
    await runChecked(() =>
      send('mend', view.tabId, id).then((problem) => problem && t(`problem_${problem}`)),
    );
  }
  return (
    <>
      {view.misses.map((miss) => (
        <Note key={miss.id}>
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
