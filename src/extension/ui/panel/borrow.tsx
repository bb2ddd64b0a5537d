import { useCallback, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { displayText } from '../../../protocol/display-text.ts';
import type { OfferView } from '../../background/messages/types.ts';
import { Address, Note } from '../controls.tsx';
import { Field, Form, submitting } from '../fields.tsx';
import { focusFirstEmpty } from '../focus.ts';
import { useLive } from '../hooks.ts';
import { Icon } from '../icon.tsx';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { labelOf } from './accounts.tsx';

const MAX_SHOWN = 3;

interface Props {
  tabId: number;
  offer: OfferView;
  /** The site's own accounts. */
  own: { id: string }[];
  onUse(id: string): unknown;
  onBack(): void;
}

/** Searches all saved logins for one to use here. Enter takes the first on show. */
export function Borrow({ tabId, offer, own, onUse, onBack }: Props) {
  const form = useRef<HTMLFormElement>(null);
  const [query, setQuery] = useState('');
  const [found] = useLive(
    useCallback(
      async () => ({ query, ...(await send('findEntries', query, { tabId, key: offer.key })) }),
      [query, tabId, offer.key],
    ),
  );
  useLayoutEffect(() => focusFirstEmpty(form.current), []);
  const accounts = found?.accounts.slice(0, MAX_SHOWN) ?? [];
  const [first] = accounts;
  // Enter sends a password, so it takes only what the user searched for and has seen, and never a downgrade.
  const leads = first && !first.stronger && found?.query.trim() !== '';
  // The list may be a few letters behind the field.
  async function takeFirst(typed: string): Promise<void> {
    if (!leads || typed.trim() === '') return;
    const [latest] = (await send('findEntries', typed, { tabId, key: offer.key })).accounts;
    if (latest?.id === first.id) onUse(first.id);
  }
  return (
    <Form ref={form} class="stack" onSubmit={submitting((field) => takeFirst(field('search')))}>
      <Field
        type="search"
        name="search"
        label={t('searchSaved')}
        hint={found && t('matches', accounts.length, found.count)}
        data-step
        onInput={(event) => setQuery(event.currentTarget.value)}
      />
      <ul class="accounts" aria-label={t('savedLogins')} hidden={!first}>
        {accounts.map((account) => (
          <li key={account.id}>
            <button
              type="button"
              data-step
              class={leads && account === first ? 'primary' : undefined}
              onClick={() => onUse(account.id)}
            >
              <Icon name="person" />
              <span class="grow">
                <bdi>{t('logInAs', labelOf(account))}</bdi>{' '}
                {account.username && account.name && (
                  <bdi class="detail">{displayText(account.name, 60)}</bdi>
                )}{' '}
                <span class="detail">
                  {!own.some(({ id }) => id === account.id) && t('savedFor')}{' '}
                  <Address text={account.addresses} />
                </span>
              </span>
            </button>
            {account.stronger && <Note tone="warning">{t('weakerScheme', offer.label)}</Note>}
          </li>
        ))}
      </ul>
      <div>
        <button type="button" class="link" onClick={onBack}>
          {t('back')}
        </button>
      </div>
    </Form>
  );
}
