import fc from 'fast-check';
import { expect, test } from 'vitest';
import { viewOf } from '../../../../../src/extension/vault/merge/history-view.ts';
import { EMPTY, fingerprintOf, merge } from '../../../../../src/extension/vault/merge/merge.ts';
import {
  changing,
  conflictsIn,
  edited,
  exportOf,
  importing,
  passwordsIn,
  reachableIn,
  sent,
  takenIn,
} from '../../../../support/copies.js';
import { draft } from '../../../../support/profile.js';

const saved = (author, now, password) => edited(EMPTY, { add: [draft({ password })] }, author, now);
const changed = (copy, author, now, more) => edited(copy, changing(copy.entries[0], more), author, now);
const outcome = (one, other) => {
  const merged = takenIn(one, other, 10);
  return [passwordsIn(merged.entries), conflictsIn(merged)];
};
const start = saved('a', 1, 'first');

test('of two new passwords the later is used, and the other is kept until it is discarded', () => {
  const [a, b] = [
    changed(start, 'a', 3, { password: 'later' }),
    changed(start, 'b', 2, { password: 'earlier' }),
  ];
  expect(outcome(a, b)).toEqual([['later'], ['earlier']]);
  const merged = takenIn(a, b, 4);
  const discarded = edited(merged, { discard: [viewOf(merged).conflicts[0].id] }, 'a', 5);
  expect(outcome(discarded, takenIn(b, a, 4))).toEqual([['later'], []]);
});

test.each([{ name: 'Router' }, { moreOrigins: ['https://b.test'] }, { automatic: true }, { path: '/x/' }])(
  'a new password and %j both hold',
  (more) => {
    const merged = takenIn(changed(start, 'a', 2, { password: 'new' }), changed(start, 'b', 3, more), 4);
    expect([merged.entries, conflictsIn(merged)]).toMatchObject([[{ password: 'new', ...more }], []]);
  },
);

test('a new password does not follow an entry to another site', () => {
  const merged = takenIn(
    changed(start, 'a', 2, { password: 'new' }),
    changed(start, 'b', 3, { origin: 'https://b.test' }),
    4,
  );
  expect([merged.entries, viewOf(merged).conflicts]).toMatchObject([
    [{ origin: 'https://b.test', password: 'first' }],
    [{ was: { origin: 'https://a.test', password: 'new' } }],
  ]);
});

test('a deletion travels, but not past a change that it did not know of', () => {
  const deleted = edited(start, { remove: [start.entries[0].id] }, 'a', 9);
  expect([outcome(deleted, start), outcome(deleted, changed(start, 'b', 2, { password: 'new' }))]).toEqual([
    [[], []],
    [['new'], []],
  ]);
});

test('the same account, saved in two browsers, becomes one entry', () => {
  expect([outcome(start, saved('b', 2, 'first')), outcome(start, saved('b', 2, 'second'))]).toEqual([
    [['first'], []],
    [['second'], ['first']],
  ]);
});

test('entries from before revisions lose no password either', () => {
  const old = (id, password) => ({
    ...EMPTY,
    entries: [draft({ id, password, revision: { counts: {}, at: 0 } })],
  });
  for (const id of ['one', 'two'])
    expect(outcome(old('one', 'x'), old(id, 'y')).flat().sort()).toEqual(['x', 'y']);
});

test('a clock that was years ahead does not outvote the next change', () => {
  const ahead = changed(start, 'a', 1e15, { password: 'future' });
  expect(outcome(ahead, changed(ahead, 'b', 2, { password: 'now' }))).toEqual([['now'], []]);
});

/** Each gives the edit of a user who has this copy, if there is one to make. `memory` is what their open pages hold. */
const WRITERS = {
  add: ({ username, password }) => ({ add: [draft({ username, password })] }),
  remember({ copy, username, password }) {
    const seen = copy.entries.find((each) => each.username === username);
    return seen ? changing(seen, { password }) : WRITERS.add({ username, password });
  },
  password: ({ entry, password }) => entry && changing(entry, { password }),
  name: ({ entry, password }) => entry && changing(entry, { name: password }),
  move: ({ entry, username }) => entry && changing(entry, { username }),
  openEditor: ({ entry, memory }) => void Object.assign(memory, { seen: entry }),
  saveEditor: ({ memory: { seen }, password }) => seen && changing(seen, { password }),
  delete: ({ entry }) => entry && { remove: [entry.id] },
  undo: ({ memory }) => ({ undo: memory.steps.pop() }),
  restore: ({ row }) => row && { restore: [row.id] },
  discard: ({ row }) => row && { discard: [row.id] },
  purge: ({ row }) => row && { purge: row.ids ?? [row.id] },
  async importCsv({ copy, username, password }) {
    const text = `url,username,password\nhttps://a.test,${username},${password}\nhttps://a.test,user 0,${password}+`;
    return (await importing(text, copy, () => true)).edit;
  },
  async importExport({ copy, other, pick }) {
    return (
      other.entries.length > 0 &&
      (await importing(exportOf(other), copy, (row) => row.chosen || pick % 2)).edit
    );
  },
};

