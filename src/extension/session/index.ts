// The session's one entry point. Events go in through a Session's methods. Verdicts come out as their results,
// and after each change the transport and the platform are given a read-only Plan.

export type { CacheView, LiveArea } from './cache-view.ts';
export { loginIn, NOTHING, type Sent, type WireFacts } from './exchange/sent.ts';
export type { Action, Request, Response, Signing, Trace, Verdict } from './http.ts';
export { UNKNOWN_PAGE } from './http.ts';
export type { LoginProblem, Provenance } from './logins/log-in.ts';
export type { Remember, Terms } from './logins/login.ts';
export type { SavedChange } from './logins/saved.ts';
export { leavingOut, type Spread } from './logins/spread.ts';
export { challengeOf, type Offer } from './offers.ts';
export type { Lent, Plan, PlannedTab, Signed } from './plan.ts';
export type { Asking, Cookie, Platform, Traits, Transport } from './ports.ts';
export { createSession, type Session } from './session.ts';
export { defaultSettings, type Settings, settingsSchema, siteSettingsSchema } from './settings.ts';
export {
  type Area,
  closest,
  type Extent,
  isAt,
  type Place,
  reach,
  type Space,
  samePlace,
  sameSpace,
  spaceKey,
} from './space.ts';
export { isEmpty, logoutsOf, type State, survivingOf } from './state.ts';
export { DEFAULT_STORE, PRIVATE_STORE } from './stores.ts';
export type { LoginView, OfferView, SpaceView, Status, StuckView, View } from './view.ts';
