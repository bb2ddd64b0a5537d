// A page's fetches to other origins: which were refused, and which saved logins the user could let the page use.
import browser from 'webextension-polyfill';
import { originOf, plainUrl } from '../../../protocol/origin.ts';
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
  return {
    /** Lets a tab's page use a saved login for the origin that refused it. `page` is the one that the user saw. */
    async lend(tabId: number, page: string, origin: string, id: string) {
      const { url, calls } = await pageOf(parts, tabId);
      const refusal = originOf(url) === page && calls?.refused.find((each) => originOf(each.url) === origin);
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
