// Some APIs answer a guest with 403, 404 or a bare 401. Where the user saved a login to be sent unasked, such a
// response counts as an optional challenge, and all the limits of an optional login follow from that.
import { encodeText } from '../../../protocol/bytes.ts';
import type { Context } from '../context.ts';
import { endLogins } from '../logins/end.ts';
import { isAccepted, type LiveLogin } from '../logins/login.ts';
import { readOffers } from '../offers.ts';
import { listOffers } from './offer-login.ts';
import type { RoundTrip } from './round-trip.ts';

export async function offerUnasked(context: Context, roundTrip: RoundTrip): Promise<void> {
  const { request, response, exchange } = roundTrip;
  const { status, challenges, proxy } = response;
  // An API may name any scheme in its challenge, and yet take its token in another way.
  const wantsToken = challenges.every(({ scheme }) => context.platform.schemes(scheme).entry !== 'password');
  const isGuests = !exchange.header && wantsToken && !response.asks && !proxy && request.from === 'origin';
  const isFinal = status < 300 || (status >= 400 && status < 500);
  const isExpected = request.kind === 'document' || context.unasked.get(request.tabId) === request.origin;
  const saved = isGuests && isFinal && isExpected && (await context.platform.saved.unaskedFor(request.url));
  if (!saved || challenges.some(({ scheme }) => scheme === saved.scheme.toLowerCase())) return;
  if (challenges.length > 0 && context.platform.schemes(saved.scheme).entry === 'password') return;
  const challenge = { scheme: saved.scheme, params: new Map([['realm', encodeText(saved.realm)]]) };
  const offers = await readOffers(context, request, { ...response, challenges: [challenge] });
  roundTrip.offers = offers.map((offer) => ({ ...offer, optional: true, unasked: true }));
}

/** Such an API may turn down a wrong login as it does a guest. Returns whether this response may be that. */
export function endIfUnconfirmed(
  context: Context,
  { request, response, trace }: RoundTrip,
  login: LiveLogin,
): boolean {
  const { status } = response;
  if (!login.offer.unasked || isAccepted(login) || (status !== 403 && status !== 404)) return false;
  trace('rejected');
  // A page that is not there is no failed attempt, so the next one may try again.
  void endLogins(context, [login], { notice: 'unconfirmed', pause: status === 403 ? 'refusal' : undefined });
  listOffers(context, { request, offers: [{ ...login.offer, inForm: true }] });
  return true;
}
