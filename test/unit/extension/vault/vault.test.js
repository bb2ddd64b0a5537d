import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { open, readEnvelope, seal } from '../../../../src/extension/vault/storage/envelope.ts';
import { changing } from '../../../support/copies.js';
import { manyEntries } from '../../../support/entries.js';
import { draft, profileWith } from '../../../support/profile.js';

const DAY = 24 * 3600_000;
const add = (more) => ({ add: [draft(more)] });

test('parallel changes all last, encrypted', async () => {
  const { disk, vault, entries } = await profileWith(draft());
  const edits = [
    add({ username: 'bob' }),
    changing(entries[0], { password: 'newer' }),
    changing(entries[0], { name: 'NAS' }),
  ];
  await Promise.all(edits.map((edit) => vault.edit(edit)));
  expect(await disk.open().list()).toMatchObject([{ name: 'NAS', password: 'newer' }, { username: 'bob' }]);
  expect(JSON.stringify(disk.lasting)).not.toMatch(/alice|newer|a\.test/);
});

test.each([
  ['an invalid address', [draft({ origin: 'https://a.test/path' })], 'invalidEntry'],
  ['a password of 16,385 characters', [draft({ password: 'x'.repeat(16_385) })], 'tooLong'],
  ['a name of 2,049 characters', [draft({ name: 'x'.repeat(2049) })], 'tooLong'],
  ['1,001 addresses', [draft({ moreOrigins: Array(1001).fill('https://b.test') })], 'tooLong'],
  ['50,000 logins more', manyEntries(50_000), 'tooMany'],
  ['20 MB', Array(1250).fill(draft({ password: 'x'.repeat(16_384) })), 'tooMany'],
])('an edit with %s is refused whole', async (_, drafts, code) => {
  const { disk, vault, entries } = await profileWith(draft());
  await expect(vault.edit({ add: [draft({ username: 'bob' }), ...drafts] })).rejects.toThrow(code);
  expect([await vault.list(), await disk.open().list()]).toEqual([entries, entries]);
});

test('a full disk changes nothing', async () => {
  const { disk, vault, entries } = await profileWith(draft());
  disk.full = true;
  await expect(vault.edit(add({ username: 'bob' }))).rejects.toThrow('storageFull');
  expect([await vault.list(), await disk.open().list()]).toEqual([entries, entries]);
});

test('only known fields are stored', async () => {
  const { entries } = await profileWith(draft({ unknown: 1, rejectedBy: ['https://a.test'] }));
  expect(entries).toEqual([{ ...draft(), id: expect.any(String), revision: expect.any(Object) }]);
});

test('what was replaced or deleted is kept for 30 days, and then leaves the disk', async () => {
  const { disk, vault, entries } = await profileWith(
    draft(),
    draft({ username: 'bob', password: 'builder' }),
  );
  await vault.edit({ ...changing(entries[0], { password: 'newer' }), remove: [entries[1].id] });
  async function kept() {
    const { deleted, earlierOf } = await disk.open().history();
    const { value } = await open(readEnvelope(disk.lasting.vault), 'device', disk.deviceKey);
    const rows = [...earlierOf(entries[0].id), ...deleted];
    return [rows.map(({ was }) => was.password), /wonder|builder|bob/.test(JSON.stringify(value))];
  }
  disk.time = 30 * DAY - 1;
  expect(await kept()).toEqual([['wonder', 'builder'], true]);
  disk.time++;
  expect(await kept()).toEqual([[], false]);
});

test("a server's refusal stays in this browser, and ends with an edit or another password", async () => {
  const [here, there] = [await profileWith(draft()), await profileWith()];
  const refuse = () => here.vault.noteRefusal(here.entries[0].id, 'https://a.test', true);
  const refusals = async ({ vault }) => (await vault.list())[0].rejectedBy;
  async function changeThere(more) {
    await there.vault.edit(changing((await there.vault.list())[0], more));
    await here.vault.takeIn(await there.vault.contents());
    return refusals(here);
  }
  await refuse();
  await there.vault.takeIn(await here.vault.contents());
  expect([
    await refusals(there),
    await changeThere({ name: 'x' }),
    await changeThere({ password: 'x' }),
  ]).toEqual([undefined, ['https://a.test'], undefined]);
  await refuse();
  await here.vault.edit(changing((await here.vault.list())[0], {}));
  expect(await refusals(here)).toBeUndefined();
});

