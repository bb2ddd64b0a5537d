import { challengesOf, isFor, type Realm, realmOf } from '../protocol/response.ts';
import type { Identity } from '../protocol/schemes/scheme.ts';
import { serializeChallenge } from '../protocol/serialize.ts';
import type { Request, Response, Verdict } from '../session/exchange.ts';
import { lend } from '../session/lend.ts';
import { respond } from '../session/respond.ts';
import { exchangeKey, type Session } from '../session/session.ts';
import { originOf } from '../session/space.ts';
import type { Login } from '../session/state.ts';
import { type Header, readFields } from './headers.ts';

export type AskedResponse = Response & { browserAsks: Realm };

export interface AuthDetails {
  url: string;
  scheme: string;
  realm?: string;
  isProxy: boolean;
  challenger: { host: string; port: number };
  responseHeaders?: Header[];
}

/** Firefox gives port -1 for a default port, and neither browser brackets an IPv6 host reliably. */
export const proxyOrigin = ({ host, port }: { host: string; port: number }): string =>
  originOf(
    `http://${/^[^[].*:/.test(host) || host.startsWith(':') ? `[${host}]` : host}:${port > 0 ? port : 80}`,
  );

export function toResponse(details: AuthDetails): AskedResponse {
  const status = details.isProxy ? 407 : 401;
  const named = { scheme: details.scheme.toLowerCase(), realm: details.realm ?? '' };
  let fields = readFields(details.responseHeaders);
  // Firefox does not show the response to a CONNECT.
  if (details.isProxy && !fields['proxy-authenticate']) {
    fields = {
      'proxy-authenticate': [serializeChallenge({ scheme: named.scheme, params: { realm: named.realm } })],
    };
  }
  // The browser may have clipped or re-encoded the realm.
  const challenges = challengesOf({ status, fields });
  const chosen =
    challenges.find((each) => isFor(each, named)) ?? challenges.find(({ scheme }) => scheme === named.scheme);
  const proxy = details.isProxy ? proxyOrigin(details.challenger) : undefined;
  return { status, fields, proxy, browserAsks: chosen ? realmOf(chosen) : named };
}

/**
 * Handles the browser's own request for a password. Gives the identity to hand over, or else the verdict.
 * A `retry` that comes back is one that the browser cannot carry out.
 */
export async function answerBrowser(
  session: Session,
  request: Request,
  response: AskedResponse,
  mayLend: (login: Login) => Promise<boolean> = async () => true,
): Promise<Identity | Verdict> {
  const decided = session.exchanges.get(exchangeKey(request.id, response.proxy !== undefined))?.next;
  let verdict: Verdict = decided
    ? { do: 'retry', login: decided }
    : await respond(session, request, response);
  while (verdict.do === 'retry') {
    const { scheme, realm } = verdict.login.space;
    const asked = scheme === response.browserAsks.scheme && realm === response.browserAsks.realm;
    if (!asked || !(await mayLend(verdict.login))) break;
    const identity = await lend(session, request, verdict.login);
    if (identity) return { username: identity.username, password: identity.password };
    verdict = await respond(session, request, response);
  }
  return verdict;
}