const step = fc.record({
  device: fc.nat(2),
  act: fc.constantFrom(
    ...Object.keys(WRITERS),
    ...['password', 'undo', 'sync', 'sync', 'sync', 'sync', 'read', 'read', 'write', 'rollback'],
  ),
  pick: fc.nat(11),
  time: fc.nat(20),
});

/** Three browsers with wrong clocks, and a server that checks no condition, loses writes and goes back to old files. */
async function play(steps) {
  const devices = [EMPTY, EMPTY, EMPTY];
  const memories = devices.map(() => ({ steps: [] }));
  const files = [EMPTY];
  const [everSaved, purged] = [new Set(), new Set()];
  const missingFrom = (copy, passwords) =>
    [...passwords].filter((each) => !purged.has(each) && !reachableIn(copy).includes(each));
  function become(device, copy) {
    expect(missingFrom(copy, reachableIn(devices[device]))).toEqual([]);
    devices[device] = copy;
    for (const password of reachableIn(copy)) everSaved.add(password);
  }

  for (const [index, { device, act, pick, time }] of steps.entries()) {
    const [copy, memory] = [devices[device], memories[device]];
    const { conflicts, deleted, earlierOf } = viewOf(copy);
    const rows = [...conflicts, ...deleted, ...copy.entries.flatMap(({ id }) => earlierOf(id))];
    const edit = await WRITERS[act]?.({
      copy,
      memory,
      pick,
      entry: copy.entries[pick % copy.entries.length],
      row: rows[pick % rows.length],
      other: devices[pick % 3],
      username: `user ${pick % 3}`,
      password: `password ${index}`,
    });
    if (edit) {
      for (const { id, was } of copy.history) if (edit.purge?.includes(id)) purged.add(was.password);
      become(device, edited(copy, edit, `author ${device} ${index >> 3}`, time));
      const typed = [...(edit.add ?? []), ...(edit.change ?? []).map(({ to }) => to)];
      expect(missingFrom(devices[device], passwordsIn(typed))).toEqual([]);
      if (act !== 'undo') memory.steps.push(devices[device].steps);
    }
    if (act === 'sync' || act === 'read') become(device, takenIn(copy, files.at(-1), time));
    if (act === 'sync' || act === 'write') files.push(sent(devices[device]));
    if (act === 'rollback') files.push(files[pick % files.length]);
  }
  const apart = devices.map(sent);
  for (const device of [0, 1, 2, 0, 1, 2, 0, 1, 2]) {
    become(device, takenIn(devices[device], files.at(-1), 20));
    files.push(sent(devices[device]));
  }
  return { devices, apart, files, lost: missingFrom(devices[0], everSaved) };
}

const options = { seed: 4918, numRuns: Number(process.env.RUNS ?? 500) };
const histories = fc.array(step, { maxLength: 40, size: 'max' });

test('whoever writes, three browsers converge, no password is gone unless it was deleted for good, and no old file changes one', async () => {
  await fc.assert(
    fc.asyncProperty(histories, async (steps) => {
      const { devices, files, lost } = await play(steps);
      const [final] = devices;
      expect([new Set(devices.map(fingerprintOf)).size, lost]).toEqual([1, []]);
      for (const file of files)
        expect(passwordsIn(merge(final, file, 20).entries)).toEqual(
          expect.arrayContaining(passwordsIn(final.entries)),
        );
    }),
    options,
  );
});

test('a merge is the same from both sides, changes neither copy, and adds nothing the second time', async () => {
  await fc.assert(
    fc.asyncProperty(histories, async (steps) => {
      const [one, other] = (await play(steps)).apart;
      const before = JSON.stringify([one, other]);
      const merged = merge(one, other, 20);
      for (const [a, b] of [
        [other, one],
        [merged, one],
        [other, merged],
        [merged, merged],
      ])
        expect(fingerprintOf(merge(a, b, 20))).toBe(fingerprintOf(merged));
      expect(JSON.stringify([one, other])).toBe(before);
    }),
    options,
  );
});
