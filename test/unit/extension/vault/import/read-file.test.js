import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { defaultSettings } from '../../../../../src/extension/session/settings.ts';
import { exportEncrypted, exportPlain } from '../../../../../src/extension/vault/export.ts';
import { isComplete } from '../../../../../src/extension/vault/import/columns.ts';
import { readExpression } from '../../../../../src/extension/vault/import/expression.ts';
import { readFile } from '../../../../../src/extension/vault/import/read-file.ts';
import { resolve } from '../../../../../src/extension/vault/import/row.ts';
import { VaultProblem } from '../../../../../src/extension/vault/problem.ts';
import stored from '../stored-v1.json';
import storedV2 from '../stored-v2.json';

const read = (content, passphrase) =>
  readFile(
    new Blob([content?.constructor === Object || Array.isArray(content) ? JSON.stringify(content) : content]),
    passphrase,
  );
const draftOf = (row, scheme) => resolve(row, scheme).draft;
const drafts = async (content, passphrase) =>
  (await read(content, passphrase)).rows.map((row) => row.problem ?? draftOf(row));
const login = (url, more) => ({ url, username: 'alice', password: 'wonder', ...more });

const CHROME =
  'name,url,username,password,note\nSite,https://a.test/login?x,søren,"p,€""; x",\nB,b.test:8443,bob, spaced ,\n';
const FIREFOX =
  '"url","username","password","httpRealm","formActionOrigin"\n"https://a.test","a","p","Zürich",\n"https://b.test","b","q",,"https://b.test"\n"moz-proxy://p.test:3128","c","r","Office",\n';
const BITWARDEN =
  'folder,favorite,type,name,notes,fields,reprompt,login_uri,login_username,login_password,login_totp\n,,login,A,"two\nlines",,0,"androidapp://x,https://a.test/",a,p,\n,,note,Memo,text,,0,,,,\n';
const MULTIPASS = JSON.stringify([{ url: 'a\\.test', username: 'søren', password: '€', priority: '2' }]);

