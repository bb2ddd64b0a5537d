// A page's fetches to other origins: which were refused, and which saved logins the user could let the page use.
import browser from 'webextension-polyfill';
import { originOf, plainUrl } from '../../../protocol/origin.ts';
import { findScheme } from '../../../protocol/schemes/registry.ts';
import type { Identity } from '../../../protocol/schemes/scheme.ts';
import { UNKNOWN_PAGE, type View } from '../../session/index.ts';
import { storeOf } from '../../transport/requests.ts';
import { type Draft, type Entry, isRejectedBy, repeats } from '../../vault/entry.ts';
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

  async function allow(tabId: number, origin: string, id: string): Promise<undefined> {
    await saved.putFirst({ store: (await pageOf(parts, tabId)).store, origin }, id);
    await session.allowLoan(tabId, origin, id);
  }

  return {
    /** Saves a login for the origin that refused a tab's page, or gives the saved one that was refused a new secret. */
    async lendNew(tabId: number, page: string, origin: string, typed: Identity, replaces?: string) {
      const refusal = await refusalBy(origin, tabId, page);
      const known = (await saved.at(origin)).matches.map(({ entry }) => entry);
      const seen = known.find(({ id }) => id === replaces);
      if (!refusal || (replaces && !(seen && names(seen, page)))) return 'offerGone';
      const scheme = findScheme((seen && lentScheme(seen)) ?? (refusal.asksForBasic ? 'basic' : 'bearer'));
      const username = seen?.username ?? typed.username;
      const identity = scheme.prepare({ ...typed, username }, { scheme: scheme.name, params: new Map() });
      if (typeof identity === 'string') return identity;
      const isToken = scheme.name !== 'basic';
      // A token loses the scheme that was pasted with it. A password is kept as it was typed.
      const { password } = isToken ? identity : typed;
      if (seen) {
        await saved.edit({ change: [{ seen, to: { ...seen, password } }] });
        return allow(tabId, origin, seen.id);
      }
      const kind = isToken ? ({ kind: 'token' } as const) : { scheme: 'basic' };
      const draft = { ...kind, origin, proxy: false, username, password, automatic: true, pages: [page] };
      // A password that has gone by a stronger scheme is lowered only where the user is warned.
      const isLowered = (entry: Entry) => entry.username === username && entry.scheme && !lentScheme(entry);
      if (known.some((entry) => repeats(draft, entry) || isLowered(entry))) return 'duplicate';
      // A first login waits for the user's choice of protection.
      const id = await saved.add({ draft });
      return id ? allow(tabId, origin, id) : undefined;
    },

    /** Lets a tab's page use a saved login for the origin that refused it. */
    async lend(tabId: number, page: string, origin: string, id: string) {
      const refusal = await refusalBy(origin, tabId, page);
      const entry = refusal && (await entriesForCall(parts, page, refusal)).find((each) => each.id === id);
      if (!entry) return 'offerGone';
      if (!lentScheme(entry)) await saved.vault.noteScheme(id, 'basic');
      if (!names(entry, page)) await saved.edit({ change: [{ seen: entry, to: withPages(entry, [page]) }] });
      return allow(tabId, origin, id);
    },

    endLoan: async (tabId: number, origin: string) => session.endLoan(tabId, origin),

    async hearAllCalls(tabId: number): Promise<void> {
      const tab = await browser.tabs.get(tabId);
      await session.hearAllCalls({ tabId, store: storeOf(tab), url: plainUrl(tab.url ?? '') });
    },
  };
}
