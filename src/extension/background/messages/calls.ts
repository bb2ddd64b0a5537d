// A page's fetches to other origins: which were refused, and which saved logins the user could let the page use.
import browser from 'webextension-polyfill';
import { originOf, plainUrl } from '../../../protocol/origin.ts';
import { findScheme } from '../../../protocol/schemes/registry.ts';
import type { Identity } from '../../../protocol/schemes/scheme.ts';
import { type Place, UNKNOWN_PAGE, type View } from '../../session/index.ts';
import { storeOf } from '../../transport/requests.ts';
import { type Draft, type Entry, isRejectedBy, repeats } from '../../vault/entry.ts';
import { lentScheme, names, ranked } from '../../vault/matching/lookup.ts';
import { isManaged } from '../../vault/policy.ts';
import { pageOf } from './go-on.ts';
import type { Parts } from './parts.ts';

type Refusal = View['calls']['refused'][number];
type RefusedCall = Refusal & Place & { tabId: number; page: string };

export const withPages = (entry: Entry, pages: readonly string[]): Draft => ({
  ...entry,
  pages: [...(entry.pages ?? []), ...pages.filter((page) => page !== UNKNOWN_PAGE && !names(entry, page))],
});

/** Whether the user has chosen to use no saved login at a URL. One that is added for it would never be sent. */
export const isIgnored = async ({ saved }: Parts, url: string): Promise<boolean> =>
  ranked((await saved.at(originOf(url))).matches, url, false).some(
    ({ ignore, realm }) => ignore && realm === undefined,
  );

/** The saved logins that a page could use for a refused fetch. */
export async function entriesForCall(
  { saved }: Parts,
  page: string,
  { url, asksForBasic }: Refusal,
): Promise<Entry[]> {
  const found = ranked((await saved.at(originOf(url))).matches, url, false);
  return (found[0]?.ignore ? [] : found).filter(
    (entry) =>
      (lentScheme(entry) ?? (asksForBasic && !entry.scheme)) &&
      !isRejectedBy(entry, originOf(url)) &&
      (!isManaged(entry.id) || names(entry, page)),
  );
}

const schemeOf = ({ asksForBasic }: Refusal) => (asksForBasic ? 'basic' : 'bearer');

/** What is saved of a typed login, or why it cannot be sent. A token loses the scheme that was pasted with it. */
function toSave(schemeName: string, { username, password }: Identity) {
  const scheme = findScheme(schemeName);
  const sent = scheme.prepare({ username, password }, { scheme: scheme.name, params: new Map() });
  if (typeof sent === 'string') return sent;
  return { username, password: scheme.name === 'basic' ? password : sent.password };
}

export function createCallHandlers(parts: Parts) {
  const { session, saved } = parts;

  /** `page` is the one that the user saw. The tab may have gone elsewhere since. */
  async function refusedCall(tabId: number, page: string, origin: string): Promise<RefusedCall | undefined> {
    const { url, calls, store } = await pageOf(parts, tabId);
    const refusal = calls?.refused.find((each) => originOf(each.url) === origin);
    return refusal && originOf(url) === page ? { ...refusal, tabId, page, origin, store } : undefined;
  }

  async function allow({ tabId, store, origin }: RefusedCall, id: string): Promise<undefined> {
    await saved.putFirst({ store, origin }, id);
    await session.allowLoan(tabId, origin, id);
  }

  const savedFor = async ({ origin }: RefusedCall) =>
    (await saved.at(origin)).matches.map(({ entry }) => entry);

  async function replaceSecret(call: RefusedCall, id: string, typed: Identity) {
    const seen = (await savedFor(call)).find((entry) => entry.id === id);
    if (!seen || !names(seen, call.page)) return 'offerGone';
    const identity = toSave(lentScheme(seen) ?? schemeOf(call), { ...typed, username: seen.username });
    if (typeof identity === 'string') return identity;
    await saved.edit({ change: [{ seen, to: { ...seen, password: identity.password } }] });
    return allow(call, id);
  }

  async function addLogin(call: RefusedCall, typed: Identity) {
    const identity = toSave(schemeOf(call), typed);
    if (typeof identity === 'string') return identity;
    const kind = call.asksForBasic ? { scheme: 'basic' } : ({ kind: 'token' } as const);
    const { origin, page } = call;
    const draft = { ...kind, ...identity, origin, proxy: false, automatic: true, pages: [page] };
    if (await isIgnored(parts, call.url)) return 'ignored';
    const known = await savedFor(call);
    // A password that has gone by a stronger scheme is lowered only where the user is warned.
    if (known.some((entry) => entry.username === draft.username && entry.scheme && !lentScheme(entry)))
      return 'savedForStronger';
    if (known.some((entry) => repeats(draft, entry))) return 'duplicate';
    // A first login waits for the user's choice of protection.
    const id = await saved.add({ draft });
    return id ? allow(call, id) : undefined;
  }

  return {
    /** Saves a login for the origin that refused a tab's page, or gives the saved one that was refused a new secret. */
    async lendNew(tabId: number, page: string, origin: string, typed: Identity, replaces?: string) {
      const [call] = await Promise.all([refusedCall(tabId, page, origin), parts.drafts.drop()]);
      if (!call) return 'offerGone';
      return replaces ? replaceSecret(call, replaces, typed) : addLogin(call, typed);
    },

    /** Lets a tab's page use a saved login for the origin that refused it. */
    async lend(tabId: number, page: string, origin: string, id: string) {
      const call = await refusedCall(tabId, page, origin);
      const entry = call && (await entriesForCall(parts, page, call)).find((each) => each.id === id);
      if (!entry) return 'offerGone';
      if (!lentScheme(entry)) await saved.vault.noteScheme(id, 'basic');
      if (!names(entry, page)) await saved.edit({ change: [{ seen: entry, to: withPages(entry, [page]) }] });
      return allow(call, id);
    },

    endLoan: async (tabId: number, origin: string) => session.endLoan(tabId, origin),

    async hearAllCalls(tabId: number): Promise<void> {
      const tab = await browser.tabs.get(tabId);
      await session.hearAllCalls({ tabId, store: storeOf(tab), url: plainUrl(tab.url ?? '') });
    },
  };
}
