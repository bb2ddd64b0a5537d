import type { Identity } from '../protocol/schemes/scheme.ts';
import { dropLeftover, isCopyOf, readCopy } from './copies.ts';
import type { Request } from './exchange.ts';
import { isOverdue } from './logout.ts';
import { exchangeOf, type Session } from './session.ts';
import { closest, originOf } from './space.ts';
import type { Login } from './state.ts';
import { isLive, isUnproven, takeTurn } from './turns.ts';

/** What becomes of a request's Authorization header: a new value, or with none, its removal. */
export interface Signing {
  header?: string;
  /** The answer must come from the server, not from a cache. */
  revalidate?: boolean;
}

/** Sorts a header that is already on a request. */
function classify({ state }: Session, request: Request, header: string) {
  const copy = readCopy(header);
  if (!copy) return { own: true };
  const { store, origin } = request;
  const copied = state.logins.filter((login) => login.copiedAt && isCopyOf(copy, login));
  const ended = state.leftovers.filter((leftover) => isCopyOf(copy, leftover));
  const source =
    closest([...copied, ...ended], request) ??
    [...copied, ...ended].find(
      ({ space }) => space.origin === origin && space.store === store && !space.proxy,
    );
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
  const { own, copy, source, leftover } =
    present === undefined ? ({} as ReturnType<typeof classify>) : classify(session, request, present);
  const earlier = session.exchanges.get(request.id);
  const lent = earlier?.sent?.signature ? undefined : earlier?.sent?.login;
  const challenged = [earlier?.next, lent].find(
    (login) => login?.space.origin === request.origin && !login.space.proxy,
  );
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

/** Hands the login of a `retry` verdict to the browser, which signs the retry and keeps a copy. */
export async function lend(session: Session, request: Request, login: Login): Promise<Identity | undefined> {
  const exchange = exchangeOf(session, request.id, login.space.proxy);
  exchange.next = undefined;
  // Where the retry passes through `sign`, it takes its turn there.
  if (login.space.proxy || !session.carrier.seesCopies) {
    // The browser would not ask if its copy had worked, so the password may have changed.
    if (login.accepted && !session.turns.has(login)) login.doubted = true;
    if (!(await takeTurn(session, login, request))) return undefined;
  }
  if (!isLive(session, login) || isOverdue(session, login)) return undefined;

  login.copiedAt = request.url;
  login.scattered ||= !request.firstParty && !login.space.proxy;
  dropLeftover(session, login.space);
  // Stored before the browser has it, so that no copy exists that a logout does not know of.
  await session.commit();
  if (!isLive(session, login)) return undefined;
  exchange.sent = { login };
  return login.identity;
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

/** Whether a proxy's login has ended, so that the browser's copy must be taken off requests to it. */
export const isProxyWithheld = ({ state }: Session, store: string, origin: string): boolean =>
  state.leftovers.some(({ space }) => space.proxy && space.store === store && space.origin === origin);
