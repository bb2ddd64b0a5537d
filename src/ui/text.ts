import browser from 'webextension-polyfill';
import type messages from '../../public/_locales/en/messages.json';

export type MessageName = keyof typeof messages;

export const t = (name: MessageName, ...values: (string | number)[]): string =>
  browser.i18n.getMessage(
    name,
    values.map((value) => (typeof value === 'number' ? value.toLocaleString() : value)),
  );

type Underscored<Code extends string> = Code extends `${infer Head}-${infer Tail}`
  ? `${Head}_${Underscored<Tail>}`
  : Code;

/** Message names cannot hold the hyphens of the RFCs' words. */
export const underscored = <Code extends string>(code: Code) =>
  code.replaceAll('-', '_') as Underscored<Code>;
