import { expect, test } from 'vitest';
import { applyEdit } from '../../../../src/vault/contents.ts';
import { exportPlain } from '../../../../src/vault/export.ts';
import { arrange } from '../../../../src/vault/import/compare.ts';
import { editFor } from '../../../../src/vault/import/own.ts';
import { readFile } from '../../../../src/vault/import/read-file.ts';
import { resolve } from '../../../../src/vault/import/row.ts';
import { merge } from '../../../../src/vault/merge.ts';
import { savedLogin } from '../../../support/site.js';
import { suffixes } from '../../../support/suffixes.js';

const EMPTY = { entries: [], deleted: [] };
const login = (id, password, username = id) =>
  savedLogin({ origin: 'https://a.example' }, { id, username, password });
const edited = (contents, edit, at, author) => applyEdit(contents, edit, at, author).contents;
const shown = (list) => list.map(({ username, password }) => `${username}:${password}`).sort();

async function imported(saved, file, isTicked = ({ chosen }) => chosen) {
  const preview = await readFile(new Blob([exportPlain(file)]), suffixes);
  const { rows } = arrange(preview, saved.entries, suffixes, saved.deleted);
  const chosen = rows.filter(isTicked).map((row) => ({ row, ...resolve(row, suffixes) }));
  return { rows, ...applyEdit(saved, editFor(chosen, saved.entries, preview.history), 9, 'here') };
}

const common = edited(EMPTY, { put: ['a', 'b', 'c', 'd', 'e'].map((id) => login(id, 'old')) }, 1, 'there');
const file = edited(
  common,
  { put: [login('a', 'file'), login('b', 'file'), login('f', 'file')], remove: ['c'] },
  3,
  'there',
);
const saved = edited(common, { put: [login('b', 'saved'), login('d', 'saved')], remove: ['e'] }, 2, 'here');

test('as the preview ticks it, an import is the merge of sync, and can be taken back', async () => {
  const { rows, contents, undo } = await imported(saved, file);
  expect(rows.map(({ login, chosen, notes }) => `${login.username} ${chosen} ${notes}`.trim())).toEqual([
    'c true deletedThere',
    'a true',
    'b true',
    'd false outdated',
    'e false outdated',
    'f true',
  ]);
  expect([shown(contents.entries), shown(contents.replaced)]).toEqual([
    shown(merge(saved, file).entries),
    ['b:saved'],
  ]);
  expect(edited(contents, undo, 10, 'here')).toSatisfy(
    ({ entries, replaced }) => `${shown([...entries, ...replaced])}` === `${shown(saved.entries)}`,
  );
});

test('a tick brings back what was changed or deleted since, and a row without one does nothing', async () => {
  const { contents } = await imported(saved, file, ({ chosen }) => !chosen);
  expect(shown(merge(contents, saved).entries)).toEqual(['a:old', 'b:saved', 'c:old', 'd:old', 'e:old']);
});

test('a login that went into another entry where the file was made is not lost here', async () => {
  const own = edited(EMPTY, { put: [login('z', 'same', 'alice')] }, 1, 'here');
  const united = merge(own, edited(EMPTY, { put: [login('a', 'same', 'alice')] }, 1, 'there'));
  const { rows, contents } = await imported(own, united);
  expect([rows, shown(contents.entries)]).toEqual([[], ['alice:same']]);
});

test("a file's ids cannot pose as the policy's, nor its replaced passwords bring a wide pattern", async () => {
  const wide = { ...login('w', 'x'), origin: 'https://*.com' };
  const { contents } = await imported(EMPTY, {
    entries: [login('managed x', 'x')],
    deleted: [],
    replaced: [wide],
  });
  expect([contents.entries[0].id, contents.replaced]).toEqual([expect.stringMatching(/^[\da-f]{16}$/), []]);
});
