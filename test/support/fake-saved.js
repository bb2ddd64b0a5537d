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

/** With no list of entries, the user has yet to choose the protection. */
export async function savedWith(entries, policy = {}) {
  const key = await crypto.subtle.generateKey({ name: 'AES-GCM', length: 256 }, false, [
    'encrypt',
    'decrypt',
  ]);
  const storage = { local: fakeStorage(), session: fakeStorage(), managed: fakeStorage(policy) };
  // The device's key is kept in IndexedDB, which Node.js lacks.
  const browser = useBrowser(
    { storage, alarms: { create: vi.fn() } },
    { '../../src/extension/background/storage/device-key.ts': { deviceKey: async () => key } },
  );
  const { createPolicySource } = await import('../../src/extension/background/storage/policy.ts');
  const { createSavedEntries } = await import('../../src/extension/background/storage/saved-entries.ts');
  const { createSavedLogins } = await import('../../src/extension/background/storage/saved-logins.ts');
  const { createWaiting } = await import('../../src/extension/background/storage/waiting.ts');
  const { findScheme } = await import('../../src/protocol/schemes/registry.ts');

  const onEdit = vi.fn();
  const source = createPolicySource(onEdit);
  const asks = vi.fn();
  const hooks = { locked() {}, touched() {}, dropDeviceKey: async () => {} };
  const saved = createSavedLogins(createSavedEntries(source, hooks), source, createWaiting(asks), onEdit);
  if (entries) {
    await saved.vault.declineProtection();
    const revision = { counts: { first: 1 }, at: 1 };
    await saved.vault.edit({
      merge: { entries: entries.map((each) => ({ ...each, revision })), deleted: [], history: [] },
    });
    for (const { id, rejectedBy = [] } of entries)
      for (const origin of rejectedBy) await saved.vault.noteRefusal(id, origin, true);
  }

  return {
    browser,
    saved,
    onEdit,
    asks,

    /** The vault's entries, without their revisions. */
    stored: async () => (await saved.vault.list()).map(({ revision: _, ...rest }) => rest),

    offer({ path = '/', ...more } = {}) {
      const space = { store: 'default', origin: SITE, proxy: false, scheme: 'basic', realm: 'R', ...more };
      return { space, url: space.origin + path, strength: findScheme(space.scheme).strength() };
    },
  };
}
