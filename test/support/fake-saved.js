// The background's saved logins, with the real vault and policy on storage in memory.
import { vi } from 'vitest';
import { fakeStorage, useBrowser } from './fake-browser.js';

export const SITE = 'https://a.site.test';
export const MANY = 'https://*.site.test';

/** A saved login whose id is its username. */
export const entry = (username, more) => ({
  id: username,
  origin: SITE,
  proxy: false,
  username,
  password: 'wonder',
  automatic: false,
  ...more,
});

export const policyLogin = (more) => ({ address: SITE, username: 'staff', password: 'policy', ...more });

export async function savedWith(entries = [], policy = {}) {
  const key = await crypto.subtle.generateKey({ name: 'AES-GCM', length: 256 }, false, [
    'encrypt',
    'decrypt',
  ]);
  const storage = { local: fakeStorage(), session: fakeStorage(), managed: fakeStorage(policy) };
  // The device's key is kept in IndexedDB, which Node.js lacks.
  const browser = useBrowser(
    { storage, alarms: { create: vi.fn() } },
    { '../../src/background/storage/device-key.ts': { deviceKey: async () => key } },
  );
  const { createPolicySource } = await import('../../src/background/storage/policy.ts');
  const { createSavedEntries } = await import('../../src/background/storage/saved-entries.ts');
  const { createSavedLogins } = await import('../../src/background/storage/saved-logins.ts');
  const { createSchemes } = await import('../../src/protocol/schemes/registry.ts');
  // The vault's work for later is dropped with the test's timers.
  vi.useFakeTimers({ toFake: ['setTimeout'] }).stubGlobal('fetch', async () => new Response('test\n'));

  const [schemes, onEdit] = [createSchemes(() => Promise.reject(new Error('No login is made'))), vi.fn()];
  const source = createPolicySource(onEdit);
  const saved = createSavedLogins(schemes, createSavedEntries(source, vi.fn(), vi.fn()), source, onEdit);
  if (entries.length > 0) await saved.vault.put(entries);

  return {
    browser,
    saved,
    onEdit,

    /** The vault's entries, without their revisions. */
    stored: async () => (await saved.vault.list()).map(({ revision: _, ...rest }) => rest),

    offer({ path = '/', ...more } = {}) {
      const space = { store: 'default', origin: SITE, proxy: false, scheme: 'basic', realm: 'R', ...more };
      return { space, url: space.origin + path, strength: schemes(space.scheme).strength() };
    },
  };
}
