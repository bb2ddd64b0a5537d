// The URLs whose requests matter at present. A transport listens to these alone.
import type { State } from './state.ts';

/** URLs at which the next response of any type may decide a login. */
export const undecided = ({ attempts, logins }: State): string[] => [
  ...attempts.map(({ offer }) => offer.url),
  ...logins.flatMap(({ accepted, doubted, offer, copiedAt }) =>
    accepted && !doubted ? [] : [offer.url, copiedAt ?? offer.url],
  ),
];

/** URLs of the sites that have a login, a leftover, an offer or a prompt. */
export const involved = (state: State): string[] => [
  ...undecided(state),
  ...[...state.logins, ...state.leftovers].flatMap(({ space }) => (space.proxy ? [] : space.origin)),
  ...Object.values(state.tabs).flatMap(({ pages }) =>
    pages.flatMap(({ url, offers }) => (offers.length > 0 ? url : [])),
  ),
  ...state.prompts.flatMap(({ waiting }) => waiting.map(({ url }) => url)),
];
