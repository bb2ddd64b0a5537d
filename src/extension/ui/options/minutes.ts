import { t } from '../text.ts';

const inWords = (minutes: number) => {
  const [value, unit] = minutes % 60 === 0 ? [minutes / 60, 'hour'] : [minutes, 'minute'];
  return new Intl.NumberFormat(t('language'), { style: 'unit', unit, unitDisplay: 'long' }).format(value);
};

/** The usual waiting times, with the current one among them. 0 is never. */
export const minuteOptions = (current: number): [number, string][] =>
  [...new Set([0, 1, 5, 15, 30, 60, 240, current])]
    .sort((a, b) => a - b)
    .map((minutes) => [minutes, minutes ? inWords(minutes) : t('never')]);
