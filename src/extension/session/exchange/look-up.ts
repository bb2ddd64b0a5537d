// Gathers what a decision needs and has to wait for: the saved logins, and the schemes' own checks.
import { encodeText } from '../../../protocol/bytes.ts';
import { originOf } from '../../../protocol/origin.ts';
import { isConnectionBased } from '../../../protocol/schemes/native.ts';
import { judgeByStatus, replyTo } from '../../../protocol/schemes/reply.ts';
import type { Outcome } from '../../../protocol/schemes/scheme.ts';
import { isRefusal } from '../../../protocol/verdicts.ts';
import type { Context } from '../context.ts';
import type { SavedFacts } from '../decide/challenge.ts';
import type { RoundTrip } from '../decide/decision.ts';
import { getsAnotherTry, type OutcomeFacts } from '../decide/outcome.ts';
import type { Request, Response } from '../http.ts';
import { askingOf } from '../logins/consent.ts';
import { loginFor } from '../logins/login.ts';
import { pausesOn } from '../logins/pause.ts';
import { isOutranked } from '../logins/saved.ts';
import { checkCleared } from '../logins/site-logout.ts';
import { type Offer, readOffers } from '../offers.ts';
import { answerAt } from './exchange.ts';
import { needsProof } from './proofs.ts';
import type { Sent, SentLogin } from './sent.ts';

/**
 * Some APIs answer a guest with 403, 404 or a bare 401. Where the user saved a login to be sent unasked, such a
 * response counts as an optional challenge, and all the limits of an optional login follow from that.
 */
async function unaskedOffers(
  context: Context,
  request: Request,
  response: Response,
): Promise<Offer[] | undefined> {
  const { platform, expected } = context;
  const { status, challenges, proxy, asks } = response;
  // An API may name any scheme in its challenge, and yet take its token in another way.
  const wantsToken = challenges.every(({ scheme }) => platform.schemes(scheme).entry !== 'password');
  const isFinal = status < 300 || (status >= 400 && status < 500);
  const isExpected = request.kind === 'document' || expected.get(request.tabId)?.unasked === request.origin;
  if (!wantsToken || !isFinal || !isExpected || asks || proxy || request.from !== 'origin') return undefined;
  const saved = await platform.saved.unaskedFor(request.url);
  if (!saved || challenges.some(({ scheme }) => scheme === saved.scheme.toLowerCase())) return undefined;
  if (challenges.length > 0 && platform.schemes(saved.scheme).entry === 'password') return undefined;
  const challenge = { scheme: saved.scheme, params: new Map([['realm', encodeText(saved.realm)]]) };
  const offers = await readOffers(context, request, { ...response, challenges: [challenge] });
  return offers.map((offer) => ({ ...offer, optional: true, unasked: true }));
}

/** A response's offers, and its kind before any login is judged. */
export async function lookUpOffers(
  context: Context,
  request: Request,
  response: Response,
  sent: Sent,
): Promise<Pick<RoundTrip, 'offers' | 'kind'>> {
  const isChallenged = response.challenges.length > 0;
  const unasked = sent.is === 'nothing' ? await unaskedOffers(context, request, response) : undefined;
  return {
    offers: unasked ?? (isChallenged ? await readOffers(context, request, response) : []),
    kind: isChallenged ? 'initializing' : 'non-authenticated',
  };
}

async function outcomeOf(
  { platform }: Context,
  { request, response, exchange }: RoundTrip,
  { login, memo }: SentLogin,
): Promise<Outcome> {
  const { space, offer } = login;
  const reply = replyTo(space, request.url, response, response.certificate);
  const outcome = memo
    ? await platform.schemes(space.scheme).judge(memo.state, memo.value, reply, platform.now())
    : judgeByStatus(reply);
  const wasAsked = request.url === offer.url || answerAt(exchange, request.url) === login;
  return outcome.is !== 'rejected' && isRefusal(outcome, space, response, wasAsked)
    ? { is: 'rejected' }
    : outcome;
}

/** Undefined for a cached response whose proof held when it was fresh. It says nothing of the login. */
export async function lookUpOutcome(
  context: Context,
  trip: RoundTrip,
  sent: SentLogin,
): Promise<OutcomeFacts | undefined> {
  const { request, response } = trip;
  const { login } = sent;
  const proof = `${request.store} ${request.url} ${response.fields['authentication-info']}`;
  if (response.cached && needsProof(context, login) && context.proved.has(proof)) return undefined;
  const outcome = await outcomeOf(context, trip, sent);
  if (outcome.is === 'accepted' && outcome.verified) context.proved.set(proof, true);
  if (outcome.is !== 'rejected' || outcome.stale) return { outcome };

  const outranked = await isOutranked(context, login, request.url);
  // The password is not tried again if the user has cleared the site's data.
  if (!outranked && getsAnotherTry(context, trip, login)) await checkCleared(context, login);
  return { outcome, isOutranked: outranked };
}

/** Whether a request is for another origin than its tab's page, and that page or that origin made it. */
function isForSecondHost({ from, page, initiator, origin }: Request): boolean {
  const top = originOf(page?.url);
  // A frame of a third party does not speak for the page that holds it.
  return from !== 'origin' && top !== '' && top !== origin && (initiator === top || initiator === origin);
}

/** `isCurrent` turns false when a pause or a lock has made the facts out of date. */
export async function lookUpSaved(
  context: Context,
  { request, offers }: RoundTrip,
  best: Offer,
): Promise<SavedFacts & { isCurrent(): boolean }> {
  const { state, platform, locks } = context;
  const { pauses } = state;
  const { space } = best;
  const isSecondHost = !space.proxy && isForSecondHost(request);
  const isWanted =
    request.from === 'origin' || space.proxy || isSecondHost || isConnectionBased(space.scheme);
  const match = isWanted
    ? await platform.saved.find(best, space.proxy ? undefined : await askingOf(request))
    : undefined;
  const savedId = match?.automatic?.id;
  const current = offers
    .map((offer) => loginFor(state, offer.space))
    .find((login) => login?.life.signer.identity);
  return {
    match,
    isPaused: savedId !== undefined && (await pausesOn(context, space, [savedId])).length > 0,
    invitedId: isSecondHost ? savedId : undefined,
    outranked:
      current && request.from === 'origin' && (await isOutranked(context, current, request.url))
        ? current
        : undefined,
    isCurrent: () => state.pauses === pauses && context.locks === locks,
  };
}
