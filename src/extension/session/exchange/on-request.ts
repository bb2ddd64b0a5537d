import { type Credentials, parseCredentials } from '../../../protocol/parse.ts';
import { answerAt, type Context, type Exchange, exchangeOf } from '../context.ts';
import type { Request, Signing } from '../http.ts';
import { copyRemains, notePassword } from '../logins/life.ts';
import {
  isAccepted,
  isLive,
  isOverdue,
  type LiveLogin,
  liveLogins,
  loginsIn,
  mayGoTo,
  withheldLogins,
} from '../logins/login.ts';
import { isUnproven, waitToSend } from '../logins/one-at-a-time.ts';
import { checkCleared, replacesLogin } from '../logins/site-logout.ts';
import { closest } from '../space.ts';
import { isBarred } from '../tabs/history.ts';
import { copiedLogins, noteNotRefilled, readCopy, sourceAmong } from './copies.ts';
import { noticeDisplacement } from './neighbours.ts';
import { takeCheck } from './proofs.ts';
import { sign } from './sign.ts';

const REMOVE: Signing = {};

/** The login that Vestibule puts on a request that no challenge has called for. */
function unasked({ state }: Context, request: Request): LiveLogin | undefined {
  const login = request.from === 'origin' ? closest(liveLogins(state), request) : undefined;
  if (!login || !isAccepted(login) || !mayGoTo(login, request.url)) return undefined;
  const { by, copy } = login.life.signer;
  // A navigation always carries credentials. Whether another request may, only the browser knows.
  return by === 'vestibule' || (by === 'both' && copy && request.kind === 'document') ? login : undefined;
}

/** Lets the browser's own header go, unless the login has ended or another request is testing it. */
async function admit(
  context: Context,
  login: LiveLogin,
  exchange: Exchange,
  request: Request,
  { params }: Credentials,
) {
  const { platform } = context;
  if (!(await waitToSend(context, login, exchange, request)) || isOverdue(login, platform.now())) {
    exchange.header = { is: 'withheld', login };
    return REMOVE;
  }
  const { identity, state } = login.life.signer;
  const value =
    identity && state
      ? platform.schemes(login.space.scheme).observe?.(state, identity, params, request.method)
      : undefined;
  exchange.header = {
    is: 'login',
    login,
    by: 'browser',
    memo: value === undefined ? undefined : { state, value },
  };
  return undefined;
}

/**
 * Decides the Authorization header of a request that is about to leave. `present` is the one it has.
 * Undefined leaves the request alone.
 */
export async function onRequest(
  context: Context,
  request: Request,
  present?: string,
): Promise<Signing | undefined> {
  const { state, exchanges } = context;
  // A redirect that the browser or an extension makes ends a hop with no response.
  takeCheck(context, request.id);
  const earlier = exchanges.get(request.id);
  const answer = answerAt(earlier, request.url);
  const credentials = present === undefined ? undefined : parseCredentials(present);
  const copy = credentials && readCopy(credentials);
  if (earlier && credentials && copy) noticeDisplacement(context, earlier, request, credentials, copy);
  const source = copy && sourceAmong(copiedLogins(context), copy, request);
  const isInAddress =
    request.kind === 'document' &&
    request.userinfo &&
    !isBarred(context, request) &&
    copy?.username === request.userinfo.username;
  const ended =
    copy &&
    !source &&
    answer !== 'dialog' &&
    !isInAddress &&
    sourceAmong(withheldLogins(state), copy, request);
  if (request.kind === 'speculative') return ended ? REMOVE : undefined;

  if (present === undefined && request.kind === 'document') noteNotRefilled(context, request);
  if (source && copy && request.kind === 'document') notePassword(context, source, copy);
  const challenged = answer === 'dialog' ? undefined : answer;
  const login = challenged ?? source ?? unasked(context, request);
  if (!login && present === undefined && !earlier) return undefined;
  const exchange = exchangeOf(context, request.id);
  exchange.header = undefined;
  exchange.repeating = false;
  exchange.cameSigned = present !== undefined;

  // A page cannot set the header on a navigation; on other requests an unknown one is the page's.
  const expected =
    request.kind === 'document' ||
    request.kind === 'frame' ||
    answer ||
    loginsIn(state, 'asked').some(({ offer }) => offer.url === request.url);
  if (
    replacesLogin(context, request) ||
    (present !== undefined && !source && !ended && !(copy && expected))
  ) {
    exchange.header = { is: 'page', scheme: credentials?.scheme };
    return undefined;
  }
  if (login && request.kind !== 'resource' && login.life.signer.by !== 'browser')
    await checkCleared(context, login);

  if (login && (login.life.signer.by !== 'browser' || (challenged && (ended || request.unaskable)))) {
    const { signing, field } = context.platform.schemes(login.space.scheme);
    const revalidate = isUnproven(context, login) || signing === 'proven';
    const header = await sign(context, login, exchange, request);
    if (header) return { header, field, revalidate };
  } else if (login && credentials && login === source)
    return admit(context, login, exchange, request, credentials);

  if (!copy) return undefined;
  // The browser was handed the password for this request just before the login ended.
  const late = challenged && !isLive(state, challenged) ? challenged.life.signer.copy : undefined;
  if (challenged && late && !ended && !source) {
    copyRemains(context, challenged, late);
  }
  if (ended || source || late) {
    exchange.header = { is: 'withheld', login: source };
    return REMOVE;
  }
  exchange.header = { is: 'unknown', ...copy };
  return undefined;
}
