// Which saved logins a page's fetches are to carry.
import { encodeText } from '../../../protocol/bytes.ts';
import type { Platform } from '../../session/index.ts';
import { isRejectedBy, type Listed, originsOf } from '../../vault/entry.ts';
import { grouped } from '../../vault/grouped.ts';
import { boundsOf, lentScheme, type Match, names } from '../../vault/matching/lookup.ts';
import { includes, isOneOrigin, parsePattern, specificity } from '../../vault/matching/pattern.ts';
import { preferredIn } from '../../vault/matching/preference.ts';
import { isForPages } from '../../vault/matching/second-hosts.ts';
import { spreadOf } from '../../vault/matching/spread.ts';
import { isManaged } from '../../vault/policy.ts';
import type { SavedEntries } from './saved-entries.ts';

const MAX_PATTERNS = 20;

export function createSavedLoans({
  vault,
  at,
  bearingOn,
}: SavedEntries): Pick<Platform['saved'], 'loansTo' | 'patternLoansTo'> {
  async function loansAmong(matches: readonly Match<Listed>[], page: string, store: string, origin: string) {
    const usable = matches
      .toSorted(
        (a, b) => (b.entry.path?.length ?? 0) - (a.entry.path?.length ?? 0) || b.closeness - a.closeness,
      )
      .map(({ entry }) => entry)
      .filter(
        (entry) =>
          isForPages(entry) && lentScheme(entry) && names(entry, page) && !isRejectedBy(entry, origin),
      );
    const observed = usable.length > 1 ? await vault.observed() : undefined;
    const ordered = [...grouped(usable, ({ path = '' }) => path).values()].flatMap((rivals) =>
      observed ? preferredIn(store, rivals, matches, observed).entries : rivals,
    );
    return ordered.flatMap((entry) => {
      const { id, username, password, proxy, realm = '' } = entry;
      const extent = boundsOf(entry, matches, { proxy, realm: encodeText(realm) }) ?? {
        paths: ['/'],
        foreign: [],
      };
      if (extent.paths.every((path) => extent.foreign.some((ignored) => path.startsWith(ignored)))) return [];
      return {
        page,
        origin,
        savedId: id,
        is: isManaged(id) ? ('policy' as const) : ('saved' as const),
        scheme: lentScheme(entry) ?? '',
        extent,
        identity: { username, password },
      };
    });
  }

  /** The entries that hold for all of a pattern, and the addresses at which other ones may. */
  function dividedAt(address: string, entries: readonly Listed[], apart: readonly string[]) {
    const inner = parsePattern(address);
    const matches: Match<Listed>[] = [];
    const others = [...apart];
    for (const entry of entries) {
      let closeness = -1;
      for (const each of originsOf(entry)) {
        const outer = parsePattern(each);
        if (inner && outer && includes(outer, inner)) closeness = Math.max(closeness, specificity(outer));
        else others.push(each);
      }
      if (closeness >= 0) matches.push({ entry, closeness });
      others.push(...(entry.rejectedBy ?? []));
    }
    return { matches, spread: inner && spreadOf(inner, others) };
  }

  return {
    loansTo: async (page, { store, origin }) => loansAmong((await at(origin)).matches, page, store, origin),

    async patternLoansTo(page, store, apart) {
      const entries = await bearingOn(page);
      const addresses = entries.filter(isForPages).flatMap(originsOf);
      const patterns = [...new Set(addresses.filter((each) => !isOneOrigin(each)))].slice(0, MAX_PATTERNS);
      const loans = [];
      for (const pattern of patterns) {
        const { matches, spread } = dividedAt(pattern, entries, apart);
        if (spread)
          for (const loan of await loansAmong(matches, page, store, pattern)) loans.push({ ...loan, spread });
      }
      return loans;
    },
  };
}
