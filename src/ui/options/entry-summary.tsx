import { type Draft, originsOf } from '../../vault/entry.ts';
import { t } from '../text.ts';

export const addressesOf = (entry: Draft): string =>
  originsOf(entry)
    .map((origin) => origin + (entry.path ?? ''))
    .join(', ');

/** An entry's line in a list, up to its buttons. */
export function EntrySummary({ entry }: { entry: Draft }) {
  const { username, realm, proxy, ignore, automatic, rejected, rejectedBy } = entry;
  return (
    <>
      <div class="grow">
        <div class="origin">{addressesOf(entry)}</div>
        <small>
          <bdi>{[username, realm].filter(Boolean).join(' · ')}</bdi>
        </small>
        {rejectedBy && <small class="changed">{t('rejectedBy', rejectedBy.slice(-3).join(', '))}</small>}
      </div>
      {proxy && <span class="tag">{t('proxyTag')}</span>}
      {ignore && <span class="tag">{t('ignoredTag')}</span>}
      {rejected ? (
        <span class="tag bad">{t('rejectedTag')}</span>
      ) : (
        automatic && <span class="tag">{t('automaticTag')}</span>
      )}
    </>
  );
}
