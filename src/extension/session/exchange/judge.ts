// What a response means for the login that its request carried.

import { judgeByStatus, replyTo } from '../../../protocol/schemes/reply.ts';
import type { Outcome } from '../../../protocol/schemes/scheme.ts';
import { isBusy, isRefusal, provesNothing } from '../../../protocol/verdicts.ts';
import { changedInside } from '../change.ts';
import { answerAt, type Context, type Sent } from '../context.ts';
import { endLogins } from '../logins/end.ts';
import { copyDropped } from '../logins/life.ts';
import { isAccepted, liveLogins } from '../logins/login.ts';
import { exclude, extend } from '../space.ts';
import { notify, trackTab } from '../tabs/tab.ts';
import { onAccepted } from './accept.ts';
import { needsProof } from './proofs.ts';
import { onApplicationsOwn, onRefused } from './refusal.ts';
import type { RoundTrip } from './round-trip.ts';
import { endIfUnconfirmed } from './unasked.ts';

async function outcomeOf(
  { platform }: Context,
  { request, response, exchange }: RoundTrip,
  { login, memo }: Sent,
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

/** Acts on the outcome. `open`: the response's challenges, if it has any, are still to be answered. */
export async function judge(
  context: Context,
  roundTrip: RoundTrip,
  sent: Sent,
): Promise<'done' | 'continued' | 'blocked' | 'busy' | 'open'> {
  const { request, response, offers, trace } = roundTrip;
  const { login } = sent;
  // A cached response has the proof of an earlier request. It is as good as it was then, and says nothing of the login.
  const proof = `${request.store} ${request.url} ${response.fields['authentication-info']}`;
  if (response.cached && needsProof(context, login) && context.proved.has(proof)) return 'done';
  const outcome = await outcomeOf(context, roundTrip, sent);
  if (outcome.is === 'accepted' && outcome.verified) context.proved.set(proof, true);
  const dropped = sent.by === 'browser' && context.cache.dropsUnasked(response, login.space);
  if (dropped) copyDropped(login);

  switch (outcome.is) {
    case 'accepted':
      roundTrip.kind = 'successful';
      if (provesNothing(outcome, response.status) && !isAccepted(login)) {
        await endLogins(context, [login], { notice: 'unreachable' });
        return 'done';
      }
      if (endIfUnconfirmed(context, roundTrip, login)) return 'done';
      trace(outcome.verified ? 'verified' : 'accepted');
      await onAccepted(context, login, request, response, { verified: outcome.verified, offers });
      return 'done';
    case 'continued':
      roundTrip.kind = 'intermediate';
      if (outcome.paths) extend(login, outcome.paths, request.url, liveLogins(context.state));
      changedInside(login);
      return 'continued';
    case 'rejected': {
      if (outcome.stale) {
        await endLogins(context, [login], { notice: 'unreachable', pause: 'refusal' });
        roundTrip.refuses = 'entered';
        return 'open';
      }
      if (offers.length === 0 && isAccepted(login)) {
        onApplicationsOwn(context, roundTrip, login, dropped);
        return 'done';
      }
      await onRefused(context, roundTrip, sent);
      return 'open';
    }
    case 'elsewhere':
      if (offers.length > 0) exclude(login, request.url);
      return 'open';
    default: {
      trace('blocked');
      if (request.tabId >= 0) trackTab(context, request);
      const isDown = isBusy(response.status) && !response.fields['authentication-info'];
      const code = isDown ? 'busy' : response.cached ? 'unproven' : outcome.is;
      // A server that is busy in the middle of the first exchange has not accepted the password.
      if (code === 'forged' || (isDown && !isAccepted(login)))
        void endLogins(context, [login], { notice: code, pause: isDown ? undefined : 'forgotten' });
      if (!response.cached || request.kind === 'document')
        notify(context.state, request.tabId, code, login.space.origin);
      return isDown ? 'busy' : 'blocked';
    }
  }
}
