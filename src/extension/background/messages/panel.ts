// What the popup, the side panel and the prompt show for a tab: the session's view, with the saved logins that bear on it.
import browser, { type Tabs } from 'webextension-polyfill';
import { hostOf, originOf, plainUrl } from '../../../protocol/origin.ts';
import { noted } from '../../failures/index.ts';
import { DEFAULT_STORE, type Offer, spaceKey, type View } from '../../session/index.ts';
import { storeOf } from '../../transport/requests.ts';
import { addressesOf, type Entry, isAccountOf, isForOneOrigin, isRejectedBy } from '../../vault/entry.ts';
import { type MissReason, nearMiss } from '../../vault/matching/near-misses.ts';
import { isManaged } from '../../vault/policy.ts';
import { isLasting, type SyncProblem } from '../../vault/sync/status.ts';
import type { VaultStatus } from '../../vault/vault.ts';
import { undismissed } from '../storage/dismissed.ts';
import { entriesForCall, isIgnored } from './calls.ts';
import { mayBeLeftOpen } from './left-open.ts';
import type { Parts } from './parts.ts';

/** A saved login, without its password. */
export interface Account extends Pick<Entry, 'id' | 'username' | 'name' | 'automatic'> {
  addresses: string;
  managed: boolean;
}

export interface FittingAccount extends Account {
  rejected: boolean;
  /** It was saved under a stronger scheme than the offer's. */
  stronger: boolean;
}

export interface PanelView extends View {
  tabId: number;
  /** The saved accounts for each offer, and for the login, by key. The one last picked in this cookie store comes first. */
  accounts: Record<string, FittingAccount[]>;
  /** The host's saved logins that do not fit, while none does. */
  misses: (Account & { reason: MissReason })[];
  /** While none fits: the logins of the host's siblings, each with the pattern that would cover both hosts. */
  siblings: (Account & { pattern: string })[];
  /** The saved login that the tab's login came from, if that is for another address. */
  borrowed?: Account;
  container?: string;
  /** How many logins are saved and can be used now. */
  savedCount: number;
  /** By origin: the accounts that the page's fetches carry, and after a refusal the others that they could. */
  callAccounts: Record<string, { lent: Account[]; others: Account[]; isIgnored?: boolean }>;
  /** The addresses of each saved login that is active on several hosts, by its id. */
  patterns: Record<string, string>;
  /** A login that could be saved. `isKnown`: Vestibule has its password. `isWaiting`: it is among the `waiting`. */
  toSave?: NonNullable<View['fromDialog']> & { isKnown: boolean; isWaiting: boolean };
  /** The page asked for no login, perhaps because a cookie from an earlier one opens it. */
  mayBeLeftOpen: boolean;
  /** Whether the login's password can be copied. */
  mayCopy: boolean;
  clearsCookies: boolean;
  draft?: { form: string; fields: Record<string, string> };
  vault: VaultStatus['state'];
  protection: VaultStatus['protection'];
  passkey: VaultStatus['passkey'];
  /** How many logins wait to be saved until the user has chosen the protection. */
  waiting: number;
  allowSaving: boolean;
  /** Why sync has stopped working, once that lasts. */
  syncProblem?: SyncProblem;
  /** How many passwords have lost in a merge, and wait for the user. */
  conflicts: number;
}

const MAX_MISSES = 3;
const MAX_SIBLINGS = 2;

export const accountOf = (entry: Entry): Account => ({
  id: entry.id,
  username: entry.username,
  name: entry.name,
  automatic: entry.automatic,
  addresses: addressesOf(entry),
  managed: isManaged(entry.id),
});

/** The offer with this key: one of a tab's, or the one that an active login answered. */
export const offerIn = ({ session }: Parts, tabId: number, key: string): Offer | undefined =>
  session.offersOf(tabId).find(({ space }) => spaceKey(space) === key) ?? session.offerOf(key);

/** The name of a tab's container, in Firefox. */
async function containerOf(tab?: Tabs.Tab): Promise<string | undefined> {
  if (__BUILD__ !== 'firefox' || !tab?.cookieStoreId?.startsWith('firefox-container-')) return undefined;
  return (await browser.contextualIdentities?.get(tab.cookieStoreId).catch(noted('get container')))?.name;
}

export async function missesFor({ saved }: Parts, offer: Offer) {
  const { matches } = await saved.at(`*://${hostOf(offer.space.origin)}:*`);
  const ignored = matches.some(({ entry }) => entry.ignore);
  return (ignored ? [] : matches).flatMap(({ entry }) => {
    const miss = nearMiss(entry, offer);
    return miss ? { entry, ...miss } : [];
  });
}

/**
 * The password of a login: the session's, or else that of the user's saved login for the same account. While the saved
 * logins are locked none is given out, since a typed one may be among them.
 */
export async function passwordOf(
  { session, saved }: Parts,
  { key, username, savedId, source }: NonNullable<View['login']>,
) {
  const offer = session.offerOf(key);
  if (!offer || source === 'policy' || (await saved.vault.status()).state === 'locked') return undefined;
  const isSame = (entry: Entry) =>
    !isManaged(entry.id) && (savedId ? entry.id === savedId : isAccountOf(entry, { username }));
  return session.identityOf(key) ?? (await saved.lookUp(offer)).entries.find(isSame);
}

const isEntered = (login: View['login']) => login?.source === 'form' || login?.source === 'borrowed';

