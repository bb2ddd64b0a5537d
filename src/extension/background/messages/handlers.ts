import type { Described } from '../../failures/index.ts';
import type { Settings } from '../../session/index.ts';
import { withoutPasswords } from '../../vault/entry.ts';
import { createCallHandlers } from './calls.ts';
import { createLoginHandlers } from './logins.ts';
import { createPanel } from './panel.ts';
import type { Parts } from './parts.ts';
import { createProtectionHandlers } from './protection.ts';
import { createSyncHandlers } from './sync.ts';
import { createVaultHandlers } from './vault.ts';

/** All that the extension's pages can ask of the background. */
export function createHandlers(parts: Parts) {
  const { session, settings, policy, inspector, failures } = parts;

  async function saveSettings(next: Settings): Promise<void> {
    await settings.write(next);
    await session.settingsChanged();
  }

  return {
    ...createPanel(parts),
    ...createLoginHandlers(parts),
    ...createCallHandlers(parts),
    ...createVaultHandlers(parts),
    ...createProtectionHandlers(parts),
    ...createSyncHandlers(parts),

    exchanges: async (tabId: number) => inspector.of(tabId),
    clearExchanges: async (tabId: number) => inspector.clear(tabId),
    failures: failures.list,
    pageFailed: async (where: string, error: Described) => failures.add(where, error),

    settings: () => settings.read(),
    hasDamagedSettings: settings.isDamaged,
    saveSettings,

    /** Changes some settings: a site's, or with no origin the defaults. */
    async changeSettings(changes: Partial<Settings['defaults']>, origin?: string): Promise<void> {
      const { defaults, sites, ...rest } = await settings.read();
      await saveSettings(
        origin
          ? { ...rest, defaults, sites: { ...sites, [origin]: { ...sites[origin], ...changes } } }
          : { ...rest, defaults: { ...defaults, ...changes }, sites },
      );
    },

    /** No page is given a policy's passwords. */
    async policy() {
      const { entries, defaults, sites, allowSaving, allowSync, faults } = await policy();
      return {
        entries: withoutPasswords(entries),
        defaults,
        sites,
        allowSaving,
        allowSync,
        faults,
      };
    },
  };
}

export type Handlers = ReturnType<typeof createHandlers>;
