import { useCallback, useLayoutEffect, useRef, useState } from 'preact/hooks';
import browser from 'webextension-polyfill';
import { displayText } from '../../../protocol/display-text.ts';
import { Address, IconButton } from '../controls.tsx';
import { CopyButton } from '../copy-button.tsx';
import { Field, Form, submitting } from '../fields.tsx';
import { focusFirstEmpty } from '../focus.ts';
import { useLive } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { labelOf } from './accounts.tsx';

const edit = (id: string) =>
  browser.tabs.create({ url: browser.runtime.getURL(`/src/extension/ui/options.html?edit=${id}`) });

/** Searches the saved logins. Enter opens the first one's site. */
export function Find() {
  const form = useRef<HTMLFormElement>(null);
  const [query, setQuery] = useState('');
  const [found] = useLive(useCallback(() => send('findEntries', query), [query]));
  useLayoutEffect(() => focusFirstEmpty(form.current), []);
  async function openFirst(): Promise<void> {
    const [first] = (await send('findEntries', query)).accounts;
    if (first) await send('openSite', first.id);
  }
  return (
    <>
      <Form ref={form} onSubmit={submitting(openFirst)}>
        <Field
          type="search"
          name="search"
          label={t('search')}
          hint={found && t('matches', found.accounts.length, found.count)}
          onInput={(event) => setQuery(event.currentTarget.value)}
        />
      </Form>
      <ul class="logins">
        {found?.accounts.map((account) => {
          const { id, name, username, addresses, opens } = account;
          return (
            <li key={id} class="row found">
              <div class="grow">
                {opens ? (
                  <button type="button" class="link" onClick={() => send('openSite', id)}>
                    <Address text={addresses} />
                  </button>
                ) : (
                  <Address text={addresses} />
                )}
                <small>
                  <bdi>{displayText([name, username].filter(Boolean).join(' · '))}</bdi>
                </small>
              </div>
              <CopyButton
                icon="copy"
                label={t('copyPasswordOf', labelOf(account), addresses)}
                read={() => send('savedPassword', id)}
              />
              <IconButton
                icon="edit"
                label={t('editEntry', labelOf(account), addresses)}
                onClick={() => edit(id)}
              />
            </li>
          );
        })}
      </ul>
    </>
  );
}
