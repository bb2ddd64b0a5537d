// The browser keeps logins of its own: those typed into its dialog, and those lent to it.

import { decodeText } from '../protocol/bytes.ts';
import { parseCredentials } from '../protocol/parse.ts';
import { directoryOf } from '../protocol/paths.ts';
import { decodeBasic } from '../protocol/schemes/basic.ts';
import type { Exchange, Request, Response } from './exchange.ts';
import { dropLeftover, leftoverFor } from './leftovers.ts';
import { addLogin, exclude, extend, loginFor } from './logins.ts';
import { forget } from './logout.ts';
import type { Session } from './session.ts';
import { closest, isAt, type Space, sameSpace } from './space.ts';
import type { Leftover, Login, Offer } from './state.ts';

type Copy = NonNullable<Exchange['copy']>;

const MAX_ATTEMPTS = 20;

/** Reads a header that may be from the browser's cache. Only Basic and Digest can be. */
export function readCopy(header: string): Copy | undefined {
  const credentials = parseCredentials(header);
  if (credentials?.scheme === 'basic')
    return { scheme: 'basic', username: decodeBasic(credentials)?.username };
  if (credentials?.scheme !== 'digest') return undefined;
  const { params } = credentials;
  return {
    scheme: 'digest',
    realm: params.get('realm') ?? '',
    username: decodeText(params.get('username') ?? ''),
  };
}

export const isCopyOf = (copy: Copy, { space, username }: Login | Leftover): boolean =>
  copy.scheme === space.scheme &&
  (copy.realm === undefined
    ? username === undefined || username === copy.username
    : copy.realm === space.realm);

/** The browser asks for a space, so its cache has nothing for it. */
export function browserLost(session: Session, space: Space, url: string): void {
  const { state, carrier } = session;
  const login = loginFor(session, space);
  if (login && !login.scattered) login.copiedAt = undefined;
  if (login && !login.identity) forget(session, login);

  const leftover = leftoverFor(session, space);
  if (leftover?.scattered && carrier.seesCopies) Object.assign(leftover, { evicted: true, stuck: false });
  else dropLeftover(session, space);

  for (const other of state.leftovers) {
    if (space.proxy || !closest([other], { ...space, url }) || other === leftover) continue;
    // Basic does not name its realm, so a copy that was only seen in passing has none.
    if (other.space.realm === '' && carrier.seesCopies) dropLeftover(session, other.space);
    else exclude(other, url);
  }
  if (login || leftover || state.leftovers.length > 0) void session.commit();
}

/** The browser's dialog takes one of a response's challenges. */
export function noteAttempt(
  session: Session,
  offers: Offer[],
  { tabId }: Request,
  { browserAsks }: Response,
): void {
  const { state, host } = session;
  const offer = offers.find(
    ({ space }) => space.scheme === browserAsks?.scheme && space.realm === browserAsks.realm,
  );
  if (!offer) return;
  dropLeftover(session, offer.space);
  const others = state.attempts.filter(
    (each) => each.offer.url !== offer.url || !sameSpace(each.offer.space, offer.space),
  );
  state.attempts = [...others.slice(1 - MAX_ATTEMPTS), { offer, tabId, at: host.now() }];
}

/** Starts a login if the request got past a challenge that the browser's dialog took. */
export function loginFromAttempt(
  session: Session,
  request: Request,
  proxy: boolean,
  copy?: Copy,
): Login | undefined {
  const { state } = session;
  const { offer } =
    state.attempts.findLast(
      ({ offer: { url, space } }) =>
        url === request.url && space.store === request.store && space.proxy === proxy,
    ) ?? {};
  if (!offer) return undefined;
  state.attempts = state.attempts.filter((each) => !sameSpace(each.offer.space, offer.space));
  return loginFor(session, offer.space) ?? browserLogin(session, request, offer, copy);
}

function browserLogin(session: Session, request: Request, offer: Offer, copy?: Copy): Login {
  const details = {
    tabId: request.tabId,
    username: copy?.username,
    copiedAt: offer.url,
    scattered: !request.firstParty,
  };
  const login = addLogin(session, offer, details);
  extend(session, login, [directoryOf(offer.url)], offer.url);
  return login;
}

/** The login that the browser put on a request by itself, as far as that can be told. */
export function loginFromCopy(
  session: Session,
  request: Request,
  copy: Copy | undefined,
  named: (login: Login) => boolean,
): Login | undefined {
  const { state, carrier } = session;
  if (carrier.seesCopies && !copy) return undefined;
  const attempted = loginFromAttempt(session, request, false, copy);
  if (attempted || !request.firstParty) return attempted;

  const { store, origin, url } = request;
  const candidates = state.logins.filter(
    (login) =>
      isAt(login.space, request) &&
      login.copiedAt &&
      (login.accepted || !session.turns.has(login)) &&
      (!copy || isCopyOf(copy, login)),
  );
  const login = closest(candidates, request) ?? candidates.find((each) => copy || named(each));
  if (login || !copy?.scheme || request.kind !== 'document') return login;

  // A login from before Vestibule ran, or from a URL with a password in it.
  const space = { store, origin, proxy: false, scheme: copy.scheme, realm: copy.realm ?? '' };
  const strength = session.host.schemes(space.scheme).strength();
  return loginFor(session, space)
    ? undefined
    : browserLogin(
        session,
        request,
        { space, url, params: [], strength, optional: false, native: true },
        copy,
      );
}
