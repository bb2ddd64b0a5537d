import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { exportEncrypted } from '../../../../../src/extension/vault/export.ts';
import { readSyncAddress } from '../../../../../src/extension/vault/sync/account.ts';
import { isLasting } from '../../../../../src/extension/vault/sync/status.ts';
import { conflictsIn } from '../../../../support/copies.js';
import { FORM, modelDevice, modelServer } from '../../../../support/dav-model.js';
import { sleep } from '../../../../support/wait.js';
import v3 from '../stored-v3.json';

const HOUR = 3600_000;
// Deriving a key is slow, so most tests start from one account.
const first = modelDevice(modelServer());
await first.sync.turnOn(FORM, true);
const account = (await first.vault.contents()).sync;

/** Two browsers that both have alice's login. */
async function pair() {
  const server = modelServer();
  const devices = [modelDevice(server), modelDevice(server)];
  await devices[0].save('alice', 'secret');
  for (const device of devices) {
    await device.vault.setSync(account);
    device.stored.syncStatus = { version: 1 };
    await device.run();
  }
  server.log.length = 0;
  return [server, ...devices];
}

test.each([
  ['cloud.example.com/dav/first.last', 'https://cloud.example.com/dav/first.last/logins.vestibule'],
  [' https://a.test/dav/ ', 'https://a.test/dav/logins.vestibule'],
  ['https://a.test/my files/work.vestibule', 'https://a.test/my%20files/work.vestibule'],
  ['http://192.168.1.5:5005', 'http://192.168.1.5:5005/logins.vestibule'],
  ['http://[::1]/', 'http://[::1]/logins.vestibule'],
  ['http://nas.local/', 'http://nas.local/logins.vestibule'],
])('the address %s means %s', (address, url) => {
  expect(readSyncAddress(address)).toBe(url);
});

test.each([
  ...[
    'http://example.com/',
    'http://203.0.113.1/',
    'http://10.0.0.1.example.com/',
    'http://[2001:db8::1]/',
  ].map((each) => [each, 'syncNeedsHttps']),
  ...['', 'ftp://a.test/', 'https://u:p@a.test/', 'https://a.test/?dir=x'].map((each) => [
    each,
    'syncAddress',
  ]),
])('the address %j is refused', (address, code) => {
  expect(() => readSyncAddress(address)).toThrow(code);
});

test('a second browser sees what will be merged before anything is, and no secret is stored or sent in the clear', async () => {
  const [server, a] = await pair();
  await a.save('bob', 'theirs');
  await a.run();
  const joining = modelDevice(server);
  await joining.save('bob', 'ours');
  await joining.save('carol', 'ours');
  const before = [server.text, JSON.stringify(joining.stored)];
  await expect(joining.sync.preview({ ...FORM, passphrase: 'other words' })).rejects.toThrow(
    'wrongPassphrase',
  );
  await expect(joining.sync.preview({ ...FORM, passphrase: FORM.password })).rejects.toThrow(
    'syncSamePassphrase',
  );
  const preview = await joining.sync.turnOn(FORM, true);
  expect(preview).toMatchObject({
    isNew: false,
    here: { added: [{ username: 'alice', password: '' }], changed: [{ username: 'bob' }], removed: [] },
    there: { added: [{ username: 'carol' }], removed: [] },
    conflicts: [{ username: 'bob', password: '' }],
  });
  expect([server.text, JSON.stringify(joining.stored)]).toEqual(before);
  await joining.sync.turnOn(FORM, false);
  expect(await joining.logins()).toEqual(['alice:secret', 'bob:theirs', 'carol:ours']);
  expect(server.text + JSON.stringify(joining.stored)).not.toMatch(
    /secret|theirs|wonder|random words|a\.test|dav\.test/,
  );
});

test('with nothing new, or only what this browser has observed, a sync is one conditional read', async () => {
  const [server, a] = await pair();
  const [{ id }] = await a.vault.list();
  await a.run();
  await a.vault.noteRefusal(id, 'https://a.test', true);
  await a.vault.notePick('default', id);
  await a.run();
  expect(server.log).toEqual(['GET 304', 'GET 304']);
});

test.each([true, false])(
  'a write that races with another loses nothing (conditions are checked: %s)',
  async (checks) => {
    const [server, a, b] = await pair();
    server.checksConditions = checks;
    await a.save('ann', 'x');
    await b.save('bob', 'x');
    server.before = async ({ method }) => {
      if (method !== 'PUT') return;
      server.before = undefined;
      await b.run();
    };
    await a.run();
    expect(server.log.includes('PUT 412')).toBe(checks);
    for (const device of [b, a]) await device.run();
    expect([await a.logins(), await b.logins()]).toEqual(Array(2).fill(['alice:secret', 'ann:x', 'bob:x']));
  },
);

