import { displayText } from '../../../protocol/display-text.ts';
import type { Account, FittingAccount } from '../../background/messages/types.ts';
import { Icon } from '../icon.tsx';
import { t } from '../text.ts';

/** A token has no username. */
export const labelOf = ({ username, name }: Account): string =>
  displayText(username || name || t('savedToken'), 40);

/** What tells an account from the others: its name, or its addresses where two would read alike. */
export function Detail({ account, all }: { account: Account; all: Account[] }) {
  const { username, name = '', addresses } = account;
  const hasTwin = all.some(
    (each) => each !== account && each.username === username && each.name === account.name,
  );
  const text = displayText(hasTwin ? addresses : username && name, 60);
  return text ? <bdi class="detail"> {text}</bdi> : null;
}

interface Props {
  accounts: FittingAccount[];
  /** Another account is known to be logged in. */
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
            <span class="grow">
              <bdi>{t(switching ? 'switchTo' : 'logInAs', labelOf(account))}</bdi>
              <Detail account={account} all={accounts} />
            </span>
            {account.managed && <span class="tag">{t('managedTag')}</span>}
            {account.rejected && <span class="tag bad">{t('rejectedTag')}</span>}
          </button>
        </li>
      ))}
    </ul>
  );
}
