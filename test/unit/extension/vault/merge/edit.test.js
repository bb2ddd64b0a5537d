import { describe, expect, test } from 'vitest';
import { draftOf } from '../../../../../src/extension/vault/entry.ts';
import { viewOf } from '../../../../../src/extension/vault/merge/history-view.ts';
import { EMPTY } from '../../../../../src/extension/vault/merge/merge.ts';
import {
  changing,
  conflictsIn,
  edited,
  passwordsIn,
  reachableIn,
  takenIn,
} from '../../../../support/copies.js';
import { draft } from '../../../../support/profile.js';

const start = edited(EMPTY, { add: [draft({ password: 'first' })] }, 'a', 1);
const [seen] = start.entries;
const changed = (copy, more, author = 'a', now = 2) =>
  edited(copy, changing(copy.entries[0], more), author, now);
const undone = (copy, { steps }) => edited(copy, { undo: steps }, 'a', 9);

describe('Undo', () => {
  const automatic = changed(start, { automatic: true });

  test.each([
    ['here', changed(automatic, { password: 'new' }, 'a', 3)],
    ['in another browser', takenIn(automatic, changed(start, { password: 'new' }, 'b', 3), 4)],
  ])('leaves a password that was changed since, %s', (_, later) => {
    expect(undone(later, automatic)).toMatchObject({
      entries: [{ automatic: false, password: 'new' }],
      isWhole: true,
    });
  });

  test('leaves a field that was changed again, and says so', () => {
    const second = changed(start, { password: 'second', name: 'NAS' });
    const result = undone(changed(second, { password: 'third' }, 'b', 3), second);
    expect([result.entries[0].password, result.entries[0].name, result.isWhole]).toEqual([
      'third',
      undefined,
      false,
    ]);
  });

  test('of a move does not take a newer password to the old address', () => {
    const moved = changed(start, { origin: 'https://b.test' });
    const result = undone(changed(moved, { password: 'for b' }, 'b', 3), moved);
    expect(result).toMatchObject({
      entries: [{ origin: 'https://b.test', password: 'for b' }],
      isWhole: false,
    });
  });

  test('of an import keeps the exceptions of a pattern that stays, and only those', () => {
    const ignored = ['https://x.a.test', 'https://x.b.test'].map((origin) => draft({ origin, ignore: true }));
    const imported = edited(EMPTY, { add: [draft({ origin: 'https://*.a.test' }), ...ignored] }, 'a', 1);
    const originsIn = ({ entries }) => entries.map(({ origin }) => origin).sort();
    const pattern = imported.entries.find(({ ignore }) => !ignore);
    const later = edited(imported, changing(pattern, { password: 'new' }), 'a', 2);
    expect([originsIn(undone(later, imported)), originsIn(undone(imported, imported))]).toEqual([
      ['https://*.a.test', 'https://x.a.test'],
      [],
    ]);
  });

  test.each([
    ['https://*.a.test', '*://x.a.test'],
    ['https://*.a.test', 'https://x.a.test:*'],
    ['https://pr-*.a.test', 'https://*-live.a.test'],
  ])('of an import keeps an exception that %s covers only in part: %s', (origin, ignored) => {
    const imported = edited(
      EMPTY,
      { add: [draft({ origin }), draft({ origin: ignored, ignore: true })] },
      'a',
      1,
    );
    const pattern = imported.entries.find(({ ignore }) => !ignore);
    const later = edited(imported, changing(pattern, { password: 'new' }), 'a', 2);
    expect(undone(later, imported).entries.filter(({ ignore }) => ignore)).toMatchObject([
      { origin: ignored },
    ]);
  });

  test('of a deletion brings the login back in every browser', () => {
    const deleted = edited(start, { remove: [seen.id] }, 'a', 2);
    const there = takenIn(takenIn(start, deleted, 3), undone(deleted, deleted), 10);
    expect([there.entries, viewOf(there).deleted]).toMatchObject([[{ id: seen.id, password: 'first' }], []]);
  });

  test('can itself be got back', () => {
    const second = changed(start, { password: 'second' });
    expect([reachableIn(undone(second, second)), reachableIn(undone(start, start))]).toEqual([
      ['first', 'second'],
      ['first'],
    ]);
  });
});

describe('an editor that was open meanwhile', () => {
  const saving = (copy, more) => edited(copy, changing(seen, more), 'a', 5);

  test('keeps a name that came from another browser', () => {
    const named = takenIn(start, changed(start, { name: 'Router' }, 'b'), 3);
    const both = takenIn(named, saving(named, { password: 'new' }), 6);
    expect([both.entries, conflictsIn(both)]).toMatchObject([[{ name: 'Router', password: 'new' }], []]);
  });

  test('makes a conflict of a password that it never showed', () => {
    const result = saving(changed(start, { password: 'unseen' }, 'b'), { password: 'typed' });
    expect([passwordsIn(result.entries), conflictsIn(result)]).toEqual([['typed'], ['unseen']]);
  });

  test('saves a login that was deleted', () => {
    expect(saving(edited(start, { remove: [seen.id] }, 'b', 2), { password: 'typed' }).entries).toMatchObject(
      [{ password: 'typed' }],
    );
  });
});