test.each([
  ['loses a write', (server) => Object.assign(server, { losesWrites: 1 })],
  [
    'gives weak and compressed ETags',
    (server) => Object.assign(server, { shown: (tag) => `W/${tag.replace(/"$/, '-gzip"')}` }),
  ],
  ['matches none of its ETags', (server) => Object.assign(server, { shown: () => '"other"' })],
  [
    'shows a file that is half written',
    (server) => {
      server.before = () => {
        server.before = undefined;
        return [200, server.text.slice(0, 50)];
      };
    },
  ],
  ['has lost the file', (server) => server.put(undefined)],
])('a change gets through a server that %s', async (_name, spoil) => {
  const [server, a, b] = await pair();
  spoil(server);
  for (const password of ['one', 'two']) {
    await a.save('alice', password);
    expect([await a.run(), await b.run(), await b.logins()]).toEqual([
      undefined,
      undefined,
      [`alice:${password}`],
    ]);
  }
});

test('a file that changed under the same ETag is noticed within a day', async () => {
  const [server, a, b] = await pair();
  const { version } = server;
  await a.save('alice', 'new');
  await a.run();
  server.version = version;
  await b.run();
  expect(await b.logins()).toEqual(['alice:secret']);
  b.time += 24 * HOUR;
  await b.run();
  expect(await b.logins()).toEqual(['alice:new']);
});

test('an old file deletes nothing and brings nothing back, and is brought up to date', async () => {
  const [server, a, b] = await pair();
  const old = server.text;
  await a.vault.edit({ remove: [(await a.vault.list())[0].id] });
  await a.save('bob', 'x');
  await a.run();
  server.put(old);
  for (const device of [a, b]) await device.run();
  expect([await a.logins(), await b.logins()]).toEqual([['bob:x'], ['bob:x']]);
});

test.each([
  ['empty', () => '', 'syncDamaged'],
  ['truncated', (text) => text.slice(0, 200), 'syncDamaged'],
  ['altered', (text) => text.replace('"data":"', '$&AAAA'), 'syncDamaged'],
  ['a page', () => '<!doctype html>Log in', 'syncForeign'],
  ['null', () => 'null', 'syncForeign'],
  ['an export', () => exportEncrypted({ entries: [], deleted: [] }, FORM.passphrase), 'syncForeign'],
  ["another list's", (text) => text.replace('"salt":"', '$&AAAA'), 'syncReplaced'],
  ['of a newer format', (text) => text.replace('"version":2', '"version":3'), 'syncNewer'],
])('a file that is %s changes nothing, and is not overwritten', async (_name, spoil, problem) => {
  const [server, a] = await pair();
  const text = await spoil(server.text);
  server.put(text);
  await a.save('bob', 'x');
  expect([await a.run(), await a.run(), server.text, await a.logins()]).toEqual([
    problem,
    problem,
    text,
    ['alice:secret', 'bob:x'],
  ]);
  await a.sync.setFileAside();
  expect([await a.run(), server.aside]).toEqual(
    problem === 'syncDamaged' ? [undefined, [text]] : [problem, []],
  );
});

test.each([
  ['PUT', [507], 'syncFull', true],
  ['PUT', [413], 'syncFull', true],
  ['PUT', [403], 'syncDenied', true],
  ['PUT', [405], 'syncNoWebdav', true],
  ['PUT', [204], 'syncNotKept', false],
  ['PUT', [423], 'syncNotKept', false],
  ['GET', [500], 'syncServer', false],
  ['GET', [302], 'syncRedirect', false],
  ['GET', undefined, 'syncOffline', false],
])(
  'a %s that gets %j is named %s, and the change goes out later',
  async (failing, answer, problem, needsUser) => {
    const [server, a, b] = await pair();
    server.before = ({ method }) =>
      method === failing ? (answer ?? Promise.reject(new TypeError())) : undefined;
    await a.save('bob', 'x');
    expect([await a.run(), isLasting(await a.sync.status())]).toEqual([problem, needsUser]);
    expect(server.log.length).toBeLessThan(10);
    a.time += HOUR;
    await a.run().then(a.run);
    expect(isLasting(await a.sync.status())).toBe(true);
    server.before = undefined;
    expect([await a.run(false), await b.run(), await b.logins()]).toEqual([
      undefined,
      undefined,
      ['alice:secret', 'bob:x'],
    ]);
  },
);

test('a refused password costs one attempt a day, until the user gives another', async () => {
  const [server, a] = await pair();
  await a.sync.setPassword('wrong');
  expect([await a.run(false), await a.run(false), server.log]).toEqual([
    'syncLogin',
    'syncLogin',
    ['GET 401'],
  ]);
  a.time += 24 * HOUR;
  await a.run(false);
  await a.sync.setPassword(FORM.password);
  expect(server.log).toEqual(['GET 401', 'GET 401', 'GET 200']);
});

test('a server that asked for Digest never gets the password as Basic', async () => {
  const [server, a] = await pair();
  await a.vault.setSync({ ...account, scheme: 'digest' });
  expect([await a.run(), server.log]).toEqual(['syncScheme', []]);
});

