// Stored data that failed its check has been set aside. These notes say so.
import { Note } from '../controls.tsx';
import { useLive } from '../hooks.ts';
import { send } from '../send.ts';
import { plural, t } from '../text.ts';
import { DeleteForGood } from './history-parts.tsx';

const load = () => send('hasDamagedSettings');

export const DamagedSettings = () =>
  useLive(load)[0] ? <Note tone="warning">{t('damagedSettings')}</Note> : null;

export const DamagedItems = ({ count }: { count: number }) => (
  <Note tone="warning">
    <p>{plural('damagedItems', count)}</p>
    <div class="row wrap">
      <DeleteForGood
        label={t('deleteForGood')}
        warning={t('damagedWarning')}
        onConfirm={() => send('dropDamaged')}
      />
    </div>
  </Note>
);