describe('MultiPass', () => {
  test.each([
    ['shop.example', '*://shop.example:* *://*.shop.example:*'],
    ['example.com.*', '*://example.com:* *://*.example.com:*'],
    ['^https://a\\.test/.*', 'https://a.test'],
    ['http:\\/\\/a\\.test:8080', 'http://a.test:8080'],
    ['https?://a.test/*', '*://a.test'],
    ['192.168.1.1', '*://192.168.1.1:*'],
    ['localhost', '*://localhost:*'],
    ['localhost:\\d+', '*://localhost:*'],
    ['http://nas', 'http://nas:*'],
    ['a\\.test(/.*)?$', '*://a.test *://*.a.test'],
    ['a.test/admin/.*', '*://a.test *://*.a.test', '/admin/'],
    ['^https://a\\.test/one\\.html$', 'https://a.test', '/one.html?'],
    ['^https://a\\.test/admin/?', 'https://a.test', '/admin'],
    ['^https://.*\\.preview\\.example\\.com', 'https://*.preview.example.com:*'],
    ['^https?://(www\\.)?a\\.example', '*://a.example:* *://www.a.example:*'],
    [
      '(dev|test)\\.a\\.example',
      '*://dev.a.example:* *://*.dev.a.example:* *://test.a.example:* *://*.test.a.example:*',
    ],
    ['.*\\.a\\.test', '*://*.a.test:*'],
    ['*.a.test', '*://*.a.test:*'],
    ['https://*.a.test/*', 'https://*.a.test'],
    ['^https://([a-z0-9-]+\\.)*a\\.test(:\\d+)?/', 'https://a.test:* https://*.a.test:*'],
    ['^https://pr-\\d+\\.a\\.test/', 'https://pr-*.a.test'],
    ['^https://a\\.test/|^https://b\\.test/', 'https://a.test https://b.test'],
    ['192\\.168\\.1\\..*', '*://192.168.1.0/24:*'],
    ['http://10\\.0\\.\\d{1,3}\\.\\d{1,3}/', 'http://10.0.0.0/16'],
    ['me.github.io', '*://me.github.io:* *://*.me.github.io:*'],
    ['github.io', '*://github.io:*'],
  ])('%s converts', (pattern, origins, path) => {
    expect(readExpression(pattern).places).toEqual([{ origins: origins.split(' '), path }]);
  });

  test.each([
    ...[
      '.*',
      '',
      'staging',
      'https://staging.*',
      'staging\\..*',
      'staging.example.*',
      '.*\\.com',
      '.*\\.github\\.io',
    ],
    ...[
      'host\\d+\\.test',
      '192.168.1',
      '8\\.8\\..*',
      'a.test/x/../',
      '(a+)+$',
      'a.test:80\\d',
      'a.test/.*/x',
      '(?!x)a\\.test',
      'a.test)',
    ],
  ])('%j is left for the user', async (pattern) => {
    expect((await read([login(pattern)])).rows).toMatchObject([
      { problem: 'pattern', chosen: false, source: pattern },
    ]);
  });

  test.each([
    ['^https://a\\.test/', []],
    ['a\\.test', ['lookalikes']],
    ['^https://pr-\\d+\\.a\\.test/', ['wider']],
    ['^https://(a\\.test|b.*)/', ['partly', 'lookalikes']],
  ])('the preview says what %s no longer means', async (pattern, notes) => {
    expect((await read([login(pattern)])).rows).toMatchObject([{ notes, chosen: true, source: pattern }]);
  });

  test('each path of a pattern becomes a row', async () => {
    expect(await drafts([login('^https://a\\.test/(x|y)/')])).toMatchObject([
      { path: '/x/' },
      { path: '/y/' },
    ]);
  });

  test.each([
    ['^https://a\\.test/', '^https://a\\.test/admin/'],
    ['.*\\.a\\.test', '^https://www\\.a\\.test/'],
  ])('a better priority of %s, which loses to %s, is reported', async (wide, narrow) => {
    const outranked = async (priority) =>
      (await read([login(wide, { priority }), login(narrow, { priority: 2 })])).rows.map(({ notes }) =>
        notes.includes('outranked'),
      );
    expect([await outranked(1), await outranked(3)]).toEqual([
      [true, false],
      [false, false],
    ]);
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
        const pattern = parts.filter((each, index) => each !== '^' || index === 0).join('');
        for (const { origins, path = '/' } of readExpression(pattern)?.places ?? []) {
          const covered = path.endsWith('?')
            ? [path.slice(0, -1)]
            : [path, `${path.replace(/\/$/, '')}/deeper`];
          // An anchor beside a bare host is read as meant, though a real URL has a scheme and a slash there.
          // So is a star that only a shell would take.
          const meant = pattern.replace(/^\^(?!http)/, '').replace(/(?<=^|\/\/|\)\?)([^/]*)\$/, '$1');
          const original = new RegExp(meant.replace(/(?<=^|:\/\/)\*/, '.*'));
          const samples = origins.flatMap((origin) =>
            ['http', 'https'].map((scheme) =>
              origin.replace(/^\*/, scheme).replace(/:\*$/, ':8').replaceAll('*', 'x'),
            ),
          );
          for (const each of covered)
            for (const origin of samples) expect(origin + each, pattern).toMatch(original);
        }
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
      { origin: '*://a.test:*', priority: 3, automatic: true },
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
    { origin: '*://b.test', ignore: true },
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
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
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
  ['{"mode": "proxy.example:3128"}', 'unknownFormat'],
  ['{"homepage": "https://a.test", "start": "08:30"}', 'unknownFormat'],
  ['[{"url": "https://a.test", "title": "A bookmark"}]', 'unknownFormat'],
  ['[{"url": "db.test", "username": "a", "password": "b", "pool": 5}]', 'unknownFormat'],
  ['{"encrypted": true, "items": []}', 'encryptedExport'],
  ['{"encrypted": true, "passwordProtected": true, "data": "2.x"}', 'encryptedExport'],
  [
    '# Generated by Password Exporter; Export format 1.1; Encrypted: true\nhostname,username,password\na.test,YQ==,Yg==',
    'encryptedExport',
  ],
  [Buffer.from('url,username,password', 'utf16le'), 'notText'],
  [Uint8Array.of(80, 75, 3, 4, 0, 0), 'notText'],
  ['{\n"a": "b"\n"c": "d"}', 'badJson', 3],
  ['url,username,password\na,b,c\na,"b,c', 'badCsv', 3],
  ['{"format":"vestibule-logins","version":5,"entries":[]}', 'newerFormat'],
])('%j is refused: %s', async (content, code, where) => {
  await expect(read(content)).rejects.toMatchObject({ code, where });
});

test('spaces after the separators are not part of the password', async () => {
  expect(await drafts('url, username, password\na.test, u, p\nb.test, "v", "q"')).toMatchObject([
    { username: 'u', password: 'p' },
    { username: 'v', password: 'q' },
  ]);
});

test('a row with bytes that are not UTF-8 is named and unticked, and the others are read', async () => {
  const file = Buffer.from(
    'machine a.test login u password plain\nmachine b.test login u password café',
    'latin1',
  );
  expect((await read(file)).rows).toMatchObject([
    { chosen: true, notes: [] },
    { chosen: false, notes: ['garbled'] },
  ]);
});

test('a shifted row is named, and none of it shown', async () => {
  expect((await read('url,username,password\n\na.test,u,pass,word\nb.test,u\n')).rows).toMatchObject([
    { number: 3, problem: 'columns', source: '' },
    { number: 4, problem: 'columns' },
  ]);
});

test('a file over 40 MB is refused unread', async () => {
  await expect(readFile({ size: 40_000_001 })).rejects.toMatchObject({ code: 'tooLarge' });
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
    priority: 4,
    name: 'Office',
  };
  const settings = {
    ...defaultSettings(),
    autoLockMinutes: 15,
    sites: { 'https://*.a.test': { mode: 'browser' } },
  };
  const contents = { entries: [{ id: '1', ...entry }], deleted: [], settings };
  const encrypted = await exportEncrypted(contents, 'correct horse');
  expect([await drafts(exportPlain(contents)), await drafts(encrypted, 'correct horse')]).toEqual([
    [entry],
    [entry],
  ]);
  for (const file of [exportPlain(contents), encrypted])
    expect((await read(file, 'correct horse')).settings).toEqual(settings);
  await expect(read(encrypted)).rejects.toMatchObject({ code: 'needsPassphrase' });
  await expect(read(encrypted, 'wrong')).rejects.toMatchObject({ code: 'wrongPassphrase' });
});

