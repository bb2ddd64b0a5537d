import { useState } from 'preact/hooks';
import { originOf } from '../../../protocol/origin.ts';
import type { Account, PanelView } from '../../background/messages/types.ts';
import { Address, Note } from '../controls.tsx';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { plural, t } from '../text.ts';
import { Detail, labelOf } from './accounts.tsx';
import { CallLogin } from './call-login.tsx';
import { draftIn } from './draft.ts';

type Refusal = PanelView['calls']['refused'][number];

/** Marks the address's place in a message. As plain text it would break at a hyphen. */
const HOST = '\uFFFC';

const labelOfEntering = (isToken: boolean, replaces?: Account): string =>
  isToken
    ? t(replaces ? 'replaceToken' : 'addToken')
    : replaces
      ? t('replacePassword', labelOf(replaces))
      : t('addPassword');

/** A refusal of the page's call: what the call had, and the logins that the next one could have. */
export function RefusedCall({
  view,
  refusal: { url, status, carried, failed, hasOwnLogin, asksForBasic },
  alike,
}: {
  view: PanelView;
  refusal: Refusal;
  /** Those of other origins for which the same holds. */
  alike: Refusal[];
}) {
  const { tabId, origin: page, allowSaving } = view;
  const origin = originOf(url);
  const form = `call ${page} ${failed ?? origin}`;
  /** What the form starts with, while it is open. */
  const [draft, setDraft] = useState(draftIn(view, form));
  const { error, runChecked } = useAction();
  const { lent = [], others = [], isIgnored } = view.callAccounts[origin] ?? {};
  const missed = !carried && lent.length > 0;
  const hasNone = !carried && lent.length + others.length === 0 && view.vault === 'open' && !isIgnored;
  const next = carried
    ? 'callRefusedLogin'
    : missed
      ? hasOwnLogin
        ? 'callOwnLogin'
        : 'callAgain'
      : failed
        ? 'callRefusedBefore'
        : isIgnored
          ? 'problem_ignored'
          : hasNone && 'callHasNoLogin';
  const accounts = allowSaving && !missed ? others : [];
  const replaces = [...lent, ...others].find(({ id, managed }) => id === failed && !managed);
  const isToken = replaces ? !replaces.username : !asksForBasic;
  const mayEnter = allowSaving && !view.private && (hasNone || replaces !== undefined);
  const lend = (id: string) =>
    runChecked(() =>
      send('lend', tabId, page, origin, id).then((problem) => problem && t(`problem_${problem}`)),
    );
  const hosts = alike.length > 0 ? plural('andMoreHosts', alike.length, HOST) : HOST;
  const statuses = [...new Set([status, ...alike.map((each) => each.status)])].join(', ');
  const [before, after] = t('callRefused', hosts, statuses).split(HOST);
  return (
    <>
      <Note tone={failed ? 'warning' : 'info'}>
        <p>
          {before}
          <Address text={origin.replace(/^https:\/\//, '')} />
          {after} {next && t(next)}
        </p>
        {mayEnter && draft ? (
          <CallLogin
            {...{ view, form, draft, origin, isToken, replaces }}
            onDone={() => setDraft(undefined)}
          />
        ) : (
          (mayEnter || accounts.length > 0) && (
            <div class="row wrap">
              {mayEnter && (
                <button type="button" onClick={() => setDraft({})}>
                  <bdi>{labelOfEntering(isToken, replaces)}</bdi>
                </button>
              )}
              {accounts.map((account) => (
                <button key={account.id} type="button" onClick={() => lend(account.id)}>
                  <span>
                    <bdi>{t('lendLogin', labelOf(account))}</bdi>
                    <Detail account={account} all={[...lent, ...others]} />
                  </span>
                </button>
              ))}
            </div>
          )
        )}
      </Note>
      {error && <Note tone="error">{error}</Note>}
    </>
  );
}
