import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { isSettings } from '../../../src/session/settings.ts';
import { importKey } from '../../../src/vault/envelope.ts';
import { entriesFor, indexEntries } from '../../../src/vault/lookup.ts';
import { createVault } from '../../../src/vault/vault.ts';
import { manyEntries } from '../../support/entries.js';

const draft = (more) => ({
  origin: 'https://a.test',
  proxy: false,
  username: 'alice',
  password: 'wonder',
  automatic: false,
  ...more,
});
const DEVICE_KEY = await importKey(new Uint8Array(32).fill(7));

/** A profile whose vault can be opened again, as after a restart. `fuse` is the number of writes that succeed. */
function profile(lasting = {}) {
  const self = { lasting, session: {}, time: 0, read: [], fuse: Infinity, locks: 0 };
  const area = (name) => {
    const write = async (change) => {
      if (self.fuse-- <= 0 || (self.full && name === 'lasting')) throw new Error('interrupted');
      change();
    };
    return {
      get: async (keys) => {
        self.read.push(keys);
        if (keys === null) return structuredClone(self[name]);
        return structuredClone(Object.fromEntries([keys].flat().map((key) => [key, self[name][key]])));
      },
      set: (items) => write(() => Object.assign(self[name], structuredClone(items))),
      remove: (keys) => write(() => [keys].flat().map((key) => delete self[name][key])),
    };
  };
  self.open = (key = DEVICE_KEY) =>
    createVault({
      lasting: area('lasting'),
      session: area('session'),
      deviceKey: async () => key,
      now: () => self.time,
      wakeAt() {},
      locked: () => self.locks++,
      failed() {},
      changed() {},
      touched() {},
      later: (work) => (self.waiting ? self.waiting.push(work) : work()),
    });
  return self;
}

test('parallel changes all last, encrypted, and an account is saved once', async () => {
  const disk = profile();
  const vault = disk.open();
  await Promise.all([
    vault.put([draft()]),
    vault.put([draft({ username: 'bob' })]),
    vault.put([draft({ password: 'newer' })]),
  ]);
  expect(await disk.open().list()).toMatchObject([
    { username: 'alice', password: 'newer' },
    { username: 'bob' },
  ]);
  expect(JSON.stringify(disk.lasting)).not.toMatch(/alice|newer|a\.test/);
});

test('a batch with one bad entry, or a full disk, changes nothing', async () => {
  const disk = profile();
  const vault = disk.open();
  await vault.put([draft()]);
  await expect(
    vault.put([draft({ username: 'bob' }), draft({ origin: 'https://a.test/path' })]),
  ).rejects.toThrow('invalidEntry');
  disk.fuse = 0;
  await expect(vault.put([draft({ username: 'bob' })])).rejects.toThrow('storageFull');
  expect([await vault.list(), await disk.open().list()]).toMatchObject([
    [{ username: 'alice' }],
    [{ username: 'alice' }],
  ]);
});

test("only the user's changes put off the lock", async () => {
  const disk = profile();
  const vault = disk.open();
  const [{ id }] = await vault.put([draft()]);
  await vault.setPassphrase('correct horse');
  const states = [];
  for (const change of [
    () => vault.put([draft()]),
    () => vault.edit({ remove: ['none'] }),
    () => vault.update(id, () => ({ rejected: true })),
  ]) {
    disk.time += 25 * 60_000;
    await change();
    states.push((await vault.status()).state);
  }
  disk.time += 5 * 60_000;
  expect([...states, (await vault.status()).state]).toEqual(['open', 'open', 'open', 'locked']);
});

test('nothing that waits holds on to an entry after a lock', async () => {
  setFlagsFromString('--expose-gc');
  const disk = Object.assign(profile(), { waiting: [] });
  const vault = disk.open();
  await vault.put([draft()]);
  await vault.setPassphrase('correct horse');
  const entry = new WeakRef((await vault.list())[0]);
  await vault.lock();
  await new Promise((resolve) => setTimeout(resolve));
  runInNewContext('gc')();
  expect([disk.waiting.length > 0, entry.deref(), disk.locks]).toEqual([true, undefined, 1]);
});

