// Getting the browser to give up its copy of a login that has ended.

import { hostOf, widestDomain } from '../../protocol/origin.ts';
import type { Context } from '../context.ts';
import { refusesCopy } from '../exchange/copies.ts';
import { DEFAULT_STORE } from '../stores.ts';
import { copyDropped, discard, noteLeft } from './life.ts';
import { type LiveLogin, type Login, liveLogins } from './login.ts';

/** The other logins whose copies `clearCopy` may take with it. */
const caughtWith = ({ state }: Context, { space, life }: Login<'ended'>): LiveLogin[] =>
  liveLogins(state).filter(
    (other) =>
      other.space.store === DEFAULT_STORE &&
      (other.life.signer.copy?.madeAt ?? -1) >= life.copy.madeAt &&
      widestDomain(hostOf(other.space.origin)) === widestDomain(hostOf(space.origin)),
  );

/** Of those, the ones that would end, since Vestibule does not know their passwords. */
export const endedWith = (context: Context, login: Login<'ended'>): LiveLogin[] =>
  caughtWith(context, login).filter(({ life }) => !life.signer.identity);

/** Evicts without the server. It interrupts other sites' transfers, so it is the last resort. */
export async function clearCopy(context: Context, login: Login<'ended'>): Promise<void> {
  const { copies } = context.transport;
  if (!copies || login.space.store !== DEFAULT_STORE) return;
  for (const other of caughtWith(context, login)) copyDropped(other);
  await copies.clear(login.space.origin, login.life.copy.madeAt);
  discard(context, (each) => each === login);
  await context.commit();
}

/** Tries to evict a copy now. Where the transport sees copies, it takes them off each request until a 401 does. */
export async function evict(context: Context, login: Login<'ended'>): Promise<void> {
  const { state, transport } = context;
  const { space, life } = login;
  if (!transport.copies || !state.logins.includes(login)) return;
  // A proxy's copy cannot be withheld, and its open tunnels have to be closed in any case.
  if (space.proxy && space.store === DEFAULT_STORE) return clearCopy(context, login);

  const response =
    space.store === DEFAULT_STORE ? await transport.copies.provokeRefusal(life.copy.url) : undefined;
  if (!state.logins.includes(login)) return;
  const dropped = response !== undefined && refusesCopy(response, space);
  const mayRemain = response !== undefined && (!dropped || life.copy.partitioned || state.copiesApart);
  if (mayRemain && endedWith(context, login).length === 0) return clearCopy(context, login);
  noteLeft(login, dropped && !mayRemain ? 'unconfirmed' : 'stuck');
  await context.commit();
}
