// After a login ends, no saved login takes its place by itself. A server can rename a realm at will,
// so a pause holds for the saved logins that fitted, on the whole site.
import { change } from '../change.ts';
import type { Context, World } from '../context.ts';
import type { Offer } from '../offers.ts';
import { type Place, type Server, type Space, sameServer } from '../space.ts';

export interface Pause extends Pick<Offer, 'space' | 'url' | 'strength'> {
  savedId?: string;
  /**
   * `logout` is the user's, and `timeout` the site's or the user's clock. `forgotten`: the login ended in some
   * other way. An edit of the saved login lifts a pause that a `refusal` caused, and no other.
   */
  cause: 'logout' | 'timeout' | 'forgotten' | 'refusal';
  /** It holds back every saved login of the server. */
  wholeServer?: true;
  /** No page is lent the saved login for any of its other hosts either. */
  everyHost?: true;
}

// Past these, a server's pauses become one, which holds back more and takes less room.
const MAX_PER_SERVER = 8;
const MAX_LENGTH = 2000;

const sameRealm = (a: Space, b: Space) => sameServer(a, b) && a.realm === b.realm;

export function pause(
  { state }: Context,
  { space, url, strength, wholeServer, everyHost }: Omit<Pause, 'savedId' | 'cause'>,
  savedId: string | undefined,
  cause: Pause['cause'],
): void {
  const alike = state.pauses.filter((each) => sameServer(each.space, space) && each.cause === cause);
  const wide =
    wholeServer ||
    alike.length >= MAX_PER_SERVER ||
    alike.some((each) => each.wholeServer) ||
    url.length + space.realm.length + space.scheme.length > MAX_LENGTH;
  const replaced = alike.filter((each) =>
    each.everyHost
      ? everyHost && each.savedId === savedId
      : wide || (sameRealm(each.space, space) && each.savedId === savedId),
  );
  const place = wide
    ? { space: { ...space, scheme: '', realm: '' }, url: `${space.origin}/`, wholeServer: true as const }
    : { space, url };
  change(state, {
    pauses: [
      ...state.pauses.filter((each) => !replaced.includes(each)),
      { ...place, strength, savedId, cause, ...(everyHost && { everyHost }) },
    ],
  });
  if (isLogout({ cause }))
    change(state, { handedBack: state.handedBack?.filter((each) => !sameServer(each, space)) });
}

/** A logout from a site whose realm is not known. */
export function pauseServer(context: Context, { store, origin }: Place): void {
  const space = { store, origin, proxy: false, scheme: '', realm: '' };
  pause(context, { space, url: `${origin}/`, strength: 0, wholeServer: true }, undefined, 'logout');
}

export const isLogout = ({ cause }: Partial<Pick<Pause, 'cause'>>): boolean =>
  cause === 'logout' || cause === 'timeout';

/** Whether Vestibule logged out of a server, and the user has not logged in there since. */
export const isLoggedOut = ({ state }: World, server: Server): boolean =>
  state.pauses.some((each) => isLogout(each) && sameServer(each.space, server));

/** The pauses that hold back any of these saved logins in a space. */
export async function pausesOn(
  { state, platform }: Context,
  space: Space,
  ids: readonly string[],
): Promise<Pause[]> {
  const holding = [];
  for (const each of state.pauses.filter((pause) => sameServer(pause.space, space))) {
    const holds =
      each.wholeServer ||
      (each.savedId !== undefined && ids.includes(each.savedId)) ||
      sameRealm(each.space, space) ||
      (await platform.saved.find(each)).ids.some((id) => ids.includes(id));
    if (holds) holding.push(each);
  }
  return holding;
}

export function lift({ state }: Context, matches: (pause: Pause) => boolean): void {
  change(state, { pauses: state.pauses.filter((each) => !matches(each)) });
}

/** The user has logged in by hand. */
export async function liftFor(context: Context, offer: Offer): Promise<void> {
  if (!context.state.pauses.some(({ space }) => sameServer(space, offer.space))) return;
  const earlier = new Set(context.state.pauses);
  const lifted = await pausesOn(context, offer.space, (await context.platform.saved.find(offer)).ids);
  lift(context, (each) => earlier.has(each) && lifted.includes(each));
}
