import { useCallback, useState } from 'preact/hooks';
import { useInterval } from '../hooks.ts';
import { t } from '../text.ts';

export function TimeLeft({ deadline }: { deadline: number }) {
  const [, setNow] = useState(0);
  useInterval(
    useCallback(() => setNow(Date.now()), []),
    500,
  );
  const seconds = Math.max(0, Math.ceil((deadline - Date.now()) / 1000));
  const two = (number: number) => String(number).padStart(2, '0');
  const minutes = Math.floor(seconds / 60);
  const lead = minutes >= 60 ? `${Math.floor(minutes / 60)}:${two(minutes % 60)}` : minutes;
  return (
    <span class="time" role="timer">
      {t('timeLeft', `${lead}:${two(seconds % 60)}`)}
    </span>
  );
}
