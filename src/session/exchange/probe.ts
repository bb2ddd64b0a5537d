// Where a page's requests cannot be held back, a new password may be tried from the background first.
import { isFor } from '../../protocol/response.ts';
import type { Context, Exchange } from '../context.ts';
import type { Request } from '../http.ts';
import { isLive, type LiveLogin, mayGoTo } from '../logins/login.ts';
import { waitToSend } from '../logins/one-at-a-time.ts';
import { judge } from './judge.ts';
import { needsProof } from './proofs.ts';
import { receive } from './round-trip.ts';

/** Tries a login on a request's URL, and takes in the outcome. False when that told nothing. */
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
  if (!mayGoTo(login, request.url) || needsProof(context, login)) return false;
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
  const response = await transport.probe(request.url, method, timeout, header);
  // A server may turn down the method before it looks at the password.
  if (!response || response.status === 405 || response.status === 501) return false;

  const own: Exchange = { ...exchange, answer: { url: request.url, by: login } };
  await judge(context, await receive(context, request, response, own), { login, by: 'vestibule' });
  return true;
}
