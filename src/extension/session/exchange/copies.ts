// A copy is a login in the browser's own authentication cache: one typed into its dialog, or handed to it.
// These functions record which copies the browser turns out to have.

import { decodeText } from '../../../protocol/bytes.ts';
import type { Credentials } from '../../../protocol/parse.ts';
import { isFor } from '../../../protocol/response.ts';
import { decodeBasic } from '../../../protocol/schemes/basic.ts';
import { isConnectionBased } from '../../../protocol/schemes/native.ts';
import { change } from '../change.ts';
import type { Context } from '../context.ts';
import type { Request, Response } from '../http.ts';
import { askedByBrowser, copyPartitioned, evicted, foundInBrowser } from '../logins/life.ts';
import { endedFor, type LiveLogin, type Login, loginFor, loginsIn, withheldLogins } from '../logins/login.ts';
import { liftFor } from '../logins/pause.ts';
import { noteStrength } from '../logins/strength.ts';
import type { Offer } from '../offers.ts';
import { closest, exclude, isAt, reach, type Space } from '../space.ts';
import { answerAt, type Exchange, findExchange, leaveToDialog } from './exchange.ts';
import type { SeenCredentials } from './sent.ts';

/** Reads credentials that may be a copy. Only Basic, Digest and NTLM can be. */
export function readCopy({ scheme, params, token68 }: Credentials): SeenCredentials | undefined {
  if (scheme === 'basic') return { scheme, ...decodeBasic({ scheme, params, token68 }) };
  if (scheme === 'ntlm') return { scheme, realm: '' };
  if (scheme !== 'digest') return undefined;
  return { scheme, realm: params.get('realm') ?? '', username: decodeText(params.get('username') ?? '') };
}

/** Digest names its realm but may hide the username. Basic does the opposite. */
function isCopyOf(copy: SeenCredentials, { space, username, life }: Login): boolean {
  if (copy.scheme !== space.scheme) return false;
  if (copy.realm !== undefined) return copy.realm === space.realm;
  if ((life.is === 'ended' ? life.copy : life.signer?.copy)?.displaced) return true;
  const password = life.signer?.identity?.password;
  return (username ?? copy.username) === copy.username && (password ?? copy.password) === copy.password;
}

/** Of these logins, the one of which a request's header is the copy. */
export function sourceAmong<Each extends Login>(
  logins: Each[],
  copy: SeenCredentials,
  request: Request,
): Each | undefined {
  const fitting = logins.filter((login) => isAt(login.space, request) && isCopyOf(copy, login));
  return closest(fitting, request) ?? fitting[0];
}

/** Whether a 401 concerns a copy: it names its realm, or nothing of its scheme. Another realm alone does not. */
export const refusesCopy = ({ status, challenges }: Response, space: Space): boolean =>
  status === 401 &&
  (challenges.some((each) => isFor(each, space)) ||
    !challenges.some(({ scheme }) => scheme === space.scheme));

/** The browser asks for a space, so it has no copy left of a login that ended there. */
export function noteCopyGone(context: Context, space: Space, request: Request): void {
  const { state } = context;
  const gone = endedFor(state, space);
  if (gone) evicted(context, gone);
  for (const other of space.proxy ? [] : withheldLogins(state)) {
    // Where the login was accepted, the server has only renamed its realm, and the browser still sends the copy.
    const acceptedHere = reach({ ...other, paths: other.paths.slice(1) }, request.url) > 0;
    if (other !== gone && closest([other], request) && !acceptedHere) exclude(other, request.url);
  }
}

/** A page leaves with no header for the address that the browser last asked about, so nobody answered. */
export function noteNotRefilled(context: Context, request: Request): void {
  for (const login of withheldLogins(context.state)) {
    const { left, copy } = login.life;
    if (left === 'refillable' && copy.url === request.url && isAt(login.space, request))
      evicted(context, login);
  }
}

/** The browser's dialog takes one of a response's challenges. */
export function noteDialog(
  context: Context,
  offers: readonly Offer[],
  request: Request,
  { asks }: Response,
  exchange: Exchange,
): void {
  const offer = offers.find(({ space }) => space.scheme === asks?.scheme && space.realm === asks.realm);
  if (!offer) return;
  askedByBrowser(context, offer, request.tabId);
  leaveToDialog(context, exchange, request.url);
}

/** The browser turns out to hold a login. */
export function adoptLogin(
  context: Context,
  offer: Offer,
  request: Request,
  madeAt: number,
  partitioned: boolean,
  username?: string,
): LiveLogin {
  const known = loginFor(context.state, offer.space);
  if (known && partitioned) copyPartitioned(known);
  // A page can load the URL anew and have it served, but it cannot make the challenged request itself go on.
  const exchange = findExchange(context, request.id, offer.space.proxy);
  const answered = answerAt(exchange, offer.url) === 'dialog';
  const copy = { url: offer.url, madeAt, partitioned };
  const login =
    known ?? foundInBrowser(context, offer, request.tabId, copy, answered ? 'dialog' : 'page', username);
  noteStrength(context.state, offer);
  if (answered) void liftFor(context, offer);
  return login;
}

/** The login with which a request got past a challenge that the browser's dialog took. */
export function loginFromDialog(
  context: Context,
  request: Request,
  proxy: boolean,
  username?: string,
): LiveLogin | undefined {
  const asked = loginsIn(context.state, 'asked').findLast(
    ({ offer, space }) => offer.url === request.url && space.store === request.store && space.proxy === proxy,
  );
  return (
    asked &&
    adoptLogin(
      context,
      asked.offer,
      request,
      asked.life.since,
      !proxy && request.from === 'elsewhere',
      username,
    )
  );
}

/** The login of which a served request's header is the copy: from the dialog, from an address, or from before Vestibule ran. */
export function adoptSeen(
  context: Context,
  request: Request,
  response: Response,
  seen: SeenCredentials,
): LiveLogin | undefined {
  const { store, origin, url } = request;
  // The browser may do NTLM with the system's own account, which no logout could end.
  if (isConnectionBased(seen.scheme)) return undefined;
  const typed = response.cached ? undefined : loginFromDialog(context, request, false, seen.username);
  if (typed || request.from !== 'origin' || request.kind !== 'document') return typed;
  const space = { store, origin, proxy: false, scheme: seen.scheme, realm: seen.realm ?? '' };
  if (loginFor(context.state, space)) return undefined;
  const strength = context.platform.schemes(space.scheme).strength();
  return adoptLogin(
    context,
    { space, url, params: [], strength, optional: false, native: true },
    request,
    0,
    false,
    seen.username,
  );
}

/** A page was served at a URL whose copy the background had evicted. So the browser keeps its tabs' copies apart from that. */
export function adoptSurvivor(context: Context, request: Request): LiveLogin | undefined {
  const { state } = context;
  const survivor = loginsIn(state, 'ended').find(
    ({ space, life }) =>
      life.left === 'unconfirmed' &&
      life.copy.url === request.url &&
      isAt(space, request) &&
      !loginFor(state, space),
  );
  if (!survivor) return undefined;
  change(state, { copiesApart: true });
  return adoptLogin(context, survivor.offer, request, survivor.life.copy.madeAt, true, survivor.username);
}