test('what format 1 exported comes back whole', async () => {
  const entries = stored.entries.map(({ id: _, rejected: _refusal, ...entry }) => entry);
  expect(await drafts({ format: 'vestibule-logins', version: 1, entries: stored.entries })).toEqual(entries);
  expect(await drafts(stored.passphrase, 'correct horse')).toEqual(entries);
});

test('what format 2 exported comes back whole', async () => {
  const entries = storedV2.entries.map(({ id: _, rejectedBy: _refusals, ...entry }) => ({
    ...entry,
    ...(entry.scheme && { kind: 'token', scheme: undefined }),
  }));
  expect([await drafts(storedV2.plain), await drafts(storedV2.passphrase, 'correct horse')]).toEqual([
    entries,
    entries,
  ]);
});

test('an export of 50,000 entries comes back whole, and its patterns are checked', async () => {
  const entries = Array.from({ length: 50_000 }, (_, index) => ({
    origin: index % 10 ? `https://host${index}.staging.example.com` : `*://*.p${index}.example.com:*`,
    proxy: false,
    realm: 'Restricted area',
    username: `user${index}@example.com`,
    password: 'x'.repeat(60),
    automatic: true,
  }));
  const file = exportPlain({
    entries: [...entries, { ...entries[0], moreOrigins: ['https://*.co.uk'] }],
    deleted: [],
  });
  expect(file.length).toBeGreaterThan(10_000_000);
  expect(isDeepStrictEqual(await drafts(file), [...entries, 'manyOwners'])).toBe(true);
});

