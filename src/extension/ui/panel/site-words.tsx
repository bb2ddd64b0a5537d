// Text that a server chose. It is shown as a quotation, never as Vestibule's own words.
import type { OfferView, SpaceView } from '../../background/messages/types.ts';
import { t } from '../text.ts';

export function Realm({ space: { realm, label, proxy } }: { space: SpaceView }) {
  return (
    <p class="realm">
      <span class="tag">{label}</span>
      {realm && (
        <span class="words">
          {t(proxy ? 'proxySays' : 'siteSays')}{' '}
          <q>
            <bdi>{realm}</bdi>
          </q>
        </span>
      )}
    </p>
  );
}

export function Details({ offer: { details } }: { offer: OfferView }) {
  const rows = (['scope', 'error', 'description'] as const).filter((name) => details[name]);
  if (rows.length === 0) return null;
  return (
    <dl class="pairs">
      {rows.map((name) => (
        <div key={name}>
          <dt>{t(`detail_${name}`)}</dt>
          <dd>
            <q>
              <bdi>{details[name]}</bdi>
            </q>
          </dd>
        </div>
      ))}
    </dl>
  );
}