test('nothing is sent while the logins are locked, the policy forbids it, or sync is off', async () => {
  const [server, a, b] = await pair();
  await a.vault.protect('local words');
  await a.vault.lock();
  b.allowed = false;
  expect([await a.run(), await b.run()]).toEqual([undefined, undefined]);
  await expect(b.sync.preview(FORM)).rejects.toThrow('syncForbidden');
  b.allowed = true;
  await b.sync.turnOff();
  await b.run();
  expect([server.log, (await b.vault.contents()).sync, await b.logins()]).toEqual([
    [],
    undefined,
    ['alice:secret'],
  ]);
});

test('turning sync off ends the syncs that wait for a silent server', async () => {
  const [server, a] = await pair();
  server.before = ({ signal }) =>
    signal.aborted
      ? Promise.reject(signal.reason)
      : once(signal, 'abort').then(() => Promise.reject(signal.reason));
  const waiting = [a.run(), a.run()];
  expect(await Promise.race([a.sync.turnOff().then(() => 'off'), sleep(10_000)])).toBe('off');
  await Promise.all(waiting);
  expect(await a.sync.status()).toBeUndefined();
});

test('a sync does not put off the lock, and the vault answers while the server is silent', async () => {
  const [server, a, b] = await pair();
  await a.vault.protect('local words');
  await a.vault.setAutoLock(30);
  await b.save('bob', 'x');
  await b.run();
  a.time += 0.4 * HOUR;
  server.before = async () => void expect(await a.vault.at('https://a.test')).toHaveLength(1);
  expect([await a.run(), await a.logins()]).toEqual([undefined, ['alice:secret', 'bob:x']]);
  a.time += 0.2 * HOUR;
  expect((await a.vault.status()).state).toBe('locked');
});

test('a file of format 1 opens whole', async () => {
  const server = modelServer().put(readFileSync(new URL('stored-v1.json', import.meta.url), 'utf8'));
  const device = modelDevice(server);
  await device.sync.turnOn(FORM, false);
  const contents = await device.vault.contents();
  expect([await device.logins(), conflictsIn(contents), contents.deleted.length]).toEqual([
    ['alice:later'],
    ['earlier'],
    2,
  ]);
});

test('a vault of format 3 goes on syncing with its file of format 1, and writes format 2', async () => {
  const server = modelServer().put(JSON.stringify(v3.syncFile));
  const device = modelDevice(server, { vault: v3.device, syncStatus: { version: 1 } });
  await device.save('bob', 'new');
  expect([await device.run(), await device.logins(), conflictsIn(await device.vault.contents())]).toEqual([
    undefined,
    [':', ':token.1', 'alice:wonder', 'bob:new', 'review:changed there'],
    ['lost'],
  ]);
  expect(JSON.parse(server.text)).toMatchObject({ version: 2, protection: v3.syncFile.protection });
});

describe('a change of the sync passphrase', () => {
  const NEW = 'five other random words';
  const saltIn = ({ text }) => JSON.parse(text).protection.salt;

  test('takes in the file first, and another browser loses nothing and writes nothing until it has the new one', async () => {
    const [server, a, b] = await pair();
    await b.save('bob', 'synced');
    await b.run();
    await b.save('carol', 'unsynced');
    await a.sync.changePassphrase(NEW);
    const { text } = server;
    expect([await a.logins(), await b.run(), server.text]).toEqual([
      ['alice:secret', 'bob:synced'],
      'syncReplaced',
      text,
    ]);
    server.put(undefined);
    expect([await b.run(), server.text]).toEqual(['syncReplaced', undefined]);
    server.put(text);
    await expect(b.sync.enterPassphrase(FORM.passphrase)).rejects.toThrow('wrongPassphrase');
    await b.sync.enterPassphrase(NEW);
    expect([await b.run(), await a.run(), await a.logins()]).toEqual([
      undefined,
      undefined,
      ['alice:secret', 'bob:synced', 'carol:unsynced'],
    ]);
    expect(saltIn(server)).not.toBe(account.protection.salt);
  });

  test('is refused while the file cannot be read', async () => {
    const [server, a] = await pair();
    server.before = () => [500];
    await expect(a.sync.changePassphrase(NEW)).rejects.toThrow('syncServer');
    expect((await a.vault.contents()).sync.key).toBe(account.key);
  });

  test('whose write fails is finished by a later sync, with what came meanwhile', async () => {
    const [server, a, b] = await pair();
    server.before = ({ method }) => (method === 'PUT' ? [507] : undefined);
    await expect(a.sync.changePassphrase(NEW)).rejects.toThrow('syncFull');
    server.before = undefined;
    await b.save('bob', 'x');
    await b.run();
    expect([await a.run(), await a.logins(), await b.run()]).toEqual([
      undefined,
      ['alice:secret', 'bob:x'],
      'syncReplaced',
    ]);
  });

  test('shuts out whoever has the old one', async () => {
    const [server, a, thief] = await pair();
    await a.sync.changePassphrase(NEW);
    server.put(undefined);
    await thief.save('alice', 'forged');
    await thief.run();
    expect([await a.run(), await a.logins()]).toEqual([undefined, ['alice:secret']]);
    expect(saltIn(server)).not.toBe(account.protection.salt);
  });
});
