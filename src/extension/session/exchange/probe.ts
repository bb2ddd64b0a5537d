// Where a page's requests cannot be held back, a new password may be tried from the background first.

import { isFor, realmOf } from '../../../protocol/response.ts';
import { isConnectionBased } from '../../../protocol/schemes/native.ts';
import type { Identity, IdentityProblem } from '../../../protocol/schemes/scheme.ts';
import { provesNothing } from '../../../protocol/verdicts.ts';
import type { Context } from '../context.ts';
import type { Request } from '../http.ts';
import { isLive, type LiveLogin, mayGoTo } from '../logins/login.ts';
import { waitToSend } from '../logins/one-at-a-time.ts';
import type { Offer } from '../offers.ts';
import { type Exchange, standIn } from './exchange.ts';
import { judge } from './judge.ts';
import { lookUpOffers } from './look-up.ts';
import { needsProof } from './proofs.ts';

const CHECK_TIMEOUT = 10_000;

/** Tries a login on a request's URL, and judges the response. False when that told nothing. */
export async function probeWith(
  context: Context,
  login: LiveLogin,
  exchange: Exchange,
  model: Request,
  timeout: number,
): Promise<boolean> {
  const { platform, transport } = context;
  const request: Request = { ...model, kind: 'resource' };
  const method = request.method === 'HEAD' ? 'HEAD' : 'GET';
  const scheme = platform.schemes(login.space.scheme);
  if (!mayGoTo(login, request.url) || needsProof(context, login) || isConnectionBased(login.space.scheme))
    return false;
  if (!(await waitToSend(context, login, exchange, model)) || login.life.is === 'active') return true;

  // The browser is about to use the nonce of its own challenge, so the probe gets another.
  let { state } = login.life.signer;
  if (scheme.signing !== 'fixed') {
    const { challenges = [] } = (await transport.probe(request.url, method, timeout)) ?? {};
    const challenge = challenges.find((each) => isFor(each, login.space));
    if (!challenge || (await scheme.refuse?.(challenge, request.url))) return false;
    state = scheme.begin(challenge, request.url);
  }
  const { identity } = login.life.signer;
  if (!identity || !isLive(context.state, login)) return true;
  const { header } = await scheme.sign(state, identity, request, platform.now());
  const response = await transport.probe(request.url, method, timeout, { header, field: scheme.field });
  // A server may turn down the method before it looks at the password.
  if (!response || response.status === 405 || response.status === 501) return false;

  const sent = { is: 'ours', login } as const;
  const found = await lookUpOffers(context, request, response, sent);
  await judge(
    context,
    { request, response, sent, exchange: standIn(exchange, request.url, login), ...found },
    sent,
  );
  return true;
}

/** Asks the server, once, whether a password is right for an offer. It starts no login. `realm` is as it names that now. */
export async function checkPassword(
  { platform, transport }: Context,
  { space, url }: Offer,
  entered: Identity,
): Promise<{ is: 'right' | 'wrong' | 'unknown' | IdentityProblem; realm: string }> {
  const scheme = platform.schemes(space.scheme);
  const guest = space.proxy ? undefined : await transport.probe(url, 'HEAD', CHECK_TIMEOUT);
  const challenges = guest?.challenges.filter((each) => each.scheme === space.scheme) ?? [];
  const challenge = challenges.find((each) => isFor(each, space)) ?? challenges[0];
  if (!challenge || (await scheme.refuse?.(challenge, url))) return { is: 'unknown', realm: space.realm };
  // A login that was only seen in passing has no realm yet.
  const realm = space.realm || realmOf(challenge).realm;
  const identity = scheme.prepare(entered, challenge);
  if (typeof identity === 'string') return { is: identity, realm };
  const { header } = await scheme.sign(
    scheme.begin(challenge, url),
    identity,
    { method: 'HEAD', url },
    platform.now(),
  );
  const status = (await transport.probe(url, 'HEAD', CHECK_TIMEOUT, { header }))?.status;
  // Some servers answer a wrong password with 403, and some turn down the method first.
  const tells =
    status !== undefined && ![403, 405].includes(status) && !provesNothing({ is: 'accepted' }, status);
  return { is: !tells ? 'unknown' : status === 401 ? 'wrong' : 'right', realm };
}
