// What a response shows about the browser's authentication cache. The state follows that before anything is decided.
import { demandsLogin } from '../../../protocol/response.ts';
import type { Context } from '../context.ts';
import { onAccepted } from '../effects/accept.ts';
import type { Request, Response } from '../http.ts';
import { isHandedBack } from '../logins/hand-back.ts';
import { copyDropped, evicted, mayBeRefilled, notePassword } from '../logins/life.ts';
import { browserHolds, liveLogins, loginFor, loginsIn, withheldLogins } from '../logins/login.ts';
import { isLoggedOut } from '../logins/pause.ts';
import { noteProxyUse } from '../logins/timeouts.ts';
import { siteOf } from '../offers.ts';
import { closest, type Space, sameServer, sameSpace } from '../space.ts';
import { adoptSeen, adoptSurvivor, loginFromDialog, noteCopyGone } from './copies.ts';
import { closeExchange, findExchange } from './exchange.ts';
import { yieldToNeighbour } from './neighbours.ts';
import { loginIn, NOTHING, type Sent } from './sent.ts';

/** A browser that drops a whole server's copies asks for a password. */
function noteServerDropped(context: Context, space: Space, request: Request): void {
  const { state } = context;
  // Another site's page has a cache of its own.
  if (request.from === 'elsewhere' && !space.proxy) return;
  for (const other of liveLogins(state))
    if (sameServer(other.space, space) && !sameSpace(other.space, space)) copyDropped(other);
  // Basic does not name its realm, so a copy that was only seen in passing has none.
  const gone = (space.proxy ? [] : withheldLogins(state)).filter(
    (other) =>
      other.life.left !== 'partitioned' &&
      (sameSpace(other.space, space) || (other.space.realm === '' && closest([other], request))),
  );
  // Vestibule will cancel. If another extension has answered before it, that answer is kept all the same.
  const cancels = isLoggedOut(context, space) && !isHandedBack(context, space) && !loginFor(state, space);
  if (cancels && gone.length > 0) {
    for (const other of gone) mayBeRefilled(other, request.url);
    return;
  }
  for (const other of gone) evicted(context, other);
  noteCopyGone(context, space, request);
}

/** The browser asks for a password, so it has no copy for this space. */
function noteAsking(context: Context, space: Space, request: Request, sent: Sent): void {
  if (context.transport.drops === 'wholeServer') noteServerDropped(context, space, request);
  else noteCopyGone(context, space, request);
  const login = request.from !== 'elsewhere' || space.proxy ? loginFor(context.state, space) : undefined;
  if (login?.life.signer.by === 'vestibule' && (sent.is === 'nothing' || sent.is === 'unknown'))
    copyDropped(login);
}

/** Returns what was sent. A login that the session did not know, and that the server has accepted, is known from now on. */
export function observe(
  context: Context,
  request: Request,
  response: Response,
  sent: Sent,
  isOff: boolean,
): Sent {
  const { asks, status } = response;
  if (asks) noteAsking(context, { ...siteOf(request, response), ...asks }, request, sent);
  if (sent.is === 'withheld' && sent.login && status === 401) copyDropped(sent.login);
  if (sent.is !== 'unknown' || isOff || demandsLogin(status)) return sent;
  if (sent.instead) return yieldToNeighbour(context, sent.instead, request) ?? sent;
  if (status >= 500) return sent;

  const { seen } = sent;
  const login = seen
    ? adoptSeen(context, request, response, seen)
    : (loginFromDialog(context, request, false) ?? adoptSurvivor(context, request));
  if (login && seen) notePassword(context, login, seen);
  return login ? { is: 'copy', login } : sent;
}

/** Any answer from beyond the proxy shows that the proxy accepted its login. */
export async function passedProxy(
  context: Context,
  request: Request,
  response: Response,
  sent = NOTHING,
): Promise<void> {
  noteProxyUse(context, request.store);
  const yielded =
    sent.is === 'unknown' && sent.instead ? yieldToNeighbour(context, sent.instead, request) : undefined;
  // The browser's own requests show no response, so a password that one of them got is judged by a page's.
  const handed = loginsIn(context.state, 'onTrial').find(
    (each) =>
      each.space.proxy &&
      each.space.origin === response.via &&
      each.space.store === request.store &&
      browserHolds(each),
  );
  const login = loginIn(yielded ?? sent) ?? loginFromDialog(context, request, true) ?? handed;
  const exchange = findExchange(context, request.id, true);
  if (exchange) closeExchange(context, exchange);
  if (login) await onAccepted(context, login, request, response);
}
