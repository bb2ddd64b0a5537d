// Files whose shapes are those of real exports, and which are easily misread.
import { describe, expect, test } from 'vitest';
import { exportPlain } from '../../../../src/vault/export.ts';
import { arrange } from '../../../../src/vault/import/compare.ts';
import { readFile } from '../../../../src/vault/import/read-file.ts';
import { resolve } from '../../../../src/vault/import/row.ts';
import { savedLogin } from '../../../support/site.js';
import { suffixes } from '../../../support/suffixes.js';

const read = (content, layout) =>
  readFile(
    new Blob([typeof content === 'string' ? content : JSON.stringify(content)]),
    suffixes,
    undefined,
    layout,
  );
const draftsOf = ({ rows }) => rows.map((row) => row.problem ?? resolve(row, suffixes).draft);
const drafts = async (content, layout) => draftsOf(await read(content, layout));
const alice = { origin: 'https://a.example', username: 'alice', password: 'wonder' };

describe('netrc', () => {
  const second = { origin: 'https://second.example', username: 'b', password: 'secret' };

  test.each(['machine', 'Machine', 'MACHINE'])(
    'a missing password does not swallow the next %s',
    async (word) => {
      const [first, ...rest] = await drafts(
        `machine first.example login a password\n${word} second.example login b password secret`,
      );
      expect([first.password || '', rest]).toMatchObject(['', [second]]);
    },
  );

  test('keywords count in any case', async () => {
    expect(
      await drafts(
        'machine first.example login a password p\nMachine second.example LOGIN b Password secret',
      ),
    ).toMatchObject([{ origin: 'https://first.example', username: 'a', password: 'p' }, second]);
  });

  test('a misspelt keyword gives no host the password of another', async () => {
    const found = await drafts(
      'machine first.example login a password p\nmachin second.example login b password secret',
    );
    expect(found.filter(({ password }) => password === 'secret')).toEqual([]);
  });
});

test.each([
  [
    'Enpass',
    '"Nas","Username","alice","Password","wonder","URL","https://a.example"\n"Two","URL","https://a.example","Username","alice","Password","wonder"',
    { ...alice },
    2,
  ],
  [
    'a category as the type',
    'Name,Type,URL,Username,Password\nNas,Social,https://a.example,alice,wonder',
    { ...alice, name: 'Nas' },
  ],
  [
    'RoboForm',
    'Name,Url,MatchUrl,Login,Pwd,Note,Folder,RfFieldsV2\nN,https://a.example,,alice,wonder,,,"f1","f2"',
    alice,
  ],
  [
    'KeePass 1',
    '"Account","Login Name","Password","Web Site","Comments"\n"A","alice","say \\"hi\\" x","https://a.example",""',
    { ...alice, password: 'say "hi" x' },
  ],
  [
    'Synology C2',
    'Login_URLs,Login_URL_Match_Rules,Login_Username,Login_Password,Display_Name\nhttps://a.example,,alice,wonder,Nas',
    { ...alice, name: 'Nas' },
  ],
  ['Blur', 'id,domain,username,email,password,label\n1,a.example,alice,,wonder,Nas', alice],
  [
    'Encryptr',
    'Entry Type,Label,Username,Password,Site URL,Notes\nPassword,Nas,alice,wonder,https://a.example,',
    alice,
  ],
  [
    'Keeper',
    '"Home","Nas","alice","wonder","https://a.example","",""\n"Home","Two","alice","wonder","https://a.example","",""',
    alice,
    2,
  ],
  [
    'Bitwarden CSV',
    'folder,type,name,login_uri,login_username,login_password\nHome,login,Nas,https://a.example,alice,wonder',
    { ...alice, name: 'Home / Nas' },
  ],
  [
    'Bitwarden JSON',
    {
      encrypted: false,
      folders: [{ id: 'f', name: 'Home' }],
      items: [
        {
          type: 1,
          name: 'Nas',
          folderId: 'f',
          login: { uris: [{ uri: 'https://a.example' }], username: 'alice', password: 'wonder' },
        },
      ],
    },
    { ...alice, name: 'Home / Nas' },
  ],
  [
    'FoxyProxy with QUIC',
    {
      mode: 'disable',
      data: [{ type: 'quic', hostname: 'a.example', port: '443', username: 'alice', password: 'wonder' }],
    },
    { ...alice, origin: 'http://a.example:443', proxy: true },
  ],
])('%s is read', async (_, content, expected, count = 1) => {
  expect(await drafts(content)).toMatchObject(Array(count).fill(expected));
});

test('a type that is known to be no login is skipped', async () => {
  expect(
    await drafts('Type,URL,Username,Password\nnote,https://a.example,a,b\nCredit Card,https://a.example,a,b'),
  ).toEqual(['notLogin', 'notLogin']);
});

test('AutoAuth patterns are ticked', async () => {
  const account = { username: 'alice', password: 'wonder' };
  for (const value of [account, 'alice:wonder']) {
    const preview = await read({ 'nas.lan:*': value, '*.preview.example:8080': value });
    expect(preview.rows.map(({ chosen }) => chosen)).toEqual([true, true]);
    expect(draftsOf(preview).map(({ origin }) => origin.replace(/^\S+\/\//, ''))).toEqual([
      'nas.lan:*',
      '*.preview.example:8080',
    ]);
  }
});

test('the user has the last word on the columns', async () => {
  const file = 'url,username,password,pin\nhttps://a.example,alice,x,wonder';
  const { columns, header } = (await read(file)).table;
  expect(await drafts(file, { header, columns: { ...columns, password: 3 } })).toMatchObject([alice]);
});

test('of an older export, unchanged rows are counted, and one that differs comes first and unticked', async () => {
  const old = ['https://a.example', 'http://192.168.1.1', 'https://b.example', 'https://c.example'].map(
    (origin) => savedLogin({ origin }),
  );
  const saved = [old[2], { ...old[3], password: 'newer' }];
  const { rows, unchanged } = arrange(
    await read(exportPlain({ entries: old, deleted: [] })),
    saved,
    suffixes,
  );
  expect([unchanged, rows.map(({ source, chosen }) => [source, chosen])]).toEqual([
    1,
    [
      ['https://c.example', false],
      ['http://192.168.1.1', true],
      ['https://a.example', true],
    ],
  ]);
});
