// What the profile's files give away.
import { createDecipheriv } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { eventually, isFirefox, useBrowser } from '../support/browser.js';
import { savedLogin, serve } from '../support/site.js';

// A database that has been used before tidies its files in another way than a new one, so both are tried.
const user = useBrowser(() => ({}));
const PASSPHRASE = 'correct horse battery';

beforeEach(() => user.emptyVault({ isNew: true }));

test.each(['new', 'used'])(
  'once there is a passphrase, no file of a %s profile holds a key to the earlier vault, or a secret',
  async () => {
    const args = user.browser.process().spawnargs;
    const folder = isFirefox
      ? args[args.indexOf('--profile') + 1]
      : args.find((each) => each.startsWith('--user-data-dir=')).split('=')[1];
    function files(wanted = /./) {
      const paths = readdirSync(folder, { recursive: true, withFileTypes: true })
        .filter((each) => each.isFile())
        .map(({ parentPath, name }) => join(parentPath, name));
      return paths
        .filter((path) => wanted.test(path))
        .flatMap((path) => {
          try {
            return { path, bytes: readFileSync(path) };
          } catch (error) {
            // The browser deletes files as it goes.
            if (error.code === 'ENOENT') return [];
            throw error;
          }
        });
    }

    await user.save([savedLogin({ origin: 'https://a.test' }, { password: 'tell-tale password' })]);
    const [{ iv, data }] = (await user.api('storage.local.get', 'vault')).vault.keys;
    const wrapped = Buffer.from(data, 'base64');
    function isDeviceKey(key) {
      // The key of the data is wrapped as a JSON string in base64.
      const decipher =
        new Set(key).size > 20 && createDecipheriv('aes-256-gcm', key, Buffer.from(iv, 'base64'));
      return decipher && /^"[\w+/]{43}="/.test(decipher.update(wrapped).toString('latin1'));
    }
    function findDeviceKey() {
      for (const { bytes } of files(/IndexedDB|moz-extension[^^]*\/idb\//))
        for (let at = 0; at + 32 <= bytes.length; at++)
          if (isDeviceKey(bytes.subarray(at, at + 32))) return bytes.subarray(at, at + 32);
    }
    const key = findDeviceKey();
    expect(key).toHaveLength(32);

    const options = await user.openPage('options', '#protection');
    for (const name of ['passphrase', 'repeat']) await options.fill(name, PASSPHRASE);
    await options.click('Set passphrase');
    await eventually(options.text).toContain('The passphrase is set');
    const { unlocked } = await user.api('storage.session.get', 'unlocked');
    const secrets = [
      key,
      Buffer.from(unlocked.key, 'base64'),
      ...[unlocked.key, PASSPHRASE, 'tell-tale password'].flatMap((text) => [
        Buffer.from(text),
        Buffer.from(text, 'utf16le'),
      ]),
    ];
    const telling = files().filter(({ bytes }) => secrets.some((secret) => bytes.includes(secret)));
    expect(telling.map(({ path }) => path)).toEqual([]);
  },
);

test("erasing that key leaves a site's own databases", async () => {
  const tab = await user.open((await serve()).url('/'));
  await eventually(tab.title).toBe('public');
  await tab.page.evaluate(
    () => new Promise((resolve) => Object.assign(indexedDB.open('notes'), { onsuccess: () => resolve() })),
  );
  await user.save([savedLogin({ origin: 'https://a.test' })]);
  await user.send('setPassphrase', PASSPHRASE);
  expect(await tab.page.evaluate(() => indexedDB.databases())).toMatchObject([{ name: 'notes' }]);
});
