import { ASKERS } from '../../session/settings.ts';
import { Note } from '../controls.tsx';
import { Form, submitting } from '../fields.tsx';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';

export type Asker = (typeof ASKERS)[number];

/** Until the user goes on from here, the browser's dialog stays. */
export function WhoAsks({
  asker,
  onChange,
  onNext,
}: {
  asker: Asker;
  onChange(asker: Asker): void;
  onNext(): void;
}) {
  const { error, run } = useAction();
  return (
    <Form
      class="stack"
      onSubmit={submitting(() => run(() => send('changeSettings', { mode: asker }).then(onNext)))}
    >
      <h2 id="who-asks">{t('mode')}</h2>
      <fieldset class="stack" aria-labelledby="who-asks">
        {ASKERS.map((each) => (
          <label key={each} class="check choice">
            <input
              type="radio"
              name="mode"
              value={each}
              checked={asker === each}
              onInput={() => onChange(each)}
            />
            <span>
              <strong>{t(`asker_${each}`)}</strong>{' '}
              {each === 'vestibule' && <span class="tag good">{t('recommended')}</span>}
              <small>{t(`hint_${each}`)}</small>
            </span>
          </label>
        ))}
      </fieldset>
      {error && <Note tone="error">{error}</Note>}
      <div class="row end">
        <button type="submit" class="primary">
          {t('continue')}
        </button>
      </div>
    </Form>
  );
}
