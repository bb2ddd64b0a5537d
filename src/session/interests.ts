// The URLs whose requests matter at present. A transport listens to these alone.

import type { Session } from './session.ts';
import type { Space } from './space.ts';
import type { State } from './state.ts';

/** URLs at which the next response of any type may decide a login. */
export const undecided = ({ attempts, logins }: State): string[] => [
  ...attempts.map(({ offer }) => offer.url),
  ...logins.flatMap(({ accepted, doubted, offer, copiedAt }) =>
    accepted && !doubted ? [] : [offer.url, copiedAt ?? offer.url],
  ),
];

const siteOrigins = (holders: { space: Space }[]): string[] =>
  holders.flatMap(({ space }) => (space.proxy ? [] : space.origin));

const held = ({ prompts }: State): string[] =>
  prompts.flatMap(({ waiting }) => waiting.map(({ url }) => url));

/** URLs of the sites that have a login, a leftover, an offer or a prompt. */
export const involved = (state: State): string[] => [
  ...undecided(state),
  ...siteOrigins([...state.logins, ...state.leftovers]),
  ...Object.values(state.tabs).flatMap(({ pages }) =>
    pages.flatMap(({ url, offers }) => (offers.length > 0 ? url : [])),
  ),
  ...held(state),
];

/** URLs at which a request that fails changes the state: it holds a turn or a prompt, or would evict a copy. */
export const fragile = ({ state, host }: Session): string[] => [
  ...undecided(state),
  ...state.logins.flatMap(({ space }) => (host.schemes(space.scheme).isOpening ? space.origin : [])),
  ...siteOrigins(state.leftovers),
  ...held(state),
];
