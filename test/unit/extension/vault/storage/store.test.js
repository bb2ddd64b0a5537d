import { expect, test } from 'vitest';
import { toBase64 } from '../../../../../src/protocol/bytes.ts';
import { changing } from '../../../../support/copies.js';
import { draft, profile, profileWith } from '../../../../support/profile.js';

const MINUTE = 60_000;
const passkeyOf = (byte) => ({
  credential: 'aWQ=',
  salt: 'c2FsdA==',
  secret: toBase64(new Uint8Array(32).fill(byte)),
});
const stateOf = async (vault) => (await vault.status()).state;

test('nothing is stored until the user has chosen the protection', async () => {
  const disk = profile();
  const vault = disk.open();
  const { vault: other } = await profileWith(draft());
  for (const saving of [vault.edit({ add: [draft()] }), vault.takeIn(await other.contents())])
    await expect(saving).rejects.toThrow('needsProtection');
  expect([(await vault.status()).protection, disk.lasting]).toEqual(['undecided', {}]);
});

test('a new vault stays unlocked until the browser closes', async () => {
  const disk = profile();
  await disk.open().protect('correct horse');
  disk.time += 100 * 24 * 60 * MINUTE;
  expect(await disk.open().status()).toMatchObject({ state: 'open', autoLockMinutes: 0 });
  disk.session = {};
  expect(await stateOf(disk.open())).toBe('locked');
});

test("only the user's changes put off the lock", async () => {
  const { disk, vault, entries } = await profileWith(draft());
  await vault.protect('correct horse');
  await vault.setAutoLock(30);
  const states = [];
  for (const change of [
    () => vault.edit(changing(entries[0], { name: 'x' })),
    () => vault.edit({ remove: ['none'] }),
    () => vault.noteRefusal(entries[0].id, 'https://a.test', true),
    () => (disk.time -= 20 * MINUTE),
  ]) {
    disk.time += 25 * MINUTE;
    await change();
    states.push(await stateOf(vault));
  }
  expect(states).toEqual(['open', 'open', 'open', 'locked']);
});

test('a passphrase locks by time, and it takes the passphrase to remove it', async () => {
  const { disk, vault } = await profileWith(draft());
  await vault.protect('correct horse');
  await vault.setAutoLock(5);
  disk.time += 299_000;
  expect(await disk.open().at('https://a.test')).toHaveLength(1);
  disk.time += 1000;
  expect([await vault.at('https://a.test'), await stateOf(vault), disk.session.unlocked, disk.locks]).toEqual(
    [undefined, 'locked', undefined, 1],
  );
  await expect(vault.edit({ add: [draft()] })).rejects.toThrow('locked');
  await expect(vault.unlock('wrong horse')).rejects.toThrow('wrongPassphrase');
  await vault.unlock('correct horse');
  await expect(vault.protect('', 'wrong horse')).rejects.toThrow('wrongPassphrase');
  await vault.declineProtection();
  expect((await vault.status()).protection).toBe('passphrase');
  await vault.protect('', 'correct horse');
  disk.session = {};
  expect(await disk.open().list()).toHaveLength(1);
});

test.each([
  [0, 'old horse'],
  [1, 'new horse'],
])('a passphrase change cut after %i writes opens with the %s', async (fuse, passphrase) => {
  const { disk } = await profileWith(draft());
  await disk.open().protect('old horse');
  disk.fuse = fuse;
  await expect(disk.open().protect('new horse', 'old horse')).rejects.toThrow();
  disk.fuse = Infinity;
  const vault = disk.open();
  expect(await stateOf(vault)).toBe(fuse ? 'locked' : 'open');
  await vault.unlock(passphrase);
  expect(await vault.list()).toMatchObject([draft()]);
});

test('the passkey and the passphrase each unlock, and a passkey that was removed opens nothing new', async () => {
  const { disk, vault } = await profileWith(draft());
  const { secret, ...passkey } = passkeyOf(1);
  await vault.protect('correct horse', '', passkeyOf(1));
  expect(JSON.stringify(disk.lasting)).not.toContain(secret);
  for (const unlock of [() => vault.unlockByPasskey(secret), () => vault.unlock('correct horse')]) {
    await vault.lock();
    expect(await vault.status()).toMatchObject({ state: 'locked', passkey });
    await expect(vault.unlockByPasskey(passkeyOf(2).secret)).rejects.toThrow('wrongPasskey');
    await unlock();
    await vault.edit({ add: [draft()] });
  }
  expect(await disk.open().list()).toHaveLength(3);

  const { keys } = disk.lasting.vault;
  await vault.protect('correct horse', 'correct horse');
  await expect(vault.unlockByPasskey(secret)).rejects.toThrow('wrongPasskey');
  const withOldKeys = profile({ vault: { ...disk.lasting.vault, keys } }).open();
  await expect(withOldKeys.unlockByPasskey(secret)).rejects.toThrow('unreadable');
});

test('a passphrase also covers a list that was set aside, and leaves no key to any earlier copy', async () => {
  const { disk, vault } = await profileWith(draft());
  const earlier = disk.lasting.vault;
  await vault.setAside();
  await vault.protect('correct horse');
  const [{ at, hasPassphrase }] = await vault.listAside();
  expect([hasPassphrase, (await vault.bringBack(at, 'correct horse')).count]).toEqual([true, 1]);
  disk.lasting.vault = earlier;
  expect(await stateOf(disk.open())).toBe('unreadable');
});
