import { changedInside } from '../change.ts';
import type { Context } from '../context.ts';
import type { Request } from '../http.ts';
import { isLive, isOverdue, type LiveLogin, mayGoTo } from '../logins/login.ts';
import { waitToSend } from '../logins/one-at-a-time.ts';
import type { Exchange } from './exchange.ts';
import { needsProof } from './proofs.ts';
import type { SentLogin } from './sent.ts';

/** Writes a login's header for a request, once the request may carry it. Undefined when it has to go without. */
export async function sign(
  context: Context,
  login: LiveLogin,
  exchange: Exchange,
  request: Request,
): Promise<{ header: string; sent: SentLogin } | undefined> {
  const { platform } = context;
  if (login.life.signer.state === undefined || !mayGoTo(login, request.url)) return undefined;
  if (!(await waitToSend(context, login, exchange, request)) || isOverdue(login, platform.now()))
    return undefined;
  const { identity, state } = login.life.signer;
  if (!identity) return undefined;

  const scheme = platform.schemes(login.space.scheme);
  const { header, memo } = await scheme.sign(state, identity, request, platform.now());
  // Signing can take a while, and a logout may have come first.
  if (!isLive(context.state, login)) return undefined;
  const sent = { is: 'ours', login, memo: { state, value: memo } } as const;
  const { id, store, origin, tabId } = request;
  if (needsProof(context, login)) context.checks.set(id, { store, origin, tabId, sent });
  if (scheme.signing !== 'fixed') changedInside(login);
  return { header, sent };
}
