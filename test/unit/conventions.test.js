import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import messages from '../../public/_locales/en/messages.json';
import { root } from '../../src/tools/scripts/run.js';
import { readAll } from '../support/sources.js';

test('every message is used', () => {
  const source = readAll('src', /\.tsx?$/) + readFileSync(join(root, 'manifest.json'), 'utf8');
  const isUsed = (name) => {
    const code = name
      .replace(/_(one|other)$/, '')
      .replace(/^(?!try_)[a-z]+_/, '')
      .replace(/^ignored_/, '')
      .replaceAll('_', '-');
    return [`'${code}'`, `'${name}'`, `__MSG_${name}__`].some((use) => source.includes(use));
  };
  expect(Object.keys(messages).filter((name) => !isUsed(name))).toEqual([]);
});

test('every message tells its translator where it stands and what its values are', () => {
  const isDescribed = ({ message, description = '' }) =>
    description.length > 10 && (message.match(/\$\d/g) ?? []).every((value) => description.includes(value));
  expect(Object.keys(messages).filter((name) => !isDescribed(messages[name]))).toEqual([]);
});

test('the screens hold no text of their own', () => {
  const markup = readAll('src/extension/ui', /\.tsx$/);
  expect(
    markup.match(/(?<!=)>\s*[A-Z][a-z]+[\w ,.]*\s*<|(aria-label|title|placeholder|label)="[^"]+"/g),
  ).toBeNull();
});

test('no file of the session names a browser', () => {
  expect(readAll('src/extension/session', /\.ts$/).match(/chrom|firefox/gi)).toBeNull();
});

test("a unit test's path is that of a source file or folder", () => {
  const hasSource = (name) =>
    ['', '.ts'].some((ending) => existsSync(join(root, 'src', name.replace(/\..*/, ending))));
  const tests = readdirSync(join(root, 'test/unit'), { recursive: true }).filter((name) =>
    name.endsWith('.test.js'),
  );
  expect(tests.filter((name) => !hasSource(name))).toEqual(['conventions.test.js']);
});

test('no source sets markup from a string', () => {
  const setters =
    /innerHTML|outerHTML|insertAdjacentHTML|setHTMLUnsafe|createContextualFragment|document\.write|srcdoc/gi;
  expect(readAll('src', /\.tsx?$/).match(setters)).toBeNull();
});
