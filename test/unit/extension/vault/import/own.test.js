import { expect, test } from 'vitest';
import { exportPlain, selectionOf } from '../../../../../src/extension/vault/export.ts';
import { EMPTY } from '../../../../../src/extension/vault/merge/merge.ts';
import { conflictsIn, edited, exportOf, importing, takenIn } from '../../../../support/copies.js';
import { draft } from '../../../../support/profile.js';

const logins = (names, password) => ({ add: [...names].map((username) => draft({ username, password })) });
const shown = ({ entries }) => entries.map(({ username, password }) => `${username}:${password}`).sort();
const imported = async (text, saved, isTicked, isSyncing = false) => {
  const { rows, edit } = await importing(text, saved, isTicked);
  return { rows, ...edited(saved, edit, 'here', 9, isSyncing) };
};

const common = edited(EMPTY, logins('abcde', 'old'), 'there', 1);
const named = (username) => common.entries.find((entry) => entry.username === username);
const setting = (names, password) =>
  [...names].map(named).map((seen) => ({ seen, to: { ...seen, password } }));
const file = edited(
  common,
  { ...logins('f', 'file'), change: setting('ab', 'file'), remove: [named('c').id] },
  'there',
  3,
);
const saved = edited(common, { change: setting('bd', 'saved'), remove: [named('e').id] }, 'here', 2);

test('as the preview ticks it, an import is the merge of sync, and can be taken back', async () => {
  const result = await imported(exportOf(file), saved);
  expect(
    result.rows.map(({ login, chosen, notes }) => `${login.username} ${chosen} ${notes}`.trim()),
  ).toEqual(['c true deletedThere', 'a true', 'b true', 'd false outdated', 'e false outdated', 'f true']);
  expect([shown(result), conflictsIn(result)]).toEqual([shown(takenIn(saved, file, 9)), ['saved']]);
  const undone = edited(result, { undo: result.steps }, 'here', 10);
  expect([shown(undone), conflictsIn(undone)]).toEqual([shown(saved), []]);
});

test('a tick brings back what was changed or deleted since, and a row without one does nothing', async () => {
  const result = await imported(exportOf(file), saved, ({ chosen }) => !chosen);
  expect(shown(takenIn(result, saved, 10))).toEqual(['a:old', 'b:saved', 'c:old', 'd:old', 'e:old']);
});

test('a row whose login has become another account says that a tick adds it', async () => {
  const renamed = edited(
    common,
    { change: [{ seen: named('a'), to: { ...named('a'), username: 'z' } }] },
    'here',
    2,
  );
  const result = await imported(exportOf(common), renamed, () => true);
  expect(result.rows.map(({ notes }) => notes)).toEqual([['otherAccount']]);
  expect(shown(result)).toEqual([...'abcdez'].map((name) => `${name}:old`));
});

test.each([
  ['new', ['a:new']],
  ['old', ['a:old']],
])(
  "a table's row with the %s password is the account that was saved with a realm",
  async (password, after) => {
    const inRealm = edited(
      EMPTY,
      { add: [draft({ username: 'a', password: 'old', realm: 'R' })] },
      'here',
      1,
    );
    const result = await imported(
      `url,username,password\n${inRealm.entries[0].origin},a,${password}`,
      inRealm,
      () => true,
    );
    expect([shown(result), result.entries[0].realm]).toEqual([after, 'R']);
  },
);

const six = edited(EMPTY, logins('uvwxyz', 'same'), 'b', 1);
const csv = ['url,username,password', ...[...'uvwxyz'].map((name) => `https://a.test,${name},same`)].join(
  '\n',
);
test.each(
  [
    ['a CSV file', csv],
    ["that browser's export", exportOf(six)],
  ].flatMap(([name, text]) =>
    ['before the next sync', 'after it', 'before sync is on'].map((when) => [name, when, text]),
  ),
)("undoing the import of %s %s deletes none of another browser's logins", async (_, when, text) => {
  const isSyncing = when !== 'before sync is on';
  const result = await imported(text, EMPTY, undefined, isSyncing);
  const now = when === 'after it' ? takenIn(result, six, 10) : result;
  const undone = edited(now, { undo: result.steps }, 'here', 11, isSyncing);
  expect(shown(takenIn(six, undone, 12))).toEqual(shown(six));
});

test('a selection holds nothing else, and importing it deletes nothing', async () => {
  const text = exportPlain(selectionOf(file, [named('a').id]));
  expect(JSON.parse(text)).toEqual({
    format: 'vestibule-logins',
    version: 4,
    entries: [expect.objectContaining({ username: 'a' })],
  });
  expect(shown(await imported(text, common, () => true))).toEqual([
    'a:file',
    'b:old',
    'c:old',
    'd:old',
    'e:old',
  ]);
});

test('a login that went into another entry where the file was made is not lost here', async () => {
  const own = edited(EMPTY, logins('a', 'same'), 'here', 1);
  const result = await imported(
    exportOf(takenIn(own, edited(EMPTY, logins('a', 'same'), 'there', 1), 2)),
    own,
  );
  expect([result.rows, shown(result)]).toEqual([[], ['a:same']]);
});

test("a file's ids cannot pose as the policy's, nor its conflicts bring a wide pattern", async () => {
  const was = draft({ origin: 'https://*.com' });
  const history = [{ id: 'w', entry: 'w', what: 'password', was, at: 1, conflict: true }];
  const result = await imported(
    exportPlain({ entries: [{ ...named('a'), id: 'managed x' }], history }),
    EMPTY,
  );
  expect([result.entries[0].id, result.history]).toEqual([expect.stringMatching(/^[\da-f]{16}$/), []]);
});

test('an unknown field is dropped, however deep it is', async () => {
  const deep = `${'['.repeat(2500)}${']'.repeat(2500)}`;
  const result = await imported(exportOf(common).replaceAll('"username"', `"more":${deep},$&`), EMPTY);
  expect(result.entries).toEqual(common.entries);
});