test('a passphrase locks by hand, by time and at browser start', async () => {
  const disk = profile();
  const vault = disk.open();
  await vault.put([draft()]);
  await vault.setPassphrase('correct horse');
  await vault.setAutoLock(5);
  disk.time += 299_000;
  expect(await disk.open().at('https://a.test')).toHaveLength(1);
  disk.time += 1000;
  expect([await vault.at('https://a.test'), (await vault.status()).state, disk.session, disk.locks]).toEqual([
    undefined,
    'locked',
    {},
    1,
  ]);
  await expect(vault.put([draft()])).rejects.toThrow('locked');
  await expect(vault.unlock('wrong horse')).rejects.toThrow('wrongPassphrase');
  await vault.unlock('correct horse');
  for (const present of [undefined, 'wrong horse'])
    await expect(vault.setPassphrase('', present)).rejects.toThrow('wrongPassphrase');
  await vault.setPassphrase('', 'correct horse');
  expect(await profile(disk.lasting).open().list()).toHaveLength(1);
});

test.each([
  [0, 'old horse'],
  [1, 'new horse'],
])('a passphrase change cut after %i writes opens with the %s', async (fuse, passphrase) => {
  const disk = profile();
  await disk.open().put([draft()]);
  await disk.open().setPassphrase('old horse');
  disk.fuse = fuse;
  await expect(disk.open().setPassphrase('new horse', 'old horse')).rejects.toThrow();
  disk.fuse = Infinity;
  const vault = disk.open();
  expect((await vault.status()).state).toBe(fuse ? 'locked' : 'open');
  await vault.unlock(passphrase);
  expect(await vault.list()).toMatchObject([draft()]);
});

test.each([
  ['a flipped bit', (vault) => ({ ...vault, iv: 'AAAAAAAAAAAAAAAA' }), 'unreadable'],
  ['another shape', () => 'text', 'unreadable'],
  ['a newer version', (vault) => ({ ...vault, version: 4 }), 'newerFormat'],
])('%s is reported and kept', async (_, damage, state) => {
  const disk = profile();
  await disk.open().put([draft()]);
  const damaged = damage(disk.lasting.vault);
  disk.lasting.vault = damaged;
  const vault = disk.open();
  expect((await vault.status()).state).toBe(state);
  for (const change of [vault.put([draft()]), vault.edit({ remove: ['x'] }), vault.setPassphrase('x')])
    await expect(change).rejects.toThrow(state);
  expect(disk.lasting.vault).toEqual(damaged);
  await vault.setAside();
  await vault.put([draft()]);
  expect(Object.values(disk.lasting)).toContainEqual(damaged);
});

// These were written by format version 1. They stay as they are: every release must open them.
test('what format version 1 stored still opens', async () => {
  const { device, passphrase, settings, entries } = JSON.parse(
    readFileSync(new URL('stored-v1.json', import.meta.url), 'utf8'),
  );
  expect(await profile({ vault: device }).open().list()).toEqual(entries);
  const vault = profile({ vault: passphrase }).open();
  await vault.unlock('correct horse');
  expect(await vault.list()).toEqual(entries);
  expect(isSettings(settings)).toBe(true);
});

test.each([
  [1, 'device', 'https://a.test:8443'],
  [1, 'passphrase', 'https://a.test:8443'],
  [2, 'device', 'https://a.preview.example.com'],
  [2, 'passphrase', 'https://a.preview.example.com'],
])(
  'a format %i vault under a %s key moves to format 3, and survives a failed move',
  async (version, kind, origin) => {
    const stored = JSON.parse(readFileSync(new URL(`stored-v${version}.json`, import.meta.url), 'utf8'));
    const entries = stored.entries.map((entry) =>
      entry.scheme === 'bearer' ? { ...entry, kind: 'token' } : entry,
    );
    const disk = profile({ vault: stored[kind] });
    async function openAfresh() {
      disk.session = {};
      const vault = disk.open();
      if (kind === 'passphrase') {
        expect([(await vault.status()).state, await vault.at(origin)]).toEqual(['locked', undefined]);
        await vault.unlock('correct horse');
      }
      expect(await vault.at(origin)).toMatchObject([{ entry: entries[0] }]);
      return vault.list();
    }
    disk.full = true;
    expect([await openAfresh(), disk.lasting.vault]).toEqual([entries, stored[kind]]);
    disk.full = false;
    expect(await openAfresh()).toEqual(entries);
    expect(disk.lasting.vault).toMatchObject({ version: 3, protection: stored[kind].protection });
    expect(await openAfresh()).toEqual(entries);
  },
);

test('a list that was set aside comes back with its passphrase, and overwrites nothing', async () => {
  const disk = profile();
  const vault = disk.open();
  await vault.put([draft({ automatic: true }), draft({ username: 'bob' })]);
  await vault.setPassphrase('old horse');
  await vault.lock();
  await vault.setAside();
  await vault.put([draft({ password: 'newer' })]);
  const [{ at, hasPassphrase }] = await vault.listAside();
  await expect(vault.bringBack(at, 'wrong horse')).rejects.toThrow('wrongPassphrase');
  expect([hasPassphrase, await vault.bringBack(at, 'old horse'), await vault.listAside()]).toEqual([
    true,
    2,
    [],
  ]);
  expect(await disk.open().list()).toMatchObject([
    { username: 'alice', password: 'newer' },
    { username: 'alice', password: 'wonder', automatic: false },
    { username: 'bob' },
  ]);
});

