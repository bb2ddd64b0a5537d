// A browser profile in memory, whose vault can be opened again as after a stop of the background.
import { importKey } from '../../src/extension/vault/storage/keys.ts';
import { createVault } from '../../src/extension/vault/vault.ts';

/** The key under which the stored examples of the earlier formats were made. */
const FIRST_KEY = await importKey(new Uint8Array(32).fill(7));

export const draft = (more) => ({
  origin: 'https://a.test',
  proxy: false,
  username: 'alice',
  password: 'wonder',
  automatic: false,
  ...more,
});

/** `fuse` is the number of writes that succeed. While it is `full`, none to the disk does. */
export function profile(lasting = {}) {
  const self = { lasting, session: {}, time: 0, fuse: Infinity, locks: 0, deviceKey: FIRST_KEY };
  self.area = (name) => {
    const write = async (change) => {
      if (self.fuse-- <= 0 || (self.full && name === 'lasting')) throw new Error('interrupted');
      change();
    };
    return {
      async get(keys) {
        const wanted = keys === null ? Object.keys(self[name]) : [keys].flat();
        return structuredClone(Object.fromEntries(wanted.map((key) => [key, self[name][key]])));
      },
      set: (items) => write(() => Object.assign(self[name], structuredClone(items))),
      remove: (keys) => write(() => [keys].flat().map((key) => delete self[name][key])),
    };
  };
  self.open = () =>
    createVault({
      lasting: self.area('lasting'),
      session: self.area('session'),
      deviceKey: async () => self.deviceKey,
      async dropDeviceKey() {
        self.deviceKey = await importKey(crypto.getRandomValues(new Uint8Array(32)));
      },
      now: () => self.time,
      wakeAt() {},
      locked: () => self.locks++,
      failed() {},
      changed() {},
      touched() {},
    });
  return self;
}

/** A profile with these logins, whose user wants no passphrase. */
export async function profileWith(...drafts) {
  const disk = profile();
  const vault = disk.open();
  await vault.declineProtection();
  await vault.edit({ add: drafts });
  return { disk, vault, entries: await vault.list() };
}
