// Where a request can be changed as it leaves: what becomes of its Authorization header.
import { type Credentials, parseCredentials } from '../../../protocol/parse.ts';
import type { Context } from '../context.ts';
import { identifyHeader } from '../decide/header.ts';
import type { Request, Signing } from '../http.ts';
import { copyRemains, notePassword } from '../logins/life.ts';
import { isLive, isOverdue, type LiveLogin } from '../logins/login.ts';
import { isUnproven, waitToSend } from '../logins/one-at-a-time.ts';
import { checkCleared, replacesLogin } from '../logins/site-logout.ts';
import { noteNotRefilled, readCopy } from './copies.ts';
import { type Exchange, findExchange, openExchange, resent } from './exchange.ts';
import { noticeDisplacement } from './neighbours.ts';
import { removeProofCheck } from './proofs.ts';
import { NOTHING, type Sent } from './sent.ts';
import { sign } from './sign.ts';

/** What the request then carries. With no `signing`, it is left alone. */
interface Leaving {
  sent: Sent;
  signing?: Signing;
}

const withhold = (login?: LiveLogin): Leaving => ({ sent: { is: 'withheld', login }, signing: {} });

/** Lets the browser's own header go, unless the login has ended or another request is testing it. */
async function admit(
  context: Context,
  login: LiveLogin,
  exchange: Exchange,
  request: Request,
  { params }: Credentials,
): Promise<Leaving> {
  const { platform } = context;
  if (!(await waitToSend(context, login, exchange, request)) || isOverdue(login, platform.now()))
    return withhold(login);
  const { identity, state } = login.life.signer;
  const value =
    identity && state
      ? platform.schemes(login.space.scheme).observe?.(state, identity, params, request.method)
      : undefined;
  return { sent: { is: 'copy', login, memo: value === undefined ? undefined : { state, value } } };
}

/** `present` is the header that the request has so far. */
export async function onRequest(context: Context, request: Request, present?: string): Promise<Leaving> {
  // A redirect that the browser or an extension makes ends a hop with no response.
  removeProofCheck(context, request.id);
  const earlier = findExchange(context, request.id);
  const credentials = present === undefined ? undefined : parseCredentials(present);
  const seen = credentials && readCopy(credentials);
  if (earlier?.stage.is === 'handedOver' && credentials && seen) {
    noticeDisplacement(context, earlier.stage.login, request, credentials, seen);
    resent(context, earlier);
  }
  const { copyOf, isEnded, isPages, challenged, login } = identifyHeader(
    context,
    request,
    earlier,
    present !== undefined,
    seen,
  );
  if (request.kind === 'speculative') return { sent: NOTHING, signing: isEnded ? {} : undefined };

  if (present === undefined && request.kind === 'document') noteNotRefilled(context, request);
  if (copyOf && seen && request.kind === 'document') notePassword(context, copyOf, seen);
  if (!login && present === undefined && !earlier) return { sent: NOTHING };
  const exchange = openExchange(context, request.id);
  if (replacesLogin(context, request) || isPages)
    return { sent: { is: 'page', scheme: credentials?.scheme } };
  if (login && request.kind !== 'resource' && login.life.signer.by !== 'browser')
    await checkCleared(context, login);

  if (login && (login.life.signer.by !== 'browser' || (challenged && (isEnded || request.unaskable)))) {
    const { signing, field } = context.platform.schemes(login.space.scheme);
    const revalidate = isUnproven(context, login) || signing === 'proven';
    const signed = await sign(context, login, exchange, request);
    if (signed) return { sent: signed.sent, signing: { header: signed.header, field, revalidate } };
  } else if (login && credentials && login === copyOf)
    return admit(context, login, exchange, request, credentials);

  if (!seen) return { sent: NOTHING };
  // The browser was handed the password for this request just before the login ended.
  const late = challenged && !isLive(context.state, challenged) ? challenged.life.signer.copy : undefined;
  if (challenged && late && !isEnded && !copyOf) copyRemains(context, challenged, late);
  return isEnded || copyOf || late ? withhold(copyOf) : { sent: { is: 'unknown', seen } };
}
