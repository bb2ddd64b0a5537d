import browser, { type Tabs } from 'webextension-polyfill';
import { type Described, noted } from '../../failures/index.ts';
import { decodeText } from '../../protocol/bytes.ts';
import { plainUrl } from '../../protocol/origin.ts';
import type { Identity } from '../../protocol/schemes/scheme.ts';
import {
  DEFAULT_STORE,
  PRIVATE_STORE,
  type Remember,
  type SavedChange,
  type Session,
  type Settings,
  spaceKey,
  type View,
} from '../../session/index.ts';
import { storeOf } from '../../transport/requests.ts';
import type { VaultStatus } from '../../vault/vault.ts';
import type { Inspector } from '../display/inspector.ts';
import type { FailureLog } from '../storage/failure-log.ts';
import type { PolicySource } from '../storage/policy.ts';
import type { Account, SavedLogins } from '../storage/saved-logins.ts';
import type { StoredSettings } from '../storage/settings.ts';

export interface PanelView extends View {
  tabId: number;
  /** The saved accounts for each offer, by its key. */
  accounts: Record<string, Account[]>;
  vault: VaultStatus['state'];
  allowSaving: boolean;
  fromDialog?: View['fromDialog'] & { saved: boolean };
}

interface Parts {
  session: Session;
  settings: StoredSettings;
  saved: SavedLogins;
  policy: PolicySource;
  inspector: Inspector;
  failures: FailureLog;
}

/** All that the extension's pages can ask of the background. */
export function createHandlers({ session, settings, saved, policy, inspector, failures }: Parts) {
  const { vault } = saved;

  async function panelOf(tabId: number, tab?: Tabs.Tab): Promise<PanelView> {
    void session.lookAgain(tabId);
    const offers = session.offersOf(tabId);
    const accounts = await Promise.all(
      offers.map(async (offer) => [spaceKey(offer.space), await saved.accounts(offer)]),
    );
    const view = session.view(tabId, tab ? storeOf(tab) : DEFAULT_STORE, plainUrl(tab?.url ?? ''));
    const space = view.fromDialog && session.spaceOf(view.fromDialog.key);
    const isSaved =
      space && (await saved.lookUp({ space, url: tab?.url ?? space.origin })).entries.length > 0;
    return {
      ...view,
      tabId,
      accounts: Object.fromEntries(accounts),
      fromDialog: view.fromDialog && { ...view.fromDialog, saved: Boolean(isSaved) },
      vault: offers.length > 0 || space ? (await vault.status()).state : 'open',
      allowSaving: (await policy()).allowSaving,
    };
  }

  const tabPanel = async (tabId: number) =>
    panelOf(tabId, tabId < 0 ? undefined : await browser.tabs.get(tabId).catch(noted('get tab')));

  /** Makes a change to the saved logins, and lets the active ones follow. */
  const followed =
    <Args extends unknown[]>(change: (...args: Args) => Promise<SavedChange[]>) =>
    async (...args: Args): Promise<void> => {
      await session.savedChanged(await change(...args));
    };

  return {
    tabPanel,

    /** For a popup that has yet to learn its tab. */
    async frontPanel(): Promise<PanelView> {
      const [tab] = await browser.tabs.query({ active: true, lastFocusedWindow: true });
      return panelOf(tab?.id ?? -1, tab);
    },

    async promptPanel(id: string, tabId: number): Promise<PanelView | undefined> {
      const panel = await tabPanel(tabId);
      return panel.promptId === id ? panel : undefined;
    },

    handBack: async (tabId: number, key: string) => session.handBack(tabId, key),
    cancelPrompt: async (id: string) => session.cancelPrompt(id),

    logIn: async (tabId: number, key: string, identity: Identity, remember: Remember | false) =>
      session.logIn(tabId, key, identity, { remember: remember || undefined }),

    async logInSaved(tabId: number, key: string, savedId: string) {
      const offer = session.offersOf(tabId).find(({ space }) => spaceKey(space) === key);
      const found = offer && (await saved.lookUp(offer));
      const entry = found?.entries.find(({ id }) => id === savedId);
      if (!found || !entry) return 'offerGone';
      const { username, password } = entry;
      return session.logIn(tabId, key, { username, password }, { savedId, ...found.termsOf(entry) });
    },

    /** Saves a login for the site and realm that the browser's dialog asked about. */
    async saveFor(key: string, { username, password }: Identity, automatic: boolean) {
      const space = session.spaceOf(key);
      if (!space || space.store === PRIVATE_STORE) return 'offerGone';
      const { origin, proxy, scheme } = space;
      await saved.put([
        { origin, proxy, scheme, realm: decodeText(space.realm) || undefined, username, password, automatic },
      ]);
      return undefined;
    },

    logOut: async (key: string) => session.logOut(key),
    logOutOfEverything: async () => session.logOut(),
    switchUser: async (tabId: number, key: string) => session.logOut(key, tabId),
    clearCopy: async (key: string) => session.clearCopy(key),

    async closePrivateWindows(): Promise<void> {
      const open = (await browser.windows.getAll()).filter(({ incognito }) => incognito);
      await Promise.all(open.map(({ id = -1 }) => browser.windows.remove(id)));
    },

    exchanges: async (tabId: number) => inspector.of(tabId),
    clearExchanges: async (tabId: number) => inspector.clear(tabId),

    settings: () => settings.read(),

    async saveSettings(next: Settings): Promise<void> {
      await settings.write(next);
      await session.settingsChanged();
    },

    /** No page is given a policy's passwords. */
    async policy() {
      const { entries, defaults, sites, allowSaving, faults } = await policy();
      return {
        entries: entries.map((entry) => ({ ...entry, password: '' })),
        defaults,
        sites,
        allowSaving,
        faults,
      };
    },

    vaultStatus: vault.status,
    entries: vault.list,
    putEntries: followed(saved.put),
    removeEntry: followed(saved.remove),

    /** With a tab, its waiting page goes on. */
    async unlock(passphrase: string, tabId?: number): Promise<void> {
      await vault.unlock(passphrase);
      if (tabId !== undefined) await session.savedUnlocked(tabId);
    },

    lock: vault.lock,
    failures: failures.list,
    pageFailed: async (where: string, error: Described) => failures.add(where, error),

    setPassphrase: vault.setPassphrase,
    setAutoLock: vault.setAutoLock,
    setVaultAside: vault.setAside,
  };
}

export type Handlers = ReturnType<typeof createHandlers>;
