// Remembers which scheme a space used, to notice a downgrade. Whoever forces one can also rename
// the realm, so the directory counts as well.

import { directoryOf, exactPath } from '../../../protocol/paths.ts';
import { change } from '../change.ts';
import type { Offer } from '../offers.ts';

type State = { strongest: Record<string, number> };

const siteKey = ({ space: { store, origin, proxy } }: Offer) => `${store} ${origin} ${proxy}`;
const realmKey = (offer: Offer) => `${siteKey(offer)} realm ${offer.space.realm}`;

export function noteStrength(state: State, offer: Offer): void {
  for (const key of [
    realmKey(offer),
    `${siteKey(offer)} ${offer.space.proxy ? '/' : directoryOf(offer.url)}`,
  ])
    if (offer.strength > (state.strongest[key] ?? 0))
      change(state, { strongest: { ...state.strongest, [key]: offer.strength } });
}

export function strongestUsed({ strongest }: State, offer: Offer): number {
  const place = `${siteKey(offer)} ${exactPath(offer.url)}`;
  const realm = realmKey(offer);
  const matching = Object.entries(strongest).filter(([key]) => key === realm || place.startsWith(key));
  return Math.max(0, ...matching.map(([, strength]) => strength));
}

const savedKey = (id: string) => `saved  ${id}`;

/** A saved login keeps its strongest scheme in its entry. A policy's has none that could be written to. */
export function noteStrengthOfSaved(state: State, id: string, { strength }: Offer): void {
  if (strength > strongestOfSaved(state, [id]))
    change(state, { strongest: { ...state.strongest, [savedKey(id)]: strength } });
}

export const strongestOfSaved = ({ strongest }: State, ids: readonly string[]): number =>
  Math.max(0, ...ids.map((id) => strongest[savedKey(id)] ?? 0));
