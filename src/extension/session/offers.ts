import { type Control, controlAmong } from '../../protocol/control.ts';
import { demandsLogin, type ResponseKind, realmOf } from '../../protocol/response.ts';
import type { Challenge } from '../../protocol/scan.ts';
import { isConnectionBased, isNative } from '../../protocol/schemes/native.ts';
import { byPreference, type ChallengeProblem } from '../../protocol/schemes/scheme.ts';
import { isWeaker } from '../../protocol/verdicts.ts';
import type { Context } from './context.ts';
import type { Request, Response } from './http.ts';
import { strongestUsed } from './logins/strength.ts';
import { type Space, spaceKey } from './space.ts';

/** Why a challenge cannot be answered. `needsFullBuild`: this build cannot sign each request. */
export type OfferProblem = ChallengeProblem | 'needsFullBuild';

/** A challenge that the user can answer. */
export interface Offer {
  space: Space;
  /** The URL that gave the challenge. */
  url: string;
  params: [string, string][];
  strength: number;
  optional: boolean;
  /** Whether the browser could answer it by itself. */
  native: boolean;
  /** Whether Vestibule's form offers it, so that the browser's dialog stays away. */
  inForm?: boolean;
  /** The browser's dialog would take it, but a saved login may be behind the lock. */
  awaitsUnlock?: boolean;
  /** No challenge made it: the user saved a login that is to be sent unasked. */
  unasked?: boolean;
  /** Its automatic login has not started, since these pages of other sites led here. */
  strangers?: readonly string[];
  /** The site has used, or now also offers, a stronger scheme. */
  weaker?: boolean;
  username?: string;
  problem?: OfferProblem;
}

export const challengeOf = ({ space, params }: Offer): Challenge => ({
  scheme: space.scheme,
  params: new Map(params),
});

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
  { controls }: Response,
  kind: ResponseKind,
): Control {
  return space.proxy ? {} : controlAmong(controls, { ...space, kind, url, optional });
}

async function toOffer(
  { platform, transport }: Context,
  request: Request,
  response: Response,
  challenge: Challenge,
): Promise<Offer> {
  const space = { ...siteOf(request, response), ...realmOf(challenge) };
  const scheme = platform.schemes(space.scheme);
  const native = isNative(challenge) || isConnectionBased(challenge.scheme);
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
  else if (scheme.signing === 'proven' && !transport.checksResponses) offer.problem = 'needsFullBuild';
  else offer.problem = await scheme.refuse?.(challenge, request.url);
  offer.username = controlFor(offer, response, 'initializing').username;
  return offer;
}

/** One offer per space: the strongest that works comes first. */
export async function readOffers(context: Context, request: Request, response: Response): Promise<Offer[]> {
  // A browser that asks for NTLM takes no other scheme's answer.
  const handshake = response.asks?.scheme === 'ntlm';
  const all = await Promise.all(
    response.challenges
      .filter(
        ({ scheme, params }) =>
          (handshake ? scheme === 'ntlm' : !isConnectionBased(scheme)) &&
          [scheme, ...params].join().length <= MAX_CHALLENGE_SIZE,
      )
      .slice(0, MAX_CHALLENGES)
      .map((challenge) => toOffer(context, request, response, challenge)),
  );
  all.sort(byPreference);

  const offers = new Map<string, Offer>();
  const strongest = Math.max(...all.map(({ strength }) => strength));
  for (const offer of all) {
    const { space, strength } = offer;
    const first = offers.get(spaceKey(space));
    if (first) first.native ||= offer.native;
    else offers.set(spaceKey(space), offer);
    const known = Math.max(strongest, strongestUsed(context.state, offer));
    offer.weaker = context.platform.schemes(space.scheme).entry === 'password' && isWeaker(strength, known);
  }
  return [...offers.values()];
}
