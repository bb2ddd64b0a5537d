// How saved logins start, replace and end active ones.

import type { Identity } from '../../../protocol/schemes/scheme.ts';
import { isWeaker } from '../../../protocol/verdicts.ts';
import { change } from '../change.ts';
import type { Context } from '../context.ts';
import type { Request } from '../http.ts';
import { challengeOf, type Offer } from '../offers.ts';
import type { SavedMatch } from '../ports.ts';
import { sameServer } from '../space.ts';
import { PRIVATE_STORE } from '../stores.ts';
import { trackTab } from '../tabs/tab.ts';
import { askingOf } from './consent.ts';
import { forget } from './end.ts';
import { noteSource, startTrial } from './life.ts';
import { dropLoans, renewLoans } from './loans.ts';
import { isAutomatic, type LiveLogin, liveLogins, loginFor, type Source } from './login.ts';
import { lift, pausesOn } from './pause.ts';
import { forgetPasswords } from './site-logout.ts';
import { strongestOfSaved } from './strength.ts';

/** A server that names a new realm in each challenge must not be able to fill the storage. */
const MAX_LOGINS_PER_SERVER = 50;

export const mayStart = async (
  context: Context,
  { space, weaker }: Offer,
  savedId: string,
): Promise<boolean> =>
  !weaker && space.store !== PRIVATE_STORE && (await pausesOn(context, space, [savedId])).length === 0;

const sourceOf = ({ terms }: SavedMatch, savedId: string, automatic: boolean): Source => ({
  ...(terms?.[savedId] ?? { is: 'saved' }),
  savedId,
  automatic,
});

/** Whether a login is saved for an offer. Behind a passphrase, that cannot be told. */
export type Saved = 'some' | 'none' | 'locked';

/** Starts a saved login that is marked automatic, if the rule of consent allows. */
export async function consultSaved(
  context: Context,
  request: Request,
  offer: Offer,
  invited = false,
): Promise<Saved> {
  const { state, platform } = context;
  const { space } = offer;
  if (offer.problem || !(request.from === 'origin' || space.proxy || invited)) return 'none';
  const { locks } = context;
  const match = await platform.saved.find(offer, space.proxy ? undefined : await askingOf(context, request));
  const { ids, automatic, stronger, unnamed } = match;
  change(state, { savedLocked: match.needsPassphrase || undefined });
  change(offer, { strangers: unnamed });
  if (stronger || isWeaker(offer.strength, strongestOfSaved(state, ids))) change(offer, { weaker: true });
  if (ids.length === 0) return match.needsPassphrase ? 'locked' : 'none';
  if (!automatic) return 'some';

  const before = state.pauses;
  const paused = !(await mayStart(context, offer, automatic.id));
  if (state.pauses !== before || context.locks !== locks)
    return consultSaved(context, request, offer, invited);
  const crowded =
    state.logins.filter((login) => sameServer(login.space, space)).length >= MAX_LOGINS_PER_SERVER;
  const { username, password } = automatic;
  const identity = platform.schemes(space.scheme).prepare({ username, password }, challengeOf(offer));
  if (paused || crowded || loginFor(state, space) || typeof identity === 'string') return 'some';
  startTrial(context, offer, request.tabId, identity, sourceOf(match, automatic.id, true));
  if (request.tabId >= 0) trackTab(context, request);
  return 'some';
}

/** The saved logins were locked, so no password that came out of them is kept. They start again once unlocked. */
export function savedLocked(context: Context): Promise<void> {
  context.locks++;
  change(context.state, { savedLocked: true });
  dropLoans(context, ({ is }) => is === 'saved');
  const decrypted = liveLogins(context.state).filter(({ source }) => source.is === 'saved');
  return forgetPasswords(context, decrypted, { notice: 'locked' });
}

/** Whether the user saved another account than the login's for this URL, in the same realm. */
export async function isOutranked(
  { platform }: Context,
  { offer, source }: LiveLogin,
  url: string,
): Promise<boolean> {
  if (source.savedId === undefined || offer.space.proxy || url === offer.url) return false;
  const [[here], [there]] = await Promise.all([
    platform.saved.find({ ...offer, url }).then(({ ids }) => ids),
    platform.saved.find(offer).then(({ ids }) => ids),
  ]);
  return here !== undefined && here !== there && here !== source.savedId;
}

/** A saved login was edited or deleted. `now` is what it holds, if it still exists. */
export interface SavedChange {
  id: string;
  now?: Identity & { automatic: boolean };
  /** The username or the password differs from before. */
  differs: boolean;
}

export async function savedChanged(context: Context, changes: readonly SavedChange[]): Promise<void> {
  const { state, platform } = context;
  const byId = new Map(changes.map((change) => [change.id, change]));
  lift(context, ({ cause, savedId = '' }) => cause === 'refusal' && byId.has(savedId));

  // An entry may also have moved to another address or path, or a part of its site may be ignored now.
  const matches = new Map<LiveLogin, SavedMatch>();
  for (const login of liveLogins(state))
    if (login.source.savedId !== undefined) matches.set(login, await platform.saved.find(login.offer));
  const unfit = new Set<LiveLogin>();
  for (const [login, match] of matches) {
    const { source } = login;
    if (!('automatic' in source) || (match.locked && source.is === 'saved')) continue;
    const { savedId, automatic } = source;
    const deleted = byId.has(savedId) && !byId.get(savedId)?.now;
    if (match.ids.includes(savedId)) noteSource(login, sourceOf(match, savedId, automatic));
    // A login that the user picked by hand outlasts its entry.
    else if (automatic || !deleted) unfit.add(login);
  }

  const ended = liveLogins(state).flatMap((login) => {
    if (unfit.has(login)) return forget(context, login) ?? [];
    const { offer, source, tabId } = login;
    const change = byId.get(source.savedId ?? '');
    if (!change) return [];
    const { now, differs } = change;
    if (source.is === 'form' && !now) noteSource(login, { is: 'form' });
    const withdrawn = isAutomatic(login) && !now?.automatic;
    if (!withdrawn && !(now && differs)) return [];
    const left = forget(context, login);
    // An automatic login starts by itself at the next challenge.
    const identity =
      now &&
      !now.automatic &&
      differs &&
      platform.schemes(offer.space.scheme).prepare(now, challengeOf(offer));
    const match = matches.get(login);
    if (typeof identity === 'object' && match?.ids.includes(change.id))
      startTrial(context, offer, tabId, identity, sourceOf(match, change.id, false));
    return left ?? [];
  });
  await renewLoans(context);
  await context.commit();
  await Promise.all(ended.map((login) => context.cache.evict(context, login)));
}