test.each([
  ['no id', ({ id: _, ...entry }) => entry],
  ['a password that is a number', (entry) => ({ ...entry, password: 5 })],
])('a stored entry with %s is set aside and counted, and the others work', async (_, spoil) => {
  const { disk } = await profileWith(draft(), draft({ username: 'bob' }));
  const { value, keyring } = await open(readEnvelope(disk.lasting.vault), 'device', disk.deviceKey);
  const damaged = spoil(value.entries[0]);
  disk.lasting.vault = await seal({ ...value, entries: [damaged, value.entries[1]] }, keyring);
  await disk.open().edit(add({ username: 'carol' }));
  const vault = disk.open();
  expect([
    await vault.list(),
    (await vault.status()).counts.damaged,
    (await vault.contents()).damaged,
  ]).toMatchObject([[{ username: 'bob' }, { username: 'carol' }], 1, [JSON.stringify(damaged)]]);
});

test('nothing holds on to an entry after a lock', async () => {
  setFlagsFromString('--expose-gc');
  const { disk } = await profileWith(draft());
  const vault = disk.open();
  await vault.protect('correct horse');
  const entry = new WeakRef((await vault.list())[0]);
  await vault.lock();
  await new Promise((resolve) => setTimeout(resolve));
  runInNewContext('gc')();
  expect([entry.deref(), disk.locks]).toEqual([undefined, 1]);
});

test.each([
  ['a flipped bit', (vault) => ({ ...vault, iv: 'AAAAAAAAAAAAAAAA' }), 'unreadable'],
  ['another shape', () => 'text', 'unreadable'],
  ['a newer version', (vault) => ({ ...vault, version: 5 }), 'newerFormat'],
])('%s is reported and kept', async (_, damage, state) => {
  const { disk } = await profileWith(draft());
  const damaged = damage(disk.lasting.vault);
  disk.lasting.vault = damaged;
  const vault = disk.open();
  expect((await vault.status()).state).toBe(state);
  for (const change of [
    vault.edit(add()),
    vault.edit({ remove: ['x'] }),
    vault.protect('x'),
    vault.declineProtection(),
  ])
    await expect(change).rejects.toThrow(state);
  expect(disk.lasting.vault).toEqual(damaged);
  await vault.setAside();
  await vault.protect('correct horse');
  expect(Object.values(disk.lasting)).toContainEqual(damaged);
});

test('a list that was set aside comes back with its passphrase, and no password is lost', async () => {
  const { disk, vault } = await profileWith(draft(), draft({ username: 'bob' }));
  await vault.protect('old horse');
  await vault.lock();
  await vault.setAside();
  disk.time += 1000;
  await vault.declineProtection();
  await vault.edit(add({ password: 'newer' }));
  const [{ at, hasPassphrase }] = await vault.listAside();
  await expect(vault.bringBack(at, 'wrong horse')).rejects.toThrow('wrongPassphrase');
  expect([hasPassphrase, (await vault.bringBack(at, 'old horse')).count, await vault.listAside()]).toEqual([
    true,
    2,
    [],
  ]);
  const logins = (await disk.open().list()).map(({ username, password }) => `${username}:${password}`);
  expect([logins.sort(), (await vault.history()).conflicts]).toMatchObject([
    ['alice:newer', 'bob:wonder'],
    [{ was: { password: 'wonder' } }],
  ]);
});

test('a page that has the list gets only what changed since', async () => {
  const { vault, entries } = await profileWith(draft(), draft({ username: 'bob' }));
  const { stamp } = await vault.changesSince();
  await vault.edit({ ...add({ username: 'carol' }), remove: [entries[0].id] });
  expect(await vault.changesSince(stamp)).toMatchObject({
    entries: [{ username: 'carol' }],
    removed: [entries[0].id],
  });
  expect(await vault.changesSince('unknown')).toEqual({
    stamp: expect.any(String),
    entries: await vault.list(),
  });
});
