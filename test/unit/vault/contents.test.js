import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyEdit, readContents } from '../../../src/vault/contents.ts';
import { savedLogin } from '../../support/site.js';

const id = fc.constantFrom('a', 'b', 'c');
const draft = fc
  .record(
    { id, username: fc.constantFrom('x', 'y'), password: fc.string() },
    { requiredKeys: ['username', 'password'] },
  )
  .map((fields) => savedLogin({ origin: 'https://a.test' }, fields));
const edit = fc.record({ put: fc.array(draft, { maxLength: 3 }), remove: fc.array(id, { maxLength: 2 }) });

const logins = ({ entries }) =>
  Object.fromEntries(entries.map(({ revision: _, ...entry }) => [entry.id, entry]));
const counts = ({ entries, deleted }) =>
  Object.fromEntries([...entries, ...deleted].map(({ id, revision }) => [id, revision.counts.me]));

test('any edit can be taken back, and a revision only ever grows, through deletions too', () => {
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 6 }), (edits) => {
      let before = { entries: [], deleted: [] };
      for (const each of edits) {
        const { contents, undo } = applyEdit(before, each, 1, 'me');
        expect(logins(applyEdit(contents, undo, 2, 'me').contents)).toEqual(logins(before));
        const [earlier, later] = [counts(before), counts(contents)];
        const touched = [...undo.put.map((entry) => entry.id), ...undo.remove];
        for (const key of new Set([...Object.keys(earlier), ...touched]))
          expect(Math.sign(later[key] - (earlier[key] ?? 0))).toBe(Number(touched.includes(key)));
        expect(contents.deleted.filter((gone) => gone.id in logins(contents))).toEqual([]);
        expect(readContents(JSON.parse(JSON.stringify(contents)))).toEqual(contents);
        before = contents;
      }
    }),
    { seed: 5, numRuns: 300 },
  );
});

test('a deletion leaves nothing of the login', () => {
  const { contents } = applyEdit(
    { entries: [{ id: 'a', ...savedLogin({ origin: 'https://a.test' }) }], deleted: [] },
    { remove: ['a'] },
    7,
    'me',
  );
  expect(contents).toMatchObject({ entries: [], deleted: [{ id: 'a', revision: { at: 7 } }] });
  expect(JSON.stringify(contents)).not.toMatch(/alice|wonder|a\.test/);
});