export function createPanel(parts: Parts) {
  const { session, saved, settings, policy, drafts, sync } = parts;

  async function accountsFor(offer: Offer): Promise<FittingAccount[]> {
    const { entries } = await saved.lookUp(offer);
    const stronger = saved.strongerAmong(entries, offer.strength);
    return entries.map((entry) => ({
      ...accountOf(entry),
      rejected: isRejectedBy(entry, offer.space.origin),
      stronger: stronger.includes(entry),
    }));
  }

  async function patternsOf({ logins, calls, otherLoans }: View): Promise<PanelView['patterns']> {
    const patterns: PanelView['patterns'] = {};
    const seen = new Set<string>();
    for (const { savedId, origin } of [...logins, ...calls.loans, ...otherLoans]) {
      if (savedId === undefined || savedId in patterns) continue;
      const entry =
        seen.has(savedId) &&
        (await saved.at(origin)).matches.find((each) => each.entry.id === savedId)?.entry;
      if (entry && !isForOneOrigin(entry)) patterns[savedId] = addressesOf(entry);
      seen.add(savedId);
    }
    return patterns;
  }

  async function callAccountsOf({ origin: page, calls }: View): Promise<PanelView['callAccounts']> {
    const accounts: PanelView['callAccounts'] = {};
    for (const { origin, savedId } of calls.loans) {
      accounts[origin] ??= { lent: [], others: [] };
      const entry = (await saved.at(origin)).matches.find((each) => each.entry.id === savedId)?.entry;
      if (entry) accounts[origin].lent.push(accountOf(entry));
    }
    for (const refusal of calls.refused) {
      const origin = originOf(refusal.url);
      const lent = accounts[origin]?.lent ?? [];
      const usable = await entriesForCall(parts, page, refusal);
      const others = usable.filter((entry) => !lent.some(({ id }) => id === entry.id)).map(accountOf);
      accounts[origin] = { lent, others, isIgnored: await isIgnored(parts, refusal.url) };
    }
    return accounts;
  }

  async function toSaveOf({ login, fromDialog, status }: View): Promise<PanelView['toSave']> {
    const space = fromDialog ?? (isEntered(login) && login?.savedId === undefined ? login : undefined);
    const offer = space && session.offerOf(space.key);
    if (!space || !offer) return undefined;
    const { entries } = await saved.lookUp(offer);
    const identity = session.identityOf(space.key);
    // Chrome does not show whose login its dialog took, so any saved one may be it.
    const isSaved = entries.some(
      (entry) => space.username === undefined || isAccountOf(entry, identity ?? space),
    );
    if (isSaved && status !== 'unsaved') return undefined;
    const isWaiting = (await saved.waiting.list()).some(
      ({ key, draft }) => key === space.key && (!identity || isAccountOf(draft, identity)),
    );
    return { ...space, isKnown: identity !== undefined, isWaiting };
  }

  async function panelOf(tabId: number, tab?: Tabs.Tab): Promise<PanelView> {
    void session.lookAgain(tabId);
    const [store, url] = [tab ? storeOf(tab) : DEFAULT_STORE, plainUrl(tab?.url ?? '')];
    const view = session.view(tabId, store, url);
    const { login } = view;
    const wanted = login ? undefined : session.wantedBy(tabId);
    const offers = new Set([...session.offersOf(tabId), login ? session.offerOf(login.key) : wanted]);
    const asksNothing = originOf(url) !== '' && !login && !wanted && !view.off && view.notice !== 'stillIn';
    const [
      accounts,
      { state, protection, passkey, counts },
      toSave,
      patterns,
      password,
      draft,
      syncStatus,
      waiting,
      isLeftOpen,
    ] = await Promise.all([
      Promise.all(
        [...offers]
          .filter((offer) => offer !== undefined)
          .map(async (offer) => [spaceKey(offer.space), await accountsFor(offer)] as const),
      ),
      saved.vault.status(),
      toSaveOf(view),
      patternsOf(view),
      login && passwordOf(parts, login),
      drafts.of(tabId),
      sync.status(),
      saved.waiting.list(),
      asksNothing && mayBeLeftOpen(parts, store, url),
    ]);
    const { allowSaving, allowSync } = await policy();
    const unmet = accounts.every(([, each]) => each.length === 0) ? wanted : undefined;
    const misses = unmet ? await undismissed(unmet.space.origin, await missesFor(parts, unmet)) : [];
    const siblings = unmet ? await saved.siblingsOf(unmet) : [];
    const borrowed =
      login?.borrowedId &&
      state === 'open' &&
      (await saved.vault.list()).find(({ id }) => id === login.borrowedId);
    return {
      ...view,
      mayBeLeftOpen: isLeftOpen,
      tabId,
      toSave,
      patterns,
      callAccounts: await callAccountsOf(view),
      draft,
      protection,
      passkey,
      waiting: waiting.length,
      accounts: Object.fromEntries(accounts),
      misses: misses.slice(0, MAX_MISSES).map(({ entry, reason }) => ({ ...accountOf(entry), reason })),
      siblings: siblings
        .slice(0, MAX_SIBLINGS)
        .map(({ entry, pattern }) => ({ ...accountOf(entry), pattern: pattern + (entry.path ?? '') })),
      borrowed: borrowed ? accountOf(borrowed) : undefined,
      container: await containerOf(tab),
      savedCount: counts.entries,
      mayCopy: password !== undefined,
      clearsCookies: settings.of(view.origin).clearCookiesOnSwitch ?? false,
      vault: state,
      allowSaving,
      conflicts: counts.conflicts,
      syncProblem: allowSync && syncStatus && isLasting(syncStatus) ? syncStatus.failure?.problem : undefined,
    };
  }

  const tabPanel = async (tabId: number) =>
    panelOf(tabId, tabId < 0 ? undefined : await browser.tabs.get(tabId).catch(noted('get tab')));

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
  };
}
