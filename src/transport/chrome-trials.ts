// Chrome cannot hold a page's requests back, so a new password is tried from the background first.

import { randomHex } from '../protocol/bytes.ts';
import type { Request } from '../session/exchange.ts';
import { adopt, isFixed } from '../session/logins.ts';
import { respond } from '../session/respond.ts';
import type { Session } from '../session/session.ts';
import { signWith } from '../session/sign.ts';
import type { Login } from '../session/state.ts';
import { endTurn } from '../session/turns.ts';
import type { Signer } from './chrome-signer.ts';
import { probe } from './probe.ts';

/** Sends a fixed header from the background. False when that told nothing. */
async function verify(session: Session, model: Request, login: Login): Promise<boolean> {
  const request: Request = { ...model, id: randomHex(8), kind: 'resource', firstParty: false };
  const header = (await signWith(session, request, login))?.header;
  if (!header || login.accepted) return true;
  const response = await probe(request.url, 'GET', header);
  if (response) await respond(session, request, response);
  endTurn(session, login, request.id);
  return response !== undefined;
}

/**
 * Tries a login from the toolbar before its page loads. The rules can then be in place for the
 * page's first sub-resource, which they could not if the page's own response were the test.
 */
export async function tryOut(
  session: Session,
  signer: Signer,
  request: Request,
  login: Login,
): Promise<void> {
  if (!login.unasked || !isFixed(session, login)) return;
  adopt(session, login, login.offer);
  if (!(await verify(session, { ...request, url: login.offer.url }, login)))
    await signer.prepare(session, request, login);
  await session.commit();
}

/** Chrome uses a lent password for every request under way, so a new one is tried alone first. */
export async function vet(session: Session, request: Request, login: Login): Promise<void> {
  const parallel = request.kind !== 'document' && request.method === 'GET' && !login.space.proxy;
  if (parallel && !login.accepted && isFixed(session, login)) await verify(session, request, login);
}
