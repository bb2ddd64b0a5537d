import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { exportEncrypted, exportPlain } from '../../src/vault/export.ts';
import { readPattern } from '../../src/vault/import/multipass.ts';
import { readFile } from '../../src/vault/import/read-file.ts';
import { draftOf } from '../../src/vault/import/row.ts';
import { VaultProblem } from '../../src/vault/problem.ts';

const read = (content, passphrase) => readFile(new Blob([content]), passphrase);
const drafts = async (content, passphrase) =>
  (await read(content, passphrase)).rows.map((row) => row.problem ?? draftOf(row));

const CHROME =
  'name,url,username,password,note\nSite,https://a.test/login?x,søren,"p,€""; x",\nB,b.test:8443,bob, spaced ,\n';
const FIREFOX =
  '"url","username","password","httpRealm","formActionOrigin"\n"https://a.test","a","p","Zürich",\n"https://b.test","b","q",,"https://b.test"\n"moz-proxy://p.test:3128","c","r","Office",\n';
const BITWARDEN =
  'folder,favorite,type,name,notes,fields,reprompt,login_uri,login_username,login_password,login_totp\n,,login,A,"two\nlines",,0,"androidapp://x,https://a.test/",a,p,\n,,note,Memo,text,,0,,,,\n';
const MULTIPASS = JSON.stringify([{ url: 'a\\.test', username: 'søren', password: '€', priority: '2' }]);

describe('MultiPass', () => {
  test.each([
    ['example.com', 'example.com'],
    ['^https://a\\.test/.*', 'https://a.test'],
    ['http:\\/\\/a\\.test:8080', 'http://a.test:8080'],
    ['https?://a.test/*', 'a.test'],
    ['192.168.1.1', '192.168.1.1'],
    ['localhost', 'localhost'],
    ['http://nas', 'http://nas'],
    ['a\\.test(/.*)?$', 'a.test'],
    ['a.test/admin/.*', 'a.test', '/admin/'],
    ['^https://a\\.test/one\\.html$', 'https://a.test', '/one.html?'],
  ])('%s converts', (pattern, address, path) => {
    expect(readPattern(pattern)).toEqual({ address, path });
  });

  test.each([
    '.*',
    '',
    'staging',
    '.*\\.a\\.test',
    '*.a.test',
    'a\\.test|b\\.test',
    '(www\\.)?a\\.test',
    'host\\d+\\.test',
    '192.168.1',
    '192\\.168\\.1\\..*',
    'a\\.test/(x|y)',
    'a.test/x/../',
    'a\\.tests?',
    '(a+)+$',
    'a.test:80\\d',
    'a.test/x?y',
  ])('%j is left for the user', (pattern) => {
    expect(readPattern(pattern)).toBeUndefined();
  });

  test('a converted pattern never matches more than the original', () => {
    const part = fc.constantFrom(
      '^',
      'https://',
      'http://',
      'https?://',
      'a',
      '\\.',
      '.',
      'test',
      ':81',
      '/',
      'x',
      '.*',
      '$',
      '?',
      '*',
      '(/.*)?',
      'a\\.test',
    );
    fc.assert(
      fc.property(fc.array(part, { maxLength: 7 }), (parts) => {
        const pattern = parts.join('');
        const place = readPattern(pattern);
        const draft = place && draftOf({ address: place.address, login: { path: place.path } });
        if (!draft) return;
        const path = draft.path ?? '/';
        const covered = path.endsWith('?')
          ? [path.slice(0, -1)]
          : [path, `${path.replace(/\/$/, '')}/deeper`];
        // An anchor beside a bare host is read as meant, though a real URL has a scheme and a slash there.
        const original = new RegExp(
          pattern.replace(/^\^(?!http)/, '').replace(/^([^/]*(\/\/[^/]*)?)\$$/, '$1'),
        );
        for (const each of covered) expect(draft.origin + each, pattern).toMatch(original);
      }),
      { seed: 5, numRuns: 30_000 },
    );
  });

  test('an array and an object read alike, with any kind of priority', async () => {
    const items = [
      { url: 'a.test', username: 'a', password: 'p', priority: '3' },
      { url: 'b.test', username: 'b', password: 'q', priority: 2 },
      { url: 'c.test', username: 'c', password: '' },
      { url: 'd.test' },
      null,
    ];
    const expected = [
      { origin: 'https://a.test', priority: 3, automatic: true },
      { priority: 2 },
      { priority: undefined },
      'incomplete',
      'incomplete',
    ];
    expect(await drafts(JSON.stringify(items))).toMatchObject(expected);
    expect(await drafts(JSON.stringify({ ...items }))).toMatchObject(expected);
  });
});

test('Auto Auth splits at the first colon', async () => {
  const file = JSON.stringify({
    'a.test:8080': 'u:p:q',
    'b.test': 'ignored',
    '[::1]': ':p',
    'c.test': 'nocolon',
    'bad host': 'u:p',
  });
  expect(await drafts(file)).toMatchObject([
    { origin: 'https://a.test:8080', username: 'u', password: 'p:q' },
    'ignored',
    { origin: 'https://[::1]', username: '' },
    'noColon',
    'address',
  ]);
  expect(draftOf((await read(file)).rows[0], 'http').origin).toBe('http://a.test:8080');
});

