import { isCopyOf, readCopy } from './copies.ts';
import type { Exchange, Request } from './exchange.ts';
import { exchangeOf, type Session } from './session.ts';
import { closest, isAt, originOf } from './space.ts';
import type { Login } from './state.ts';
import { isOverdue } from './timeouts.ts';
import { isLive, isUnproven, takeTurn } from './turns.ts';

/** What becomes of a request's Authorization header: a new value, or with none, its removal. */
export interface Signing {
  header?: string;
  /** The answer must come from the server, not from a cache. */
  revalidate?: boolean;
}

type Found = Pick<Exchange, 'own' | 'copy'> & {
  /** The login of which the header is the browser's copy. */
  source?: Login;
  /** It is the copy of a login that has ended. */
  leftover?: boolean;
};

/** Sorts a header that is already on a request. */
function classify({ state }: Session, request: Request, header: string | undefined): Found {
  if (header === undefined) return {};
  const copy = readCopy(header);
  if (!copy) return { own: true };

  const copied = state.logins.filter((login) => login.copiedAt && isCopyOf(copy, login));
  const ended = state.leftovers.filter((leftover) => isCopyOf(copy, leftover));
  const source =
    closest([...copied, ...ended], request) ??
    [...copied, ...ended].find(({ space }) => isAt(space, request));
  if (source) return 'accepted' in source ? { copy, source } : { leftover: true };
  // A page cannot set the header on a navigation; on other requests an unknown one is the page's.
  const attempted = state.attempts.some(({ offer }) => offer.url === request.url);
  return request.kind !== 'resource' || attempted ? { copy } : { own: true };
}

/**
 * Decides the Authorization header of a request that is about to leave. `present` is the one it has.
 * Undefined leaves the request alone.
 */
export async function sign(
  session: Session,
  request: Request,
  present?: string,
): Promise<Signing | undefined> {
  const { state, host } = session;
  const { own, copy, source, leftover } = classify(session, request, present);
  const earlier = session.exchanges.get(request.id);
  const lent = earlier?.sent?.signature ? undefined : earlier?.sent?.login;
  const challenged = [earlier?.next, lent].find((login) => login && isAt(login.space, request));
  const covering = request.firstParty ? closest(state.logins, request) : undefined;
  const login = challenged ?? (covering?.accepted ? covering : undefined);
  const unsigned = leftover || (source && isOverdue(session, source)) ? {} : undefined;
  if (!login && !own && !copy && !earlier) return unsigned;

  const exchange = exchangeOf(session, request.id);
  Object.assign(exchange, { own, copy, next: undefined, sent: undefined });
  if (own || !login?.identity || login.state === undefined) return unsigned;
  const revalidate = isUnproven(session, login);
  if (!(await takeTurn(session, login, request)) || isOverdue(session, login)) return copy ? {} : unsigned;

  const scheme = host.schemes(login.space.scheme);
  const { header, memo } = await scheme.sign(login.state, login.identity, request, host.now());
  // Signing can take a while, and a logout may have come first.
  if (!isLive(session, login)) return copy ? {} : unsigned;
  exchange.sent = { login, signature: { memo } };
  if (scheme.signing !== 'fixed') session.touch();
  return { header, revalidate: revalidate || scheme.signing === 'proven' };
}

/** Signs a request with a given login, as if it had been challenged. */
export function signWith(session: Session, request: Request, login: Login): Promise<Signing | undefined> {
  exchangeOf(session, request.id).next = login;
  return sign(session, request);
}

/** A request carries a login's fixed header, which something other than `sign` put there. */
export function noteSigned(session: Session, requestId: string, login: Login): void {
  Object.assign(exchangeOf(session, requestId), { own: false, sent: { login, signature: { memo: null } } });
}

/** A page set Authorization itself. */
export function noteOwnHeader(
  session: Session,
  { id, tabId, origin }: Pick<Request, 'id' | 'tabId' | 'origin'>,
): void {
  exchangeOf(session, id).own = true;
  const tab = session.state.tabs[tabId];
  if (!tab || tab.signsItself === origin || originOf(tab.url) !== origin) return;
  tab.signsItself = origin;
  void session.commit();
}
