// Each cookie store keeps the account that the user last picked in it, on every host that the account covers.
import type { Entry } from '../entry.ts';
import type { Observed } from '../storage/observed.ts';
import type { Match } from './lookup.ts';

/**
 * Puts a challenge's entries, which come with the most specific first, in a cookie store's order. `isPicked` says that
 * the first is the user's choice there, so that no other may log in by itself.
 */
export function preferredIn<Each extends Entry>(
  store: string,
  entries: Each[],
  matches: readonly Match<Each>[],
  { picked, passedOver = {} }: Pick<Observed, 'picked' | 'passedOver'>,
): { entries: Each[]; isPicked: boolean } {
  // An account for another path is for another part of the site.
  const rivals = entries.filter(({ path }) => path === entries[0]?.path);
  const own = (picked[store] ?? []).flatMap((id) => rivals.find((entry) => entry.id === id) ?? []);
  const [pick] = own;
  const closenessOf = (entry: Each) => matches.find((match) => match.entry === entry)?.closeness ?? 0;
  const unpicked = rivals.filter(({ id }) => !Object.values(picked).some((ids) => ids.includes(id)));
  // An entry for fewer hosts wins until the user has chosen another in its place.
  const closer = unpicked.filter(
    (entry) => pick && closenessOf(entry) > closenessOf(pick) && !passedOver[store]?.includes(entry.id),
  );
  const ordered = [...new Set([...closer, ...own, ...unpicked, ...rivals, ...entries])];
  return { entries: ordered, isPicked: pick !== undefined && ordered[0] === pick };
}
