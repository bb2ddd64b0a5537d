// Chrome hides the header that it adds from its cache, and lets no request be changed or held. Rules set headers,
// and what was sent is told from the response.
import { type Context, exchangeOf } from '../context.ts';
import { probeWith } from '../exchange/probe.ts';
import { signNextLoad } from '../exchange/signed-load.ts';
import { hearChallenge } from '../logins/life.ts';
import { isAccepted, type LiveLogin } from '../logins/login.ts';
import { endTest } from '../logins/one-at-a-time.ts';
import type { AuthCache } from './auth-cache.ts';

/** What the transport can do and tell beyond the session's usual port. */
export interface ChromePort {
  readonly none?: never;
}

/** No page load is expected to take longer. */
const PAGE_LOAD = 10_000;

const isFixed = ({ platform }: Context, { space }: LiveLogin) =>
  platform.schemes(space.scheme).signing === 'fixed';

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
});