describe('other formats', () => {
  const alice = { origin: 'https://a.example', username: 'alice', password: 'wonder' };
  const both = { ...alice, moreOrigins: ['https://b.example'] };

  test.each([
    [
      'Proton Pass',
      'csv',
      'type,name,url,email,username,password\nlogin,A,https://a.example/,alice,,wonder',
      alice,
    ],
    ['NordPass', 'csv', 'name,url,username,password,type\nA,https://a.example,alice,wonder,password', alice],
    [
      'Buttercup',
      'csv',
      '!type,!group_name,title,username,password,url\nentry,G,A,alice,wonder,https://a.example',
      alice,
    ],
    [
      'KeePass',
      'csv',
      '"Account","Login Name","Password","Web Site","Comments"\n"A","alice","wonder","https://a.example",""',
      alice,
    ],
    [
      'RoboForm',
      'csv',
      'Name,Url,MatchUrl,Login,Pwd,Note,Folder\nA,https://a.example,https://x.example,alice,wonder,,',
      alice,
    ],
    [
      'Firefox with no realm',
      'firefox',
      'url,username,password,httpRealm\nhttps://a.example,alice,wonder,https://a.example',
      { ...alice, realm: undefined },
    ],
    [
      'Bitwarden CSV',
      'bitwarden',
      'login_uri,login_username,login_password\n"https://a.example,https://b.example",alice,wonder',
      both,
    ],
    [
      'a comma in a query',
      'csv',
      'url,username,password\n"https://a.example/?x=1,b.example",alice,wonder',
      { ...alice, moreOrigins: undefined },
    ],
    [
      'Bitwarden JSON',
      'bitwarden',
      {
        encrypted: false,
        items: [
          {
            type: 1,
            login: {
              username: 'alice',
              password: 'wonder',
              uris: [
                { uri: 'https://a.example/login' },
                { uri: 'https://b.example' },
                { uri: 'https://c.example', match: 5 },
              ],
            },
          },
        ],
      },
      both,
    ],
    [
      'FoxyProxy',
      'foxyProxy',
      {
        mode: 'disable',
        data: [{ type: 'https', hostname: 'a.example', port: '443', username: 'alice', password: 'wonder' }],
      },
      { ...alice, origin: 'http://a.example:443', proxy: true, automatic: true },
    ],
    [
      'Auto Auth on port 80',
      'autoAuth',
      { 'nas:80': 'alice:wonder' },
      { ...alice, origin: 'http://nas', automatic: true },
    ],
    [
      'AutoAuth',
      'autoAuthObjects',
      { 'a.example': { username: 'alice', password: 'wonder' } },
      { ...alice, automatic: true },
    ],
    [
      'Basic Authentication',
      'basicAuthentication',
      { credentialsArray: [{ url: 'https://a.example/', login: 'alice', password: 'wonder' }] },
      alice,
    ],
    ['.netrc on one line', 'netrc', 'machine a.example login alice password wonder', alice],
    [
      '.netrc on several',
      'netrc',
      '# mine\nmachine a.example\n  login alice # me\n  account x\n  password "won\\"der #"\n',
      { ...alice, password: 'won"der #' },
    ],
  ])('%s', async (_, format, content, draft) => {
    expect([(await read(content)).format, await drafts(content)]).toMatchObject([format, [draft]]);
  });

  test.each(['stray', 'protocol https', 'three stray words'])(
    '"%s" in a .netrc costs no login',
    async (words) => {
      const netrc = `machine a.example ${words} login a password b ${words}\nmachine b.example login c password d`;
      expect(await drafts(netrc)).toMatchObject([
        { origin: 'https://a.example', username: 'a', password: 'b' },
        { origin: 'https://b.example', username: 'c', password: 'd' },
      ]);
    },
  );

  test('what is no login is skipped with the reason', async () => {
    const netrc =
      'machine a.example login a password b\nmacdef init\nmachine x password y\n\ndefault login c password d\nmachine b.example login e';
    expect(await drafts(netrc)).toMatchObject([
      { password: 'b' },
      'netrcMacro',
      'netrcDefault',
      'incomplete',
    ]);
    expect(
      await drafts({ mode: 'x', data: [{ type: 'socks5', hostname: 'a.example', port: 1, username: 'a' }] }),
    ).toEqual(['notHttpProxy']);
    expect(await drafts({ encrypted: false, items: [{ type: 2, name: 'Memo' }] })).toEqual(['notLogin']);
  });

  test('a deleted row, a reference, and a file that may be something else are not ticked', async () => {
    const keePassXc =
      'Group,Title,Username,Password,URL\nRoot/Recycle Bin,A,a,p,a.example\nRoot,B,b,{REF:P@I:00},b.example';
    expect([...(await read(keePassXc)).rows, ...(await read({ ratio: 'a:b' })).rows]).toMatchObject(
      ['deleted', 'reference', 'unsure'].map((note) => ({
        notes: [note],
        chosen: false,
        login: { automatic: false },
      })),
    );
  });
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
        expect(
          result instanceof VaultProblem || result.rows.length > 0 || !isComplete(result.table.columns),
        ).toBe(true);
      },
    ),
    { seed: 5, numRuns: 500 },
  );
});

test('a typed CSV loses the space after each comma, also beside a quoted cell', async () => {
  expect(await drafts('url, username, password\na.test, alice,"p,q"\nb.test, bob, r')).toMatchObject([
    { username: 'alice', password: 'p,q' },
    { username: 'bob', password: 'r' },
  ]);
});
