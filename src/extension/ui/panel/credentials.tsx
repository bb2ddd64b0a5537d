import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { originOf } from '../../../protocol/origin.ts';
import type { FittingAccount, LoginProblem, OfferView, PanelView } from '../../background/messages/types.ts';
import { Note } from '../controls.tsx';
import { Check, Field, Form, submitting } from '../fields.tsx';
import { focusFirstEmpty, takeFocus } from '../focus.ts';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { Accounts } from './accounts.tsx';
import { useDraft } from './draft.ts';
import { maySave } from './save-form.tsx';

interface Props {
  view: PanelView;
  offer: OfferView;
  accounts: FittingAccount[];
  onCancel?(): void;
  /** The fields show from the start. */
  isOpen?: boolean;
  /** What the site says, which stands between the account and the buttons. */
  children?: ComponentChildren;
}

/** How long a second press of Enter is taken for a slip. */
const RESUBMIT_DELAY = 5000;

/** The saved accounts, and the fields for another. On a page with a login, either is a switch. */
export function Credentials({ view, offer, accounts, onCancel, isOpen, children }: Props) {
  const { tabId, busy, notice, rejectedUsername } = view;
  const switching = view.login !== undefined;
  const form = useRef<HTMLFormElement>(null);
  const submitted = useRef(0);
  const [draft, keepDraft] = useDraft(view, offer.key);
  /** The user has asked for the fields, maybe by typing the first letter. */
  const [asked, ask] = useState<{ letter: string } | undefined>(draft || isOpen ? { letter: '' } : undefined);
  const [remember, setRemember] = useState(Boolean(draft?.remember));
  const [updates, setUpdates] = useState(true);
  const [username, setUsername] = useState(draft?.username);
  const [allows, allow] = useState(false);
  const { error, runChecked } = useAction();

  // After a rejection the next step is that account's new password, however many others are saved.
  const toRetype = switching
    ? undefined
    : (rejectedUsername ?? (accounts[0]?.rejected ? accounts[0].username : undefined));
  const typing = asked !== undefined || toRetype !== undefined || (!switching && accounts.length === 0);
  const firstUsername = draft?.username ?? toRetype ?? offer.username;
  const updatable = accounts.find(
    (each) => each.rejected && !each.managed && each.username === (username ?? firstUsername ?? ''),
  );
  const hasAccounts = accounts.length > 0;
  const strangers = switching ? [] : offer.strangers;
  const named = strangers.filter(originOf).map((page) => page.replace(/^https:\/\//, ''));
  const mayAllow =
    named.length > 0 &&
    named.length === strangers.length &&
    maySave(view) &&
    !accounts.some(({ managed }) => managed);

  useLayoutEffect(() => {
    const input = form.current?.elements.namedItem('username') as HTMLInputElement | null;
    if (!input || rejectedUsername === undefined || draft) return;
    input.value = rejectedUsername;
    setUsername(rejectedUsername);
  }, [rejectedUsername]);

  // A refusal puts the focus back.
  useLayoutEffect(() => {
    const first = form.current?.querySelector<HTMLInputElement>('.field input');
    if (first && asked?.letter) {
      first.value = asked.letter;
      setUsername(asked.letter);
      asked.letter = '';
      takeFocus(first);
    } else if (typing) focusFirstEmpty(form.current);
    else if (!switching) takeFocus(form.current?.querySelector<HTMLElement>('[data-step]'));
  }, [notice, toRetype, asked, typing, hasAccounts]);

  async function attempt(start: () => Promise<LoginProblem | undefined>): Promise<void> {
    if (busy && Date.now() - submitted.current < RESUBMIT_DELAY) return;
    submitted.current = Date.now();
    await runChecked(() => start().then((problem) => problem && t(`problem_${problem}`)));
  }

  const pick = (id: string) => attempt(() => send('logInSaved', tabId, offer.key, id, mayAllow && allows));

  const onSubmit = submitting((field, element) => {
    // Enter, on the box that allows another site.
    if (!typing && !switching && accounts[0]) return pick(accounts[0].id);
    const identity = { username: field('username'), password: field('password') };
    if (!identity.username && !identity.password) return focusFirstEmpty(element);
    return attempt(async () => {
      const input = element.elements.namedItem('password') as HTMLInputElement;
      input.value = '';
      ask(asked ?? { letter: '' });
      const saving =
        field('update') && updatable
          ? { automatic: updatable.automatic, updates: updatable.id }
          : field('remember') !== '' && { automatic: field('automatic') !== '' };
      const problem = await send('logIn', tabId, offer.key, identity, saving);
      // It was never sent, so the user gets it back to correct.
      if (problem) input.value = identity.password;
      return problem;
    });
  });

  return (
    <Form ref={form} class="stack" onSubmit={onSubmit} onInput={typing ? keepDraft : undefined}>
      {error && <Note tone="error">{error}</Note>}
      {strangers.length > 0 && (
        <Note>{named.length < strangers.length ? t('sentByUnknown') : t('sentBy', named.join(', '))}</Note>
      )}
      {hasAccounts && (
        <Accounts
          accounts={accounts}
          switching={Boolean(view.login?.username ?? view.login?.savedId)}
          leads={!switching && !typing}
          onPick={pick}
          onType={(letter) => ask({ letter })}
        />
      )}
      {mayAllow && (
        <Check name="allow" label={t('allowPages', named.join(', '))} checked={allows} onChange={allow} />
      )}
      {offer.loggedOut && !switching && accounts.some(({ automatic }) => automatic) && (
        <small>{t('pausedByLogout')}</small>
      )}
      <div class="stack" hidden={!typing}>
        {offer.fields === 'password' && (
          <Field
            name="username"
            label={t('username')}
            defaultValue={firstUsername}
            onInput={(event) => setUsername(event.currentTarget.value)}
          />
        )}
        <Field
          name="password"
          type={offer.fields === 'parameters' ? 'text' : 'password'}
          label={t(offer.fields)}
          defaultValue={draft?.password}
          hint={offer.fields === 'parameters' ? t('parametersHint', offer.label) : undefined}
        />
        {maySave(view) && updatable && (
          <Check
            name="update"
            label={t('updateSaved', updatable.addresses)}
            checked={updates}
            onChange={setUpdates}
          />
        )}
        {maySave(view) && !(updatable && updates) && (
          <div class="row wrap">
            <Check name="remember" label={t('remember')} checked={remember} onChange={setRemember} />
            {remember && (
              <Check name="automatic" label={t('automatic')} defaultChecked={Boolean(draft?.automatic)} />
            )}
          </div>
        )}
        {view.vault !== 'open' && view.vault !== 'locked' && <small>{t('unreadableHint')}</small>}
      </div>
      {children}
      <div class="row">
        {!typing && (
          <button type="button" class="link" data-step onClick={() => ask({ letter: '' })}>
            {t(switching && !hasAccounts ? 'switchUser' : 'anotherAccount')}
          </button>
        )}
        <span class="grow" />
        {onCancel && (
          <button type="button" onClick={onCancel}>
            {t('cancel')}
          </button>
        )}
        <button type="submit" class="primary" hidden={!typing} aria-busy={busy}>
          {t(busy ? 'loggingIn' : 'logIn')}
        </button>
      </div>
    </Form>
  );
}