test('the other password of a conflict goes into the login as it is now', () => {
  const moreOrigins = ['https://b.test'];
  const merged = takenIn(
    changed(start, { password: 'from b' }, 'b', 2),
    changed(start, { moreOrigins, password: 'from a' }, 'a', 3),
    4,
  );
  const result = edited(merged, { restore: viewOf(merged).conflicts.map(({ id }) => id) }, 'a', 5);
  expect([result.entries, conflictsIn(result), reachableIn(result)]).toMatchObject([
    [{ moreOrigins, password: 'from b' }],
    [],
    ['first', 'from a', 'from b'],
  ]);
});

describe('the strongest scheme', () => {
  const strong = changed(start, { scheme: 'mutual' });

  test.each([
    ['an edit that lacks it', changed(strong, { scheme: undefined, password: 'new' })],
    ['more addresses', changed(strong, { origin: 'https://*.a.test', scheme: 'basic' })],
    [
      'a later change from a browser that never saw it',
      takenIn(strong, changed(start, { password: 'new' }, 'b', 9), 10),
    ],
    [
      'the same account from another browser',
      takenIn(strong, edited(EMPTY, { add: [draft({ scheme: 'basic' })] }, 'b', 9), 10),
    ],
    ['a deletion and its Undo', undone(...Array(2).fill(edited(strong, { remove: [seen.id] }, 'a', 3)))],
  ])('outlasts %s', (_, copy) => {
    expect(copy.entries).toMatchObject([{ scheme: 'mutual' }]);
  });

  test('is lowered in every browser when the user says so', () => {
    const [entry] = strong.entries;
    const lowered = edited(
      strong,
      { change: [{ seen: entry, to: { ...entry, scheme: 'basic' }, lowersScheme: true }] },
      'a',
      3,
    );
    expect([takenIn(strong, lowered, 4).entries, takenIn(lowered, strong, 4).entries]).toMatchObject(
      Array(2).fill([{ scheme: 'basic' }]),
    );
  });
});

test('a deleted login that is saved anew is no longer among the deleted, and keeps its earlier passwords', () => {
  const deleted = edited(changed(start, { password: 'second' }), { remove: [seen.id] }, 'a', 3);
  for (const [password, earlier] of [
    ['second', ['first']],
    ['third', ['first', 'second']],
  ]) {
    const again = edited(deleted, { add: [{ ...draftOf(seen), password }] }, 'a', 4);
    const view = viewOf(again);
    const records = view.earlierOf(again.entries[0].id);
    expect([view.deleted, passwordsIn(records.map(({ was }) => was))]).toEqual([[], earlier]);
  }
});

test('a token that comes back with an earlier value keeps the later one, and a second deletion gives one row', () => {
  const token = { ...draftOf(seen), kind: 'token', username: '', password: 'old' };
  const saved = edited(EMPTY, { add: [token] }, 'a', 1);
  const [entry] = saved.entries;
  const replaced = edited(saved, changing(entry, { password: 'new' }), 'a', 2);
  const deleted = edited(replaced, { remove: [entry.id] }, 'a', 3);
  const again = edited(deleted, { add: [token] }, 'a', 4);
  const view = viewOf(again);
  expect([view.deleted, view.earlierOf(again.entries[0].id)]).toMatchObject([
    [],
    [{ was: { password: 'new' } }],
  ]);

  const same = edited(deleted, { add: [{ ...token, password: 'new' }] }, 'a', 4);
  const twice = edited(same, { remove: [same.entries[0].id] }, 'a', 5);
  const [row, ...more] = viewOf(twice).deleted;
  expect([more, edited(twice, { purge: row.ids }, 'a', 6).history]).toEqual([[], []]);
});

test('of two logins for one account, the deleted one can be restored', () => {
  const two = edited(start, { add: [{ ...draftOf(seen), password: 'other' }] }, 'a', 2);
  expect(viewOf(edited(two, { remove: [seen.id] }, 'a', 3)).deleted).toMatchObject([
    { was: { password: 'first' } },
  ]);
});

test('what is deleted for good leaves nothing, in any browser', () => {
  const deleted = edited(changed(start, { password: 'second' }), { remove: [seen.id] }, 'a', 3);
  const { steps: _, ...purged } = edited(deleted, { purge: viewOf(deleted).deleted[0].ids }, 'a', 4);
  for (const copy of [
    purged,
    takenIn(purged, deleted, 5),
    takenIn(deleted, purged, 5),
    takenIn(start, purged, 5),
  ])
    expect(JSON.stringify(copy)).not.toMatch(/alice|first|second|a\.test/);
});
