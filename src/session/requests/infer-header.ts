import { demandsLogin } from '../../protocol/response.ts';
import type { Context, Exchange } from '../context.ts';
import type { Request, Response } from '../http.ts';
import { copyDropped } from '../logins/life.ts';
import { browserHolds, loginFor } from '../logins/login.ts';
import { siteOf } from '../offers.ts';
import { presumeLogin } from './copies.ts';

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
    // Firefox asks about a 401 that it has already reported. One refusal must not count as two.
    if (!login || exchange.rechecked || (header && header.is !== 'unknown')) return;
    // The browser had the password when this request was answered, and still it asks: it was refused or cleared.
    const { life } = login;
    if (life.signer.by === 'vestibule') copyDropped(login);
    else if (life.is === 'active' && browserHolds(login) && request.at > life.since)
      exchange.header = { is: 'login', login, by: 'browser' };
  } else if (
    header?.is === 'unknown' ? !demandsLogin(status) : !header && (challenges.length === 0 || status === 401)
  ) {
    const login =
      status < 500
        ? presumeLogin(context, request, response, header?.is === 'unknown' ? header : undefined)
        : undefined;
    if (login) exchange.header = { is: 'login', login, by: 'browser' };
  }
}
