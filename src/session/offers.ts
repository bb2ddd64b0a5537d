import { type Control, readControl } from '../protocol/control.ts';
import { demandsLogin, type ResponseKind, realmOf } from '../protocol/response.ts';
import type { Challenge } from '../protocol/scan.ts';
import { isConnectionBased, isNative } from '../protocol/schemes/registry.ts';
import { byPreference } from '../protocol/schemes/scheme.ts';
import type { Request, Response } from './exchange.ts';
import type { Session } from './session.ts';
import { type Space, spaceKey } from './space.ts';
import type { Offer } from './state.ts';
import { isWeaker, strongestUsed } from './strength.ts';

// Offers are stored, so a server must not be able to make them fill the storage.
const MAX_CHALLENGES = 12;
const MAX_CHALLENGE_SIZE = 16 * 1024;

export const siteOf = (
  { store, origin }: Request,
  { proxy }: Response,
): Pick<Space, 'store' | 'origin' | 'proxy'> => ({
  store,
  origin: proxy ?? origin,
  proxy: proxy !== undefined,
});

export function controlFor(
  { space, url, optional }: Pick<Offer, 'space' | 'url' | 'optional'>,
  { fields }: Response,
  kind: ResponseKind,
): Control {
  const field = fields['authentication-control'];
  return field && !space.proxy ? readControl(field, { ...space, kind, url, optional }) : {};
}

async function toOffer(
  { host, carrier }: Session,
  request: Request,
  response: Response,
  challenge: Challenge,
): Promise<Offer> {
  const space = { ...siteOf(request, response), ...realmOf(challenge) };
  const scheme = host.schemes(space.scheme);
  const native = isNative(challenge);
  const offer: Offer = {
    space,
    url: request.url,
    params: [...challenge.params],
    strength: scheme.strength(challenge),
    optional: !demandsLogin(response.status),
    native,
  };
  // Only the browser can sign for a proxy.
  if (space.proxy) offer.problem = native ? undefined : 'unsupportedChallenge';
  else if (scheme.signing === 'proven' && !carrier.checksResponses) offer.problem = 'needsFullBuild';
  else offer.problem = await scheme.refuse?.(challenge, request.url);
  offer.username = controlFor(offer, response, 'initializing').username;
  return offer;
}

/** One offer per space: the strongest that works comes first. */
export async function readOffers(
  session: Session,
  request: Request,
  response: Response,
  challenges: Challenge[],
): Promise<Offer[]> {
  const all = await Promise.all(
    challenges
      .filter(
        ({ scheme, params }) =>
          !isConnectionBased(scheme) && [scheme, ...params].join().length <= MAX_CHALLENGE_SIZE,
      )
      .slice(0, MAX_CHALLENGES)
      .map((challenge) => toOffer(session, request, response, challenge)),
  );
  all.sort(byPreference);

  const offers = new Map<string, Offer>();
  const strongest = Math.max(...all.map(({ strength }) => strength));
  for (const offer of all) {
    const { space, strength } = offer;
    const first = offers.get(spaceKey(space));
    if (first) first.native ||= offer.native;
    else offers.set(spaceKey(space), offer);
    const known = Math.max(strongest, strongestUsed(session.state, offer));
    offer.weaker = session.host.schemes(space.scheme).entry === 'password' && isWeaker(strength, known);
  }
  return [...offers.values()];
}
