import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { root } from '../../../../src/tools/scripts/run.js';

const folder = join(root, 'public/_locales');
const read = (locale) =>
  Object.entries(JSON.parse(readFileSync(join(folder, locale, 'messages.json'), 'utf8'))).map(
    ([name, { message }]) => [name, message],
  );
const placeholders = (messages) =>
  Object.fromEntries(messages.map(([name, message]) => [name, message.match(/\$.?/g)?.sort() ?? []]));
const english = Object.fromEntries(read('en'));

test('there are seven languages', () => {
  expect(readdirSync(folder).sort()).toEqual(['de', 'en', 'es', 'fr', 'ja', 'pt_BR', 'zh_CN']);
});

describe.each(readdirSync(folder).filter((locale) => locale !== 'en'))('%s', (locale) => {
  const messages = read(locale);
  const { language, description } = Object.fromEntries(messages);

  test('has the keys and placeholders of English', () => {
    expect(placeholders(messages)).toEqual(placeholders(Object.entries(english)));
  });

  test('leaves no sentence empty or in English', () => {
    expect(
      messages.filter(([name, text]) => !text || (text === english[name] && /( \w+){2}/.test(text))),
    ).toEqual([]);
  });

  test('names itself, and has a description that the stores take', () => {
    expect(language).toBe(locale.replace('_', '-'));
    expect(description.length).toBeLessThanOrEqual(132);
  });

  test('needs only the two plural forms that messages have', () => {
    const rules = new Intl.PluralRules(language);
    const forms = new Set(Array.from({ length: 1000 }, (_, count) => rules.select(count)));
    expect([...forms].filter((form) => form !== 'one')).toEqual(['other']);
  });
});
