import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyEdit } from '../../../src/vault/contents.ts';
import { accountKey } from '../../../src/vault/entry.ts';
import { fingerprintOf, merge } from '../../../src/vault/merge.ts';
import { sharedOf, takeIn } from '../../../src/vault/take-in.ts';
import { savedLogin } from '../../support/site.js';

const EMPTY = { entries: [], deleted: [] };
const login = (more) => savedLogin({ origin: 'https://a.test' }, more);
const put = (contents, author, at, more) =>
  applyEdit(contents, { put: [login({ ...contents.entries[0], ...more })] }, at, author).contents;
const remove = (contents, author, at, id = contents.entries[0].id) =>
  applyEdit(contents, { remove: [id] }, at, author).contents;
const passwordsIn = (list = []) => list.map(({ password }) => password);
const outcome = (...copies) => {
  const { entries, replaced } = merge(...copies);
  return [passwordsIn(entries), passwordsIn(replaced)];
};
const start = put(EMPTY, 'a', 1, { password: 'first' });

test('of two new passwords the later is used, and the other is kept until it is discarded', () => {
  const [a, b] = [put(start, 'a', 3, { password: 'later' }), put(start, 'b', 2, { password: 'earlier' })];
  expect(outcome(a, b)).toEqual([['later'], ['earlier']]);
  const merged = merge(a, b);
  expect(outcome(remove(merged, 'a', 4, merged.replaced[0].id), merge(b, a))).toEqual([['later'], []]);
});

test('a new name does not undo a new password', () => {
  const { entries, replaced } = merge(
    put(start, 'a', 2, { password: 'new' }),
    put(start, 'b', 3, { name: 'Router' }),
  );
  expect([entries, replaced]).toMatchObject([[{ password: 'new', name: 'Router' }], []]);
});

test('a new password does not follow an entry to another site', () => {
  const { entries, replaced } = merge(
    put(start, 'a', 2, { password: 'new' }),
    put(start, 'b', 3, { origin: 'https://b.test' }),
  );
  expect([entries, replaced]).toMatchObject([
    [{ origin: 'https://b.test', password: 'first' }],
    [{ origin: 'https://a.test', password: 'new' }],
  ]);
});

test('a deletion travels, but not past a change that it did not know of', () => {
  const deleted = remove(start, 'a', 9);
  expect([outcome(deleted, start), outcome(deleted, put(start, 'b', 2, { password: 'new' }))]).toEqual([
    [[], []],
    [['new'], []],
  ]);
});

test('the same account, saved in two browsers, becomes one entry', () => {
  const other = (password) => put(EMPTY, 'b', 2, { password });
  expect([outcome(start, other('first')), outcome(start, other('second'))]).toEqual([
    [['first'], []],
    [['second'], ['first']],
  ]);
});

test('entries from before revisions lose no password either', () => {
  const old = (id, password) => ({ entries: [login({ id, password })], deleted: [] });
  for (const id of ['one', 'two'])
    expect(outcome(old('one', 'x'), old(id, 'y')).flat().sort()).toEqual(['x', 'y']);
});

test('a clock that was years ahead does not outvote the next change', () => {
  const ahead = put(start, 'a', 1e15, { password: 'future' });
  expect(outcome(ahead, put(ahead, 'b', 2, { password: 'now' }))).toEqual([['now'], []]);
});

test("a server's refusal and its scheme stay in their browser, and a new password lifts the refusal", () => {
  const own = { ...start, entries: [{ ...start.entries[0], rejected: true, scheme: 'mutual' }] };
  expect(fingerprintOf(own)).toBe(fingerprintOf(start));
  expect(takeIn(EMPTY, own).entries[0]).not.toHaveProperty('rejected');
  const after = (more) => takeIn(own, put(start, 'b', 2, { scheme: 'basic', ...more })).entries[0];
  expect(
    [after({ name: 'x' }), after({ password: 'x' })].map(({ rejected, scheme }) => [rejected, scheme]),
  ).toEqual([
    [true, 'mutual'],
    [undefined, 'mutual'],
  ]);
});

