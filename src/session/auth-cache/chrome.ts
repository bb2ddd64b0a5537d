// Chrome hides the header that it adds from its cache, and lets no request be changed or held. Rules set headers,
// and what was sent is told from the response.
import { isFor } from '../../protocol/response.ts';
import { answerAt, type Context, exchangeOf, sentIn } from '../context.ts';
import { onAccepted } from '../exchange/accept.ts';
import { adoptLogin, copiedLogins, loginFromDialog, noteCopyGone } from '../exchange/copies.ts';
import { probeWith } from '../exchange/probe.ts';
import { signNextLoad } from '../exchange/signed-load.ts';
import type { Request, Response } from '../http.ts';
import { hearChallenge } from '../logins/life.ts';
import {
  browserHolds,
  isAccepted,
  type LiveLogin,
  type Login,
  liveLogins,
  loginFor,
  loginsIn,
  withheldLogins,
} from '../logins/login.ts';
import { endTest, testOf } from '../logins/one-at-a-time.ts';
import { readOffers } from '../offers.ts';
import { closest, isAt } from '../space.ts';
import type { AuthCache } from './auth-cache.ts';

/** What the transport can do and tell beyond the session's usual port. */
export interface ChromePort {
  readonly none?: never;
}

/** No page load is expected to take longer. */
const PAGE_LOAD = 10_000;

const isFixed = ({ platform }: Context, { space }: LiveLogin) =>
  platform.schemes(space.scheme).signing === 'fixed';

const MAX_PROBES = 2;

/** A copy that is served although the background evicted it shows that the tabs' copies are kept apart from those. */
function survivorAt(context: Context, request: Request): LiveLogin | undefined {
  const { state } = context;
  const survivor = loginsIn(state, 'ended').find(
    ({ space, life }) =>
      life.left === 'unconfirmed' &&
      life.copy.url === request.url &&
      isAt(space, request) &&
      !loginFor(state, space),
  );
  if (!survivor) return undefined;
  state.copiesApart = true;
  return adoptLogin(context, survivor.offer, request, survivor.life.copy.madeAt, true, survivor.username);
}

export const chromeAuthCache = (_port: ChromePort): AuthCache => ({
  canSign: ({ native }) => native,
  needsBetterHeader: () => false,

  // A header that rules will carry is tried from the background, so that they are in place for the first image.
  async beforeFirstLoad(context, login, request) {
    if (!isFixed(context, login) || login.life.signer.by !== 'vestibule') return;
    const exchange = exchangeOf(context, request.id);
    hearChallenge(context, login, login.offer);
    if (!(await probeWith(context, login, exchange, { ...request, url: login.offer.url }, PAGE_LOAD)))
      await this.beforeReload(context, login, exchange, request);
    await context.commit();
  },

  async beforeReload(context, login, exchange, request) {
    // By a standing rule, or by the debugger.
    const signedAnyway = isFixed(context, login) ? isAccepted(login) : context.transport.checksResponses;
    await (signedAnyway ? endTest(context, exchange) : signNextLoad(context, login, exchange, request));
  },

  reportsBeforeAsking: false,

  presumeSent(context, request, response) {
    const refused = response.status === 401;
    const typed = refused || response.cached ? undefined : loginFromDialog(context, request, false);
    if (typed || request.from !== 'origin') return typed;
    const candidates = copiedLogins(context).filter(
      (login) =>
        isAt(login.space, request) &&
        (!refused || browserHolds(login)) &&
        (login.life.is === 'active' || !testOf(context, login)),
    );
    const login =
      closest(candidates, request) ??
      candidates.find(({ space }) => response.controls.some((entry) => isFor(entry, space)));
    return login || response.status >= 300 || response.cached !== false
      ? login
      : survivorAt(context, request);
  },

  // A rule set it: a login of Vestibule's, or the placeholder for a withheld copy.
  pinsHeader: (exchange) => exchange.header?.is === 'withheld' || sentIn(exchange)?.by === 'vestibule',

  // If a guest is challenged where a `user:password@` address was served, the browser now holds a login.
  async afterUnknownHeader(context, request, response) {
    if (!request.userinfo || request.kind !== 'document' || response.status >= 400) return;
    // A request that fails tells nothing, and no later event would show this login.
    let guest: Response | undefined;
    for (let tries = 0; !guest && tries < MAX_PROBES; tries++)
      guest = await context.transport.probe(request.url, 'HEAD', PAGE_LOAD);
    const offer =
      guest?.status === 401 && (await readOffers(context, request, guest)).find(({ native }) => native);
    if (!offer || loginFor(context.state, offer.space)) return;
    const login = adoptLogin(
      context,
      offer,
      request,
      request.at - PAGE_LOAD,
      false,
      request.userinfo.username,
    );
    await onAccepted(context, login, request, response);
  },

  onAsking(context, space, request, exchange) {
    const { state } = context;
    // An image's request goes unseen, so the rule that withheld a copy from it is inferred.
    const owner = closest<Login>(
      [...liveLogins(state).filter(isAccepted), ...withheldLogins(state)],
      request,
    );
    if (!exchange.header && !space.proxy && owner?.life.is === 'ended') exchange.header = { is: 'withheld' };
    noteCopyGone(context, space, request);
  },

  // Even on an application's own 401, which is no logout.
  dropsUnasked: ({ status, challenges }, space) =>
    status === 401 && !challenges.some(({ scheme }) => scheme === space.scheme),
  dropsOnRefusal: ({ request, exchange, offers }, login) =>
    offers.length === 0 || answerAt(exchange, request.url) === login,
  blamesCopyFor: () => true,
});
