import { displayText } from '../../../protocol/display-text.ts';
import { addressesOf, type Draft, isForOneOrigin, type Listed } from '../../vault/entry.ts';
import { Address } from '../controls.tsx';
import { t } from '../text.ts';

/** An entry's line in a list, up to its buttons: its name or host, and the account below. */
export function EntrySummary({ entry, note }: { entry: Draft & Pick<Listed, 'rejectedBy'>; note?: string }) {
  const { name, kind, unasked, username, realm, proxy, ignore, automatic, rejectedBy } = entry;
  const rejected = rejectedBy && isForOneOrigin(entry);
  // https goes without saying.
  const hosts = <Address text={addressesOf(entry).replaceAll('https://', '')} />;
  return (
    <span class="grow summary">
      <span class="name">{name ? <bdi>{displayText(name, 80)}</bdi> : hosts}</span>
      <small class="account">
        {username && <bdi>{displayText(username, 80)}</bdi>} {name && hosts}{' '}
        {realm && <q>{displayText(realm, 40)}</q>} {kind === 'token' && <span class="tag">{t('token')}</span>}{' '}
        {proxy && <span class="tag">{t('proxyTag')}</span>}{' '}
        {ignore && <span class="tag">{t('ignoredTag')}</span>}{' '}
        {rejected ? (
          <span class="tag bad">{t('rejectedTag')}</span>
        ) : (
          automatic && !ignore && <span class="tag">{t(unasked ? 'unaskedTag' : 'automaticTag')}</span>
        )}
      </small>
      {entry.pages?.length ? <small>{t('usableBy', entry.pages.join(', '))}</small> : null}
      {note && <small>{note}</small>}
      {rejectedBy && !rejected && (
        <small class="changed">{t('rejectedBy', rejectedBy.slice(-3).join(', '))}</small>
      )}
    </span>
  );
}