const step = fc.record({
  device: fc.nat(2),
  act: fc.constantFrom(
    ...['save', 'save', 'password', 'password', 'name', 'move', 'delete', 'discard'],
    ...['sync', 'sync', 'sync', 'read', 'read', 'write', 'lostWrite', 'rollback', 'import'],
  ),
  pick: fc.nat(5),
  time: fc.nat(20),
});

/** Three browsers and a server that checks no condition, loses writes and goes back to old files. */
function play(steps) {
  const devices = [EMPTY, EMPTY, EMPTY];
  const files = [EMPTY];
  /** The passwords that were set, and that no user has seen and then replaced or deleted. */
  const wanted = new Set();
  const copy = (contents) => JSON.parse(JSON.stringify(sharedOf(contents)));
  const read = (device) => {
    devices[device] = takeIn(devices[device], files.at(-1));
  };
  const write = (device) => files.push(copy(devices[device]));

  for (const [index, { device, act, pick, time }] of steps.entries()) {
    const before = devices[device];
    const entry = before.entries[pick % before.entries.length];
    const record = before.replaced?.[pick % before.replaced.length];
    const [username, password] = [`user ${pick % 3}`, `password ${index}`];
    const isFree = !before.entries.some((each) => each.username === username);
    const edit = {
      save: isFree && { put: [login({ id: `${(time * 7) % 10}-${index}`, username, password })] },
      password: entry && { put: [{ ...entry, password }] },
      name: entry && { put: [{ ...entry, name: `name ${index}` }] },
      move: entry && isFree && { put: [{ ...entry, username }] },
      delete: entry && { remove: [entry.id] },
      discard: record && { remove: [record.id] },
    }[act];
    if (edit) {
      devices[device] = applyEdit(before, edit, time, `author ${device} ${index >> 3}`).contents;
      if (['password', 'delete', 'discard'].includes(act))
        wanted.delete((act === 'discard' ? record : entry).password);
      if (['save', 'password'].includes(act)) wanted.add(password);
    }
    if (['sync', 'read', 'lostWrite'].includes(act)) read(device);
    if (['sync', 'write'].includes(act)) write(device);
    if (act === 'rollback') files.push(files[pick % files.length]);
    if (act === 'import') devices[device] = takeIn(before, copy(devices[pick % 3]));
  }
  const apart = devices.map(copy);
  for (const device of [0, 1, 2, 0, 1, 2]) write(read(device) ?? device);
  return { devices, apart, files, wanted };
}

const options = { seed: 4918, numRuns: Number(process.env.RUNS ?? 1500) };
const histories = fc.array(step, { maxLength: 50, size: 'max' });

test('three browsers converge with no password lost, and no old file changes anything then', () => {
  fc.assert(
    fc.property(histories, (steps) => {
      const { devices, files, wanted } = play(steps);
      const [final] = devices;
      expect(new Set(devices.map(fingerprintOf)).size).toBe(1);
      expect(passwordsIn([...final.entries, ...final.replaced])).toEqual(expect.arrayContaining([...wanted]));
      expect(new Set(final.entries.map(accountKey)).size).toBe(final.entries.length);
      for (const file of files)
        expect(passwordsIn(merge(final, file).entries)).toEqual(passwordsIn(final.entries));
    }),
    options,
  );
});

test('a merge is the same from both sides, changes neither copy, and adds nothing the second time', () => {
  fc.assert(
    fc.property(histories, (steps) => {
      const [one, other] = play(steps).apart;
      const before = JSON.stringify([one, other]);
      const merged = merge(one, other);
      for (const again of [
        merge(other, one),
        merge(merged, one),
        merge(other, merged),
        merge(merged, merged),
      ])
        expect(fingerprintOf(again)).toBe(fingerprintOf(merged));
      expect(JSON.stringify([one, other])).toBe(before);
    }),
    options,
  );
});
