import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import messages from '../../public/_locales/en/messages.json';
import { BUILDS, root } from '../../src/tools/run.js';

const read = (folder, pattern) =>
  readdirSync(join(root, folder), { recursive: true })
    .filter((name) => pattern.test(name))
    .map((name) => readFileSync(join(root, folder, name), 'utf8'))
    .join('\n');

test('every message is used', () => {
  const source =
    read('src', /\.tsx?$/) +
    readFileSync(join(root, 'vite.config.ts'), 'utf8') +
    readFileSync(join(root, 'manifest.json'), 'utf8');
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

test('the screens hold no text of their own', () => {
  const markup = read('src/ui', /\.tsx$/);
  expect(
    markup.match(/(?<!=)>\s*[A-Z][a-z]+[\w ,.]*\s*<|(aria-label|title|placeholder|label)="[^"]+"/g),
  ).toBeNull();
});

test.each(BUILDS)(
  'the %s build uses each permission that it asks for, and exposes nothing to pages',
  (build) => {
    const manifest = JSON.parse(readFileSync(join(root, 'dist', build, 'manifest.json'), 'utf8'));
    const code = read(`dist/${build}`, /\.js$/);
    const uses = {
      webRequestBlocking: 'blocking',
      webRequestAuthProvider: 'asyncBlocking',
      declarativeNetRequestWithHostAccess: '.declarativeNetRequest.',
      alarms: '.alarms.',
      cookies: '.onChanged.hasListener',
      unlimitedStorage: '.storage.local',
      webRequest: '.onHeadersReceived',
    };
    expect(manifest.permissions.filter((name) => !code.includes(uses[name] ?? `.${name}.`))).toEqual([]);
    expect(manifest.permissions.includes('debugger')).toBe(build === 'chrome-full');
    for (const key of ['content_scripts', 'web_accessible_resources', 'externally_connectable'])
      expect(manifest).not.toHaveProperty(key);
  },
);
