// Makes the browser give up the copy of a login that has ended. Where the background cannot reach the authentication
// cache, nothing here applies: the copy is taken off each request until a 401 evicts it.
import { mayBeSameSite } from '../../../protocol/origin.ts';
import { isConnectionBased } from '../../../protocol/schemes/native.ts';
import { type Context, delay } from '../context.ts';
import { refusesCopy } from '../exchange/copies.ts';
import { DEFAULT_STORE } from '../stores.ts';
import { load } from '../tabs/reload.ts';
import { copyDropped, discard, noteLeft } from './life.ts';
import { type LiveLogin, type Login, liveLogins } from './login.ts';

const EVICTION_WAIT = 3000;

/** The other logins whose copies `clearCopy` may take with it. */
const caughtWith = ({ state, transport }: Context, { space, life }: Login<'ended'>): LiveLogin[] =>
  liveLogins(state).filter(
    (other) =>
      transport.clearCopies &&
      other.space.store === DEFAULT_STORE &&
      (other.life.signer.copy?.madeAt ?? -1) >= life.copy.madeAt &&
      mayBeSameSite(other.space.origin, space.origin),
  );

/** The other logins that `clearCopy` would end. Those whose passwords Vestibule knows can be handed over again. */
export const endedWith = (context: Context, login: Login<'ended'>): LiveLogin[] =>
  caughtWith(context, login).filter(({ life }) => !life.signer.identity);

/** Evicts without the server. It interrupts other sites' transfers, so it is the last resort. */
export async function clearCopy(context: Context, login: Login<'ended'>): Promise<void> {
  const { clearCopies } = context.transport;
  if (!clearCopies || login.space.store !== DEFAULT_STORE) return;
  for (const other of caughtWith(context, login)) copyDropped(other);
  await clearCopies(login.space.origin, login.life.copy.madeAt);
  discard(context, (each) => each === login);
  await context.commit();
}

export async function evict(context: Context, login: Login<'ended'>): Promise<void> {
  const { state, transport } = context;
  const { space, life } = login;
  if (!transport.provokeRefusal || !state.logins.includes(login)) return;
  // The background's requests reach the copies of the default store only.
  const isInReach = space.store === DEFAULT_STORE;
  // A proxy's copy cannot be withheld. Its open tunnels have to be closed in any case, as NTLM's connections do.
  if (isInReach && (space.proxy || isConnectionBased(space.scheme))) return clearCopy(context, login);

  const response = isInReach ? await transport.provokeRefusal(life.copy.url) : undefined;
  if (!state.logins.includes(login)) return;
  const dropped = response !== undefined && refusesCopy(response, space);
  const mayRemain = response !== undefined && (!dropped || life.copy.partitioned || state.copiesApart);
  if (mayRemain && endedWith(context, login).length === 0) return clearCopy(context, login);
  noteLeft(login, dropped && !mayRemain ? 'unconfirmed' : 'stuck');
  await context.commit();
}

/** Loads a page whose copy is withheld. Its 401 reaches a private window's copies, and those that are kept apart by site. */
export async function evictThrough(context: Context, tabId: number, url: string): Promise<void> {
  if (!context.transport.provokeRefusal) return;
  const shown = new Promise<void>((resolve) => context.onShown.set(tabId, resolve));
  await load(context, tabId, url);
  await Promise.race([shown, delay(context, EVICTION_WAIT)]);
  context.onShown.delete(tabId);
}
