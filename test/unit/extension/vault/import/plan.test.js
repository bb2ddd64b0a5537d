import { expect, test } from 'vitest';
import { EMPTY } from '../../../../../src/extension/vault/merge/merge.ts';
import { edited, importing, reachableIn } from '../../../../support/copies.js';
import { draft } from '../../../../support/profile.js';

async function imported(lines, saved, scheme) {
  const text = ['name,url,username,password', ...lines].join('\n');
  const { edit, count } = await importing(text, saved, () => true, scheme);
  return { count, ...edited(saved, edit, 'a', 2) };
}

test.each(['https', 'http'])('a row for a saved login over %s changes its password alone', async (scheme) => {
  const more = { scheme: 'mutual', unasked: true, automatic: true, priority: 3, name: 'Router' };
  const login = draft({ origin: `${scheme}://a.test`, ...more });
  const result = await imported(
    ['Other name,a.test,alice,new'],
    edited(EMPTY, { add: [login] }, 'a', 1),
    scheme,
  );
  expect([result.entries, reachableIn(result)]).toMatchObject([
    [{ ...login, password: 'new' }],
    ['new', 'wonder'],
  ]);
});

test.each([
  [
    ['/admin/ one', '/files/ two', '/x/ one'],
    ['/admin/ one', '/files/ two', '/x/ one'],
  ],
  [['/admin/ one', '/files/ one'], [' one']],
  [
    ['/ one', '/login two', '/ one'],
    [' one', ' two'],
  ],
])('the rows %j of one user and host give %j, and a true count', async (rows, expected) => {
  const { entries, count } = await imported(
    rows.map((row) => `,https://a.test${row.replace(' ', ',alice,')}`),
    EMPTY,
  );
  expect([entries.map(({ path = '', password }) => `${path} ${password}`), count]).toEqual([
    expected,
    expected.length,
  ]);
});

test('a row whose field is past the limit is named, and the others are imported', async () => {
  const text = `url,username,password\na.test,alice,${'x'.repeat(16_385)}\nb.test,bob,y`;
  const { rows, count } = await importing(text, EMPTY, ({ problem }) => !problem);
  expect([rows.map(({ problem }) => problem), count]).toEqual([[undefined, 'tooLong'], 1]);
});
