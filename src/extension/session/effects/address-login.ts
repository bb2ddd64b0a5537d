import type { Context } from '../context.ts';
import { adoptLogin } from '../exchange/copies.ts';
import type { Request, Response } from '../http.ts';
import { loginFor } from '../logins/login.ts';
import { PAGE_LOAD } from '../logins/one-at-a-time.ts';
import { readOffers } from '../offers.ts';
import { onAccepted } from './accept.ts';

/**
 * A page with `user:password@` in its address was served, and its header could not be seen. If a guest is challenged
 * there, the browser now holds a login, which no later event would show.
 */
export async function findAddressLogin(
  context: Context,
  request: Request,
  response: Response,
): Promise<void> {
  const { probe } = context.transport;
  // Some servers hang up on a HEAD.
  const guest = (await probe(request.url, 'HEAD', PAGE_LOAD)) ?? (await probe(request.url, 'GET', PAGE_LOAD));
  const offer =
    guest?.status === 401 && (await readOffers(context, request, guest)).find(({ native }) => native);
  if (!offer || loginFor(context.state, offer.space)) return;
  const login = adoptLogin(
    context,
    offer,
    request,
    request.at - PAGE_LOAD,
    false,
    request.userinfo?.username,
  );
  await onAccepted(context, login, request, response);
}