test('a page that has the list gets only what changed since', async () => {
  const vault = profile().open();
  const [alice] = await vault.put([draft(), draft({ username: 'bob' })]);
  const { stamp } = await vault.changesSince();
  await vault.edit({ put: [draft({ username: 'carol' })], remove: [alice.id] });
  expect(await vault.changesSince(stamp)).toMatchObject({
    entries: [{ username: 'carol' }],
    removed: [alice.id],
  });
  expect(await vault.changesSince('unknown')).toEqual({
    stamp: expect.any(String),
    entries: await vault.list(),
  });
});

test.each([
  [{}, true],
  [{ realm: 'Zürich' }, true],
  [{ realm: 'Other' }, false],
  [{ origin: 'http://a.test' }, false],
  [{ proxy: true }, false],
  [{ path: '/team' }, true],
  [{ path: '/tea' }, false],
  [{ path: '/team/page?' }, true],
  [{ path: '/team?' }, false],
  [{ scheme: 'digest' }, true],
  [{ kind: 'token' }, false],
])('an entry with %j fits a Basic challenge: %s', (more, fits) => {
  const offer = {
    url: 'https://a.test/team/page?x',
    space: { origin: 'https://a.test', proxy: false, scheme: 'basic', realm: 'Z\xc3\xbcrich' },
  };
  expect(entriesFor(indexEntries([draft(more)])(offer.space.origin), offer)).toHaveLength(Number(fits));
});

describe('a large vault, from a background that has just woken', () => {
  const many = manyEntries(600);
  const hit = 'https://host7.example.com';

  async function filled() {
    const disk = profile();
    const vault = disk.open();
    await vault.put([
      ...many,
      draft({ origin: 'https://*.example.com', moreOrigins: [hit], username: 'bob' }),
    ]);
    await vault.status();
    return { disk, vault };
  }

  test('finds what the whole vault does, without reading it', async () => {
    const { disk, vault } = await filled();
    const origins = [
      ...many.map(({ origin }) => origin.replace(/:\*$/, '').replace('0/24', '9').replace('*', 'x')),
      'https://none.test',
    ];
    const woken = disk.open();
    disk.read = [];
    for (const origin of origins) expect(await woken.at(origin)).toEqual(await vault.at(origin));
    for (const domain of ['*', 'example.com']) {
      expect(await vault.automaticHosts(domain)).not.toEqual([]);
      expect(await woken.automaticHosts(domain)).toEqual(await vault.automaticHosts(domain));
    }
    expect([(await woken.at(hit)).length, disk.read.includes('vault')]).toEqual([2, false]);
    expect(JSON.stringify(disk.session)).not.toMatch(/wonder|example/);
  });

  test('finds the last of several edits, before and after their parts are written', async () => {
    const { disk, vault } = await filled();
    disk.waiting = [];
    for (const password of ['first', 'second']) await vault.put([draft({ password })]);
    const works = disk.waiting.splice(0);
    const woken = async () => {
      disk.read = [];
      const found = await disk.open().at('https://a.test');
      return [found.map(({ entry }) => entry.password), disk.read.includes('vault')];
    };
    expect(await woken()).toEqual([['second'], true]);
    for (const work of works) work();
    await vault.status();
    expect(await woken()).toEqual([['second'], false]);
  });

  test('says that it is locked, which is not finding nothing', async () => {
    const { disk, vault } = await filled();
    await vault.setPassphrase('correct horse');
    await vault.status();
    expect(await disk.open().at(hit)).toHaveLength(2);
    await vault.lock();
    expect([await disk.open().at(hit), await disk.open().automaticHosts('*')]).toEqual([undefined, []]);
  });

  test.each([0, 1, 2, 3])('never finds a deleted login, if stopped after %i writes', async (writes) => {
    const { disk, vault } = await filled();
    const { id } = (await vault.list()).find(({ origin }) => origin === hit);
    disk.fuse = writes;
    await vault.edit({ remove: [id] }).catch(() => {});
    await vault.status();
    disk.fuse = Infinity;
    const found = (await disk.open().at(hit)).some(({ entry }) => entry.id === id);
    expect(found).toBe((await disk.open().list()).some((entry) => entry.id === id));
  });
});
