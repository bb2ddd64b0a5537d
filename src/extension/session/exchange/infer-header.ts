import { demandsLogin, isFor } from '../../../protocol/response.ts';
import type { Context, Exchange } from '../context.ts';
import type { Request, Response } from '../http.ts';
import { copyDropped, notePassword } from '../logins/life.ts';
import { browserHolds, type LiveLogin, loginFor, loginsIn } from '../logins/login.ts';
import { siteOf } from '../offers.ts';
import { isAt } from '../space.ts';
import { adoptSeen } from './copies.ts';
import { needsProof } from './proofs.ts';

/** An image's request goes unseen. A success that says when a login ends has had that login (RFC 8053 §4.6). */
function loginTimedBy(context: Context, request: Request, response: Response): LiveLogin | undefined {
  if (request.from !== 'origin' || response.status >= 400 || response.cached) return undefined;
  const timing = response.controls.filter(({ params }) => params.has('logout-timeout'));
  return loginsIn(context.state, 'active').find(
    (login) =>
      isAt(login.space, request) &&
      !needsProof(context, login) &&
      timing.some((entry) => isFor(entry, login.space)),
  );
}

/** Works out what the browser put on a request, where the transport could not see it. */
export function inferHeader(
  context: Context,
  request: Request,
  response: Response,
  exchange: Exchange,
): void {
  const { header } = exchange;
  const { asks, status, challenges } = response;
  if (header?.is === 'withheld') {
    if (header.login && status === 401) copyDropped(header.login);
  } else if (asks) {
    const space = { ...siteOf(request, response), ...asks };
    const login = request.from !== 'elsewhere' || space.proxy ? loginFor(context.state, space) : undefined;
    // A browser may ask about a 401 that it has already reported. One refusal must not count as two.
    if (!login || exchange.rechecked || (header && header.is !== 'unknown')) return;
    // The browser had the password when this request was answered, and still it asks: it was refused or cleared.
    const { life } = login;
    if (life.signer.by === 'vestibule') copyDropped(login);
    else if (life.is === 'active' && browserHolds(login) && request.at > life.since)
      exchange.header = { is: 'login', login, by: 'browser' };
  } else if (status < 500) {
    const mayBeSigned = !header && (challenges.length === 0 || status === 401);
    const login =
      header?.is === 'unknown'
        ? !demandsLogin(status) && adoptSeen(context, request, response, header)
        : mayBeSigned &&
          (context.cache.presumeSent(context, request, response) ?? loginTimedBy(context, request, response));
    if (login && header?.is === 'unknown') notePassword(context, login, header);
    if (login) exchange.header = { is: 'login', login, by: 'browser' };
  }
}
