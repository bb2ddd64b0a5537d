// A page's fetches to other origins: which were refused, and which saved logins the user could let the page use.
import browser from 'webextension-polyfill';
import { originOf, plainUrl } from '../../../protocol/origin.ts';
import { findScheme } from '../../../protocol/schemes/registry.ts';
import { UNKNOWN_PAGE, type View } from '../../session/index.ts';
import { storeOf } from '../../transport/requests.ts';
import { type Draft, type Entry, isRejectedBy } from '../../vault/entry.ts';
import { lentScheme, names, ranked } from '../../vault/matching/lookup.ts';
import { isManaged } from '../storage/saved-logins.ts';
import { pageOf } from './go-on.ts';
import type { Parts } from './parts.ts';

type Refusal = View['calls']['refused'][number];

export const withPages = (entry: Entry, pages: readonly string[]): Draft => ({
  ...entry,
  pages: [...(entry.pages ?? []), ...pages.filter((page) => page !== UNKNOWN_PAGE && !names(entry, page))],
});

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

export function createCallHandlers(parts: Parts) {
  const { session, saved } = parts;

  /** `page` is the one that the user saw. The tab may have gone elsewhere since. */
  async function refusalBy(origin: string, tabId: number, page: string): Promise<Refusal | undefined> {
    const { url, calls } = await pageOf(parts, tabId);
    return originOf(url) === page ? calls?.refused.find((each) => originOf(each.url) === origin) : undefined;
  }

  /** Resolves to the id of the entry that has the token. A first one waits for the user's choice of protection. */
  async function saveToken(origin: string, page: string, password: string, seen?: Entry) {
    const token = { origin, proxy: false, kind: 'token', username: '', automatic: true } as const;
    if (!seen) return saved.add({ draft: { ...token, password, pages: [page] } });
    await saved.edit({ change: [{ seen, to: { ...seen, password } }] });
    return seen.id;
  }

  return {
    /** Saves a token for the origin that refused a tab's page, or puts it in place of the saved one that was refused. */
    async lendNewToken(tabId: number, page: string, origin: string, typed: string, replaces?: string) {
      const refusal = await refusalBy(origin, tabId, page);
      const seen = (await saved.at(origin)).matches.find(({ entry }) => entry.id === replaces)?.entry;
      if (!refusal || (replaces && !(seen?.kind === 'token' && names(seen, page)))) return 'offerGone';
      const scheme = findScheme((seen && lentScheme(seen)) ?? 'bearer');
      const identity = scheme.prepare(
        { username: '', password: typed },
        { scheme: scheme.name, params: new Map() },
      );
      if (typeof identity === 'string') return identity;
      const id = await saveToken(origin, page, identity.password, seen);
      return void (id && (await session.allowLoan(tabId, origin, id)));
    },

    /** Lets a tab's page use a saved login for the origin that refused it. */
    async lend(tabId: number, page: string, origin: string, id: string) {
      const refusal = await refusalBy(origin, tabId, page);
      const entry = refusal && (await entriesForCall(parts, page, refusal)).find((each) => each.id === id);
      if (!entry) return 'offerGone';
      if (!lentScheme(entry)) await saved.vault.noteScheme(id, 'basic');
      if (!names(entry, page)) await saved.edit({ change: [{ seen: entry, to: withPages(entry, [page]) }] });
      return void (await session.allowLoan(tabId, origin, id));
    },

    endLoan: async (tabId: number, origin: string) => session.endLoan(tabId, origin),

    async hearAllCalls(tabId: number): Promise<void> {
      const tab = await browser.tabs.get(tabId);
      await session.hearAllCalls({ tabId, store: storeOf(tab), url: plainUrl(tab.url ?? '') });
    },
  };
}
