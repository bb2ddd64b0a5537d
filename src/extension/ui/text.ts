import browser from 'webextension-polyfill';
import type messages from '../../../public/_locales/en/messages.json';

export type MessageName = keyof typeof messages;

export const t = (name: MessageName, ...values: (string | number)[]): string =>
  browser.i18n.getMessage(
    name,
    values.map((value) => (typeof value === 'number' ? value.toLocaleString(t('language')) : value)),
  );

type Counted = { [Name in MessageName]: Name extends `${infer Base}_other` ? Base : never }[MessageName];

/** A message about a number of things, in the plural form of the language. The number is its first value. */
export function plural(name: Counted, count: number, ...values: (string | number)[]): string {
  const form = new Intl.PluralRules(t('language')).select(count) === 'one' ? 'one' : 'other';
  return t(`${name}_${form}`, count, ...values);
}

type Underscored<Code extends string> = Code extends `${infer Head}-${infer Tail}`
  ? `${Head}_${Underscored<Tail>}`
  : Code;

/** Message names cannot hold the hyphens of the RFCs' words. */
export const underscored = <Code extends string>(code: Code) =>
  code.replaceAll('-', '_') as Underscored<Code>;
