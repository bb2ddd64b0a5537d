import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { PanelView } from '../../background/messages/handlers.ts';
import { displayText } from '../../protocol/display-text.ts';
import { isLoopback } from '../../protocol/origin.ts';
import type { LoginProblem } from '../../session/index.ts';
import type { OfferView } from '../../session/view.ts';
import { Check, Choice, Field, Icon, Note, submitting } from '../controls.tsx';
import { focusFirstEmpty } from '../focus.ts';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { maySave } from './save-form.tsx';
import { Details, Realm } from './site-words.tsx';

interface Props {
  view: PanelView;
  onCancel?(): void;
}

/** How long a second press of Enter is taken for a slip. */
const RESUBMIT_DELAY = 5000;

function Warnings({ offer, view: { offers, accounts } }: { offer: OfferView; view: PanelView }) {
  // The saved logins may have been locked when the challenge came.
  const weaker = offer.weaker || accounts[offer.key]?.some(({ stronger }) => stronger);
  const beyondUs = offers.find(({ problem }) => problem === 'needsFullBuild');
  const problem = offer.problem ?? beyondUs?.problem;
  const plain = offer.origin.startsWith('http:') && !isLoopback(offer.origin) && !offer.problem;
  return (
    <>
      {problem && <Note tone="warning">{t(`problem_${problem}`)}</Note>}
      {weaker && !offer.problem && <Note tone="warning">{t('weakerScheme', offer.label)}</Note>}
      {plain && <Note tone="warning">{t(offer.revealing ? 'plainHttp' : 'plainHttpHashed')}</Note>}
    </>
  );
}

function Credentials({ view, offer, onCancel }: Props & { offer: OfferView }) {
  const form = useRef<HTMLFormElement>(null);
  const submitted = useRef(0);
  const [remember, setRemember] = useState(false);
  const { error, run, fail } = useAction();
  const { tabId, busy, notice } = view;
  const accounts = view.accounts[offer.key] ?? [];

  // A refusal puts the focus back in the form.
  useLayoutEffect(() => focusFirstEmpty(form.current), [notice]);

  async function attempt(start: () => Promise<LoginProblem | undefined>): Promise<void> {
    if (busy && Date.now() - submitted.current < RESUBMIT_DELAY) return;
    submitted.current = Date.now();
    let problem: LoginProblem | undefined;
    await run(async () => {
      problem = await start();
    });
    if (problem) fail(t(`problem_${problem}`));
  }

  const onSubmit = submitting((field, { elements }) =>
    attempt(async () => {
      const identity = { username: field('username'), password: field('password') };
      const input = elements.namedItem('password') as HTMLInputElement;
      input.value = '';
      const problem = await send(
        'logIn',
        tabId,
        offer.key,
        identity,
        remember && { automatic: field('automatic') !== '' },
      );
      // It was never sent, so the user gets it back to correct.
      if (problem) input.value = identity.password;
      return problem;
    }),
  );

  return (
    <form ref={form} class="stack" onSubmit={onSubmit}>
      {error && <Note tone="error">{error}</Note>}
      {accounts.length > 0 && (
        <ul class="accounts" aria-label={t('savedLogins')}>
          {accounts.map(({ id, username, rejected, managed }) => (
            <li key={id}>
              <button type="button" onClick={() => attempt(() => send('logInSaved', tabId, offer.key, id))}>
                <Icon name="person" />
                <bdi>{username ? t('logInAs', displayText(username, 40)) : t('useSavedToken')}</bdi>
                {managed && <span class="tag">{t('managedTag')}</span>}
                {rejected && <span class="tag bad">{t('rejectedTag')}</span>}
              </button>
            </li>
          ))}
        </ul>
      )}
      {offer.fields === 'password' && (
        <Field name="username" label={t('username')} defaultValue={offer.username} />
      )}
      <Field
        name="password"
        type={offer.fields === 'parameters' ? 'text' : 'password'}
        label={t(offer.fields)}
        hint={offer.fields === 'parameters' ? t('parametersHint', offer.label) : undefined}
      />
      {maySave(view) && (
        <div class="row wrap">
          <Check name="remember" label={t('remember')} checked={remember} onChange={setRemember} />
          {remember && <Check name="automatic" label={t('automatic')} />}
        </div>
      )}
      {view.vault !== 'open' && view.vault !== 'locked' && <small>{t('unreadableHint')}</small>}
      <div class="row end">
        {onCancel && (
          <button type="button" onClick={onCancel}>
            {t('cancel')}
          </button>
        )}
        <button type="submit" class="primary" aria-busy={busy}>
          {t(busy ? 'loggingIn' : 'logIn')}
        </button>
      </div>
      {offer.mayHandBack && (
        <div class="aside">
          <button type="button" class="link" onClick={() => run(() => send('handBack', tabId, offer.key))}>
            {t('handBack')}
          </button>
        </div>
      )}
    </form>
  );
}

/** The one login form of the popup, the side panel and the prompt. */
export function LoginForm({ view, onCancel }: Props) {
  const { offers } = view;
  const [chosen, choose] = useState('');
  const offer = offers.find(({ key }) => key === chosen) ?? offers[0];
  if (!offer) return null;
  const name = ({ label, realm }: OfferView) =>
    realm ? t('schemeAndRealm', label, displayText(realm, 30)) : label;
  return (
    <div class="stack">
      <Realm space={offer} />
      {offers.length > 1 && (
        <Choice
          name="challenge"
          label={t('method')}
          value={offer.key}
          options={offers.map((each) => [each.key, name(each)])}
          onChange={choose}
        />
      )}
      <Details offer={offer} />
      <Warnings offer={offer} view={view} />
      {/* A new space or tab gets new fields, so a password typed for one page cannot go to the next. */}
      {!offer.problem && (
        <Credentials key={`${view.tabId} ${offer.key}`} view={view} offer={offer} onCancel={onCancel} />
      )}
    </div>
  );
}
