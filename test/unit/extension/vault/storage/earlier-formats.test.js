// The stored-v*.json files were written by the releases of those formats. They stay as they are.
import { expect, test } from 'vitest';
import { settingsSchema } from '../../../../../src/extension/session/index.ts';
import { draftOf } from '../../../../../src/extension/vault/entry.ts';
import { readFile } from '../../../../../src/extension/vault/import/read-file.ts';
import { parsed } from '../../../../../src/extension/vault/schemas.ts';
import { conflictsIn } from '../../../../support/copies.js';
import { profile } from '../../../../support/profile.js';
import v1 from '../stored-v1.json';
import v2 from '../stored-v2.json';
import v3 from '../stored-v3.json';

const STORED = { 1: v1, 2: v2, 3: { ...v3, entries: v3.plainExport.entries } };

/** An entry as it is listed today, but for its revision. */
function today({ rejected, revision: _, ...entry }) {
  const token = entry.scheme === 'bearer' && { kind: 'token', scheme: undefined };
  return { ...entry, ...token, ...(rejected && { rejectedBy: [entry.origin] }) };
}

test.each([1, 2, 3].flatMap((version) => ['device', 'passphrase'].map((kind) => [version, kind])))(
  'a format %i vault under a %s key moves to format 4 whole, and survives a failed move',
  async (version, kind) => {
    const stored = STORED[version];
    const disk = profile({ vault: stored[kind] });
    async function openAfresh() {
      disk.session = {};
      const vault = disk.open();
      if (kind === 'passphrase') {
        expect((await vault.status()).state).toBe('locked');
        await vault.unlock('correct horse');
      }
      return (await vault.list()).map(({ revision: _, ...entry }) => entry);
    }
    const entries = stored.entries.map(today);
    disk.full = true;
    expect([await openAfresh(), disk.lasting.vault]).toEqual([entries, stored[kind]]);
    disk.full = false;
    expect(await openAfresh()).toEqual(entries);
    expect(disk.lasting.vault).toMatchObject({ version: 4, keys: [stored[kind].protection] });
    expect(await openAfresh()).toEqual(entries);
    expect(await disk.open().status()).toMatchObject(
      kind === 'device' ? { protection: 'offered' } : { protection: 'passphrase', autoLockMinutes: 30 },
    );
  },
);

test('a format 3 vault keeps its conflicts, deletions, last account and sync account', async () => {
  const disk = Object.assign(profile({ vault: v3.device }), { time: Date.UTC(2040, 0) });
  await disk.open().status();
  const contents = await disk.open().contents();
  expect([conflictsIn(contents), contents.deleted]).toEqual([['lost'], v3.plainExport.deleted]);
  expect(contents).toMatchObject({
    observed: { picked: { default: [expect.any(String)] } },
    sync: { url: expect.stringContaining('dav.test'), username: 'alice', password: 'wonder' },
    damaged: [],
  });
});

test('an unprotected vault gets the offer of a passphrase until it is answered', async () => {
  const disk = profile({ vault: v3.device });
  await disk.open().declineProtection();
  expect([(await disk.open().status()).protection, (await disk.open().list()).length]).toEqual([
    'declined',
    5,
  ]);
});

test('a change of the passphrase keeps the time to lock', async () => {
  const vault = profile({ vault: v3.passphrase }).open();
  await vault.unlock('correct horse');
  await vault.protect('another horse', 'correct horse');
  expect((await vault.status()).autoLockMinutes).toBe(30);
});

test.each(['plainExport', 'encryptedExport'])('the %s of format 3 opens whole', async (name) => {
  const { rows, settings, history } = await readFile(new Blob([JSON.stringify(v3[name])]), 'correct horse');
  expect(rows.map(({ version }) => draftOf(version))).toEqual(v3.plainExport.entries.map(today).map(draftOf));
  expect([settings, history]).toMatchObject([
    v3.plainExport.settings,
    { deleted: v3.plainExport.deleted, history: [{ was: { password: 'lost' }, conflict: true }] },
  ]);
});

test('settings of format 1 are valid, and those of another shape are not', () => {
  expect(parsed(settingsSchema, v1.settings)).toEqual(v1.settings);
  for (const sites of ['abc', ['abc'], { 'https://a.test': 'abc' }, { 'https://a.test': { mode: 'other' } }])
    expect(parsed(settingsSchema, { ...v1.settings, sites })).toBeUndefined();
});