test('password CSVs are told apart, and only HTTP logins are ticked', async () => {
  expect(await drafts(CHROME)).toMatchObject([
    { origin: 'https://a.test', path: undefined, password: 'p,€"; x', automatic: false },
    { origin: 'https://b.test:8443', password: ' spaced ' },
  ]);
  expect(await drafts(FIREFOX)).toMatchObject([
    { realm: 'Zürich' },
    { realm: undefined },
    { origin: 'http://p.test:3128', proxy: true },
  ]);
  expect(await drafts(BITWARDEN)).toMatchObject([{ origin: 'https://a.test', username: 'a' }, 'notLogin']);
  const previews = await Promise.all([CHROME, FIREFOX, BITWARDEN].map((file) => read(file)));
  expect(previews.map(({ format, rows }) => [format, rows.map(({ chosen }) => chosen)])).toEqual([
    ['chrome', [false, false]],
    ['firefox', [true, false, true]],
    ['bitwarden', [false, false]],
  ]);
});

const encodings = {
  'a BOM': (text) => `\ufeff${text}`,
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE with no BOM': (text) => Buffer.from(text, 'utf16le').swap16(),
  'Windows-1252': (text) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
};
const layouts = {
  semicolons: (text) => text.replace(/("[^\n]*")|,/g, (_, quoted) => quoted ?? ';'),
  'header case': (text) => text.replace(/.*/, (header) => header.toUpperCase().replaceAll(',', ', ')),
  'blank rows': (text) => `\n${text.replaceAll('\n', '\n,,,,\n\n')}`,
  'a title row': (text) => `My passwords, 2026\n${text}`,
};

test.each(Object.entries({ ...encodings, ...layouts }))(
  'a CSV with %s reads like a clean one',
  async (_, change) => {
    expect(await drafts(change(CHROME))).toEqual(await drafts(CHROME));
  },
);

test.each(Object.entries(encodings))('JSON with %s reads like a clean file', async (_, change) => {
  expect(await drafts(change(MULTIPASS))).toEqual(await drafts(MULTIPASS));
});

test.each([
  ['', 'emptyFile'],
  ['[]', 'emptyFile'],
  ['url,username,password\n', 'emptyFile'],
  ['a,b\n1,2', 'unknownFormat'],
  ['{"a":1}', 'unknownFormat'],
  [Uint8Array.of(80, 75, 3, 4, 0, 0), 'notText'],
  ['{\n"a": "b"\n"c": "d"}', 'badJson', 3],
  ['url,username,password\na,b,c\na,"b,c', 'badCsv', 3],
  ['{"format":"vestibule-logins","version":2,"entries":[]}', 'newerFormat'],
])('%j is refused: %s', async (content, code, where) => {
  await expect(read(content)).rejects.toMatchObject({ code, where });
});

test('spaces after the separators are not part of the password', async () => {
  expect(await drafts('url, username, password\na.test, u, p\nb.test, "v", "q"')).toMatchObject([
    { username: 'u', password: 'p' },
    { username: 'v', password: 'q' },
  ]);
});

test('UTF-8 with a stray byte is refused by its line', async () => {
  const file = Buffer.concat([
    Buffer.from('url,username,password\na.test,søren,p\nb.test,u,'),
    Buffer.of(0xe9),
  ]);
  await expect(read(file)).rejects.toMatchObject({ code: 'notText', where: 3 });
});

test('a shifted row is named, and none of it shown', async () => {
  expect((await read('url,username,password\n\na.test,u,pass,word\nb.test,u\n')).rows).toMatchObject([
    { number: 3, problem: 'columns', source: '' },
    { number: 4, problem: 'columns' },
  ]);
});

test('a file over 20 MB is refused unread', async () => {
  await expect(readFile({ size: 20_000_001 })).rejects.toMatchObject({ code: 'tooLarge' });
});

test('our own exports come back whole', async () => {
  const entry = {
    origin: 'http://a.test',
    proxy: true,
    realm: '',
    scheme: 'digest',
    path: '/x?',
    username: 'ü',
    password: 'p',
    automatic: true,
    rejected: true,
    priority: 4,
  };
  const encrypted = await exportEncrypted([{ id: '1', ...entry }], 'correct horse');
  expect([
    await drafts(exportPlain([{ id: '1', ...entry }])),
    await drafts(encrypted, 'correct horse'),
  ]).toEqual([[entry], [entry]]);
  await expect(read(encrypted)).rejects.toMatchObject({ code: 'needsPassphrase' });
  await expect(read(encrypted, 'wrong')).rejects.toMatchObject({ code: 'wrongPassphrase' });
});

test('any content gives a preview or a named problem', async () => {
  const json = fc.jsonValue().map((value) => JSON.stringify([{ url: value }, value]));
  await fc.assert(
    fc.asyncProperty(
      fc.oneof(
        fc.json(),
        json,
        fc.uint8Array(),
        fc.string().map((text) => CHROME + text),
      ),
      async (content) => {
        const result = await read(content).catch((error) => error);
        expect(result instanceof VaultProblem || result.rows.length > 0).toBe(true);
      },
    ),
    { seed: 5, numRuns: 500 },
  );
});
