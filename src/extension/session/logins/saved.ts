// How saved logins start, replace and end active ones.

import type { Identity } from '../../../protocol/schemes/scheme.ts';
import { change } from '../change.ts';
import type { Context } from '../context.ts';
import { challengeOf, type Offer } from '../offers.ts';
import type { SavedMatch } from '../ports.ts';
import { PRIVATE_STORE } from '../stores.ts';
import { forget } from './end.ts';
import { evict } from './evict.ts';
import { noteSource, startTrial } from './life.ts';
import { dropLoans, renewLoans } from './loans.ts';
import { isAutomatic, type LiveLogin, liveLogins, type Source } from './login.ts';
import { lift } from './pause.ts';
import { forgetPasswords } from './site-logout.ts';
import { standBy } from './stand-by.ts';

/** No saved login starts by itself in a private window, or under a weaker scheme than the site has used. */
export const mayStartFor = ({ space, weaker }: Offer): boolean => !weaker && space.store !== PRIVATE_STORE;

export const sourceOf = ({ terms }: SavedMatch, savedId: string, automatic: boolean): Source => ({
  ...(terms?.[savedId] ?? { is: 'saved' }),
  savedId,
  automatic,
});

/** The saved logins were locked, so no password that came out of them is kept. They start again once unlocked. */
export function savedLocked(context: Context): Promise<void> {
  context.locks++;
  change(context.state, { savedLocked: true });
  void standBy(context);
  dropLoans(context, ({ is }) => is === 'saved');
  const decrypted = liveLogins(context.state).filter(
    ({ source }) => source.is === 'saved' || source.is === 'borrowed',
  );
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
  await Promise.all(ended.map((login) => evict(context, login)));
}
