// After a login ends, no saved login takes its place by itself. A server can rename a realm at will,
// so a pause holds for the saved logins that fitted, on the whole site.
import type { Context } from '../context.ts';
import type { Offer } from '../offers.ts';
import { type Space, sameServer } from '../space.ts';
import type { LiveLogin } from './login.ts';

export interface Pause extends Pick<Offer, 'space' | 'url' | 'strength'> {
  savedId?: string;
  /** An edit of the saved login lifts a pause that a refusal caused, and no other. */
  cause: 'logout' | 'refusal';
}

const sameRealm = (a: Space, b: Space) => sameServer(a, b) && a.realm === b.realm;

export function pause(
  { state }: Context,
  { offer, source: { savedId } }: LiveLogin,
  cause: Pause['cause'],
): void {
  const { space, url, strength } = offer;
  const repeats = (each: Pause) =>
    sameRealm(each.space, space) && each.savedId === savedId && each.cause === cause;
  state.pauses = [...state.pauses.filter((each) => !repeats(each)), { space, url, strength, savedId, cause }];
}

/** The pauses that hold back any of these saved logins in a space. */
export async function pausesOn(
  { state, host }: Context,
  space: Space,
  ids: readonly string[],
): Promise<Pause[]> {
  const found = [];
  for (const each of state.pauses.filter((pause) => sameServer(pause.space, space))) {
    const holds =
      (each.savedId !== undefined && ids.includes(each.savedId)) ||
      sameRealm(each.space, space) ||
      (await host.saved.find(each)).ids.some((id) => ids.includes(id));
    if (holds) found.push(each);
  }
  return found;
}

export function lift({ state }: Context, matches: (pause: Pause) => boolean): void {
  state.pauses = state.pauses.filter((each) => !matches(each));
}

/** The user has logged in by hand. */
export async function liftFor(context: Context, offer: Offer): Promise<void> {
  if (!context.state.pauses.some(({ space }) => sameServer(space, offer.space))) return;
  const earlier = new Set(context.state.pauses);
  const lifted = await pausesOn(context, offer.space, (await context.host.saved.find(offer)).ids);
  lift(context, (each) => earlier.has(each) && lifted.includes(each));
}
