import browser from 'webextension-polyfill';
import type { Identity } from '../protocol/schemes/scheme.ts';
import { settingsChanged } from '../session/lifecycle.ts';
import { logIn, offerFor, offersOf } from '../session/login.ts';
import { logOut } from '../session/logout.ts';
import { closePrompt } from '../session/prompts.ts';
import type { Session } from '../session/session.ts';
import type { Settings } from '../session/settings.ts';
import { DEFAULT_STORE, plainUrl, spaceKey } from '../session/space.ts';
import type { Remember } from '../session/state.ts';
import { type View, view } from '../session/view.ts';
import { evictWithCookies } from '../transport/chrome-eviction.ts';
import { lookAgain } from '../transport/look-again.ts';
import { storeOf } from '../transport/requests.ts';
import type { Draft } from '../vault/entry.ts';
import type { VaultStatus } from '../vault/vault.ts';
import type { Inspector } from './inspector.ts';
import type { Account, SavedLogins } from './saved-logins.ts';
import type { SettingsStore } from './settings-store.ts';

export interface PanelView extends View {
  tabId: number;
  /** The saved accounts for each offer, by its key. */
  accounts: Record<string, Account[]>;
  vault: VaultStatus['state'];
}

interface Parts {
  ready(): Promise<Session>;
  settings: SettingsStore;
  saved: SavedLogins;
  inspector: Inspector;
}

/** All that the extension's pages can ask of the background. */
export function createHandlers({ ready, settings, saved, inspector }: Parts) {
  const { vault } = saved;

  async function tabPanel(tabId: number): Promise<PanelView> {
    const [session, tab] = await Promise.all([
      ready(),
      tabId < 0 ? undefined : browser.tabs.get(tabId).catch(() => undefined),
    ]);
    void lookAgain(session, tabId);
    const offers = offersOf(session, tabId);
    const accounts = await Promise.all(
      offers.map(async (offer) => [spaceKey(offer.space), await saved.accounts(offer)]),
    );
    return {
      tabId,
      accounts: Object.fromEntries(accounts),
      vault: offers.length > 0 ? (await vault.status()).state : 'open',
      ...view(session, tabId, tab ? storeOf(tab) : DEFAULT_STORE, plainUrl(tab?.url ?? '')),
    };
  }

  async function endLogin(key: string | undefined, stay?: number): Promise<void> {
    const session = await ready();
    await logOut(
      session,
      session.state.logins.filter(({ space }) => key === undefined || spaceKey(space) === key),
      stay,
    );
  }

  return {
    tabPanel,

    async promptPanel(id: string): Promise<PanelView | undefined> {
      const waiting = (await ready()).state.prompts.find((prompt) => prompt.id === id)?.waiting[0];
      return waiting && tabPanel(waiting.tabId);
    },

    cancelPrompt: async (id: string) => closePrompt(await ready(), id),

    logIn: async (tabId: number, key: string, identity: Identity, remember: Remember | false) =>
      logIn(await ready(), tabId, key, identity, { remember: remember || undefined }),

    async logInSaved(tabId: number, key: string, savedId: string) {
      const session = await ready();
      const offer = offerFor(session, tabId, key);
      const entry = offer && (await saved.entries(offer)).find(({ id }) => id === savedId);
      return entry ? logIn(session, tabId, key, entry, { savedId }) : 'offerGone';
    },

    logOut: (key: string) => endLogin(key),
    logOutOfEverything: () => endLogin(undefined),
    switchUser: (tabId: number, key: string) => endLogin(key, tabId),

    async clearWithCookies(key: string): Promise<void> {
      const session = await ready();
      const leftover = session.state.leftovers.find(({ space }) => spaceKey(space) === key);
      if (leftover && __BUILD__ !== 'firefox') await evictWithCookies(session, leftover);
    },

    exchanges: async (tabId: number) => inspector.of(tabId),
    clearExchanges: async (tabId: number) => inspector.clear(tabId),

    settings: () => settings.read(),

    async saveSettings(next: Settings): Promise<void> {
      await settings.write(next);
      await settingsChanged(await ready());
    },

    vaultStatus: vault.status,
    entries: vault.list,
    putEntries: (drafts: Draft[]) => vault.put(drafts),
    removeEntry: vault.remove,
    unlock: vault.unlock,
    lock: vault.lock,
    setPassphrase: vault.setPassphrase,
    setAutoLock: vault.setAutoLock,
    setVaultAside: vault.setAside,
  };
}

export type Handlers = ReturnType<typeof createHandlers>;
