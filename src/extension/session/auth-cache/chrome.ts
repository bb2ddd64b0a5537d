// Chrome hides the header that it adds from its cache, and lets no request be changed or held. Rules set headers,
// and what was sent is told from the response.

import { mayBeSameSite, originOf } from '../../../protocol/origin.ts';
import { isFor } from '../../../protocol/response.ts';
import { isConnectionBased } from '../../../protocol/schemes/native.ts';
import { change } from '../change.ts';
import { answerAt, type Context, delay, exchangeOf, sentIn } from '../context.ts';
import { onAccepted } from '../exchange/accept.ts';
import {
  adoptLogin,
  copiedLogins,
  loginFromDialog,
  noteCopyGone,
  noteDialog,
  refusesCopy,
} from '../exchange/copies.ts';
import { probeWith } from '../exchange/probe.ts';
import { signNextLoad } from '../exchange/signed-load.ts';
import { PASS, REPEAT, type Request, type Response } from '../http.ts';
import { copyDropped, discard, hearChallenge, noteLeft } from '../logins/life.ts';
import {
  browserHolds,
  isAccepted,
  isLive,
  type LiveLogin,
  type Login,
  liveLogins,
  loginFor,
  loginsIn,
  withheldLogins,
} from '../logins/login.ts';
import { ANSWER_WAIT, endTest, testOf, waitToSend } from '../logins/one-at-a-time.ts';
import { isLoggedOut } from '../logins/pause.ts';
import { readOffers } from '../offers.ts';
import { closest, isAt, spaceKey } from '../space.ts';
import { DEFAULT_STORE } from '../stores.ts';
import { offersOf } from '../tabs/prompt.ts';
import { load } from '../tabs/reload.ts';
import { addEmbedded, notePast, notify, trackTab } from '../tabs/tab.ts';
import type { AuthCache, Caveat } from './auth-cache.ts';

/** What the transport can do and tell beyond the session's usual port. */
export interface ChromePort {
  /** Sends credentials that the server must refuse, which Chrome takes for a refusal of its copy. */
  provokeRefusal(url: string): Promise<Response | undefined>;
  /** Removes every copy that was made for the origin's domain since then, and closes open connections. */
  clear(origin: string, since: number): Promise<void>;
}

/** No page load is expected to take longer. */
const PAGE_LOAD = 10_000;

const isFixed = ({ platform }: Context, { space }: LiveLogin) =>
  platform.schemes(space.scheme).signing === 'fixed';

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
  change(state, { copiesApart: true });
  return adoptLogin(context, survivor.offer, request, survivor.life.copy.madeAt, true, survivor.username);
}

/** How long the first of a page's requests waits to see whether it is alone. */
const GATHER = 150;

const EVICTION_WAIT = 3000;

/** The other logins whose copies `clear` may take with it. */
const caughtWith = ({ state }: Context, { space, life }: Login<'ended'>): LiveLogin[] =>
  liveLogins(state).filter(
    (other) =>
      other.space.store === DEFAULT_STORE &&
      (other.life.signer.copy?.madeAt ?? -1) >= life.copy.madeAt &&
      mayBeSameSite(other.space.origin, space.origin),
  );

export const chromeAuthCache = (port: ChromePort): AuthCache => ({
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
    // No later event would show this login, and some servers hang up on a HEAD.
    const { probe } = context.transport;
    const guest =
      (await probe(request.url, 'HEAD', PAGE_LOAD)) ?? (await probe(request.url, 'GET', PAGE_LOAD));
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

  leaveRetry: () => undefined,

  // It uses a new password for every request under way. With several waiting, a HEAD tries it first.
  async beforeAnswer(context, { request, exchange }, login) {
    if (!(await waitToSend(context, login, exchange, request))) return false;
    if (isAccepted(login) || login.life.signer.copy || login.space.proxy || request.kind === 'document')
      return true;
    await delay(context, GATHER);
    if (request.method === 'GET' && testOf(context, login)?.waiting)
      await probeWith(context, login, exchange, { ...request, method: 'HEAD' }, ANSWER_WAIT);
    return true;
  },

  repeat: () => REPEAT,

  // It can repeat no sub-resource. A rule signs the second host's for this page, which is loaded once more.
  async signEmbedded(context, { request, exchange }, login) {
    const { state } = context;
    const { tabId, page } = request;
    const origin = originOf(page?.url);
    if (!isFixed(context, login)) {
      notify(state, tabId, 'secondHost', origin);
      return PASS;
    }
    await probeWith(context, login, exchange, request, ANSWER_WAIT);
    const tab = trackTab(context, request);
    if (!isLive(state, login) || !isAccepted(login) || !addEmbedded(tab, origin, spaceKey(login.space)))
      return PASS;
    await context.commit();
    // Later on the user may have begun to fill in the page. The rule then serves what it loads from now on.
    if (page?.method === 'GET' && page.fresh && tab.shown.url === page.url)
      await load(context, tabId, page.url);
    return PASS;
  },

  // It asks for anything of the page's own site.
  unaskableHosts: async () => [],

  // Once a tab has shown its dialog, it shows it for a cancelled document too. The user may log in there.
  onDialog: (tab) => notePast(tab, { showedDialog: true }),

  async onCancel(context, { request, response, exchange, offers }, wanted, tab) {
    if (tab?.past.showedDialog && wanted.do === 'show') {
      noteDialog(context, offers, request, response, exchange);
      await context.commit();
    }
    // The 401 answered a rule's header, and that rule is gone now.
    return exchange.header?.is === 'withheld' || wanted.do === 'pass';
  },

  // No other extension can answer that dialog, so after a logout it is all that is needed.
  dialogTakesOver(context, { request: { tabId, kind, url }, response }, space) {
    if (kind !== 'document' || !response.asks || !context.state.tabs[tabId]?.past.showedDialog) return false;
    const hasAsked = loginsIn(context.state, 'asked').some(
      (each) => each.tabId === tabId && each.offer.url === url,
    );
    return hasAsked || isLoggedOut(context, space);
  },

  // The background's requests reach the copies of the default store only.
  async evict(context, login) {
    const { state } = context;
    const { space, life } = login;
    if (!state.logins.includes(login)) return;
    // A proxy's copy cannot be withheld. Its open tunnels have to be closed in any case, as NTLM's connections do.
    if ((space.proxy || isConnectionBased(space.scheme)) && space.store === DEFAULT_STORE)
      return this.clear(context, login);

    const response = space.store === DEFAULT_STORE ? await port.provokeRefusal(life.copy.url) : undefined;
    if (!state.logins.includes(login)) return;
    const dropped = response !== undefined && refusesCopy(response, space);
    const mayRemain = response !== undefined && (!dropped || life.copy.partitioned || state.copiesApart);
    if (mayRemain && this.endedWith(context, login).length === 0) return this.clear(context, login);
    noteLeft(login, dropped && !mayRemain ? 'unconfirmed' : 'stuck');
    await context.commit();
  },

  // The 401 for a page whose copy is withheld reaches a private window's copies, and those that are kept apart by site.
  async evictThrough(context, tabId, url) {
    const shown = new Promise<void>((resolve) => context.onShown.set(tabId, resolve));
    await load(context, tabId, url);
    await Promise.race([shown, delay(context, EVICTION_WAIT)]);
    context.onShown.delete(tabId);
  },

  // It interrupts other sites' transfers, so it is the last resort.
  async clear(context, login) {
    if (login.space.store !== DEFAULT_STORE) return;
    for (const other of caughtWith(context, login)) copyDropped(other);
    await port.clear(login.space.origin, login.life.copy.madeAt);
    discard(context, (each) => each === login);
    await context.commit();
  },

  // Those whose passwords Vestibule knows can be handed over again.
  endedWith: (context, login) => caughtWith(context, login).filter(({ life }) => !life.signer.identity),

  // `evict` is still to clear them, unless it has given up.
  leftInPartitions: ({ life: { left } }) => (left === 'stuck' ? undefined : left),

  caveats({ state, platform }, tabId, login) {
    const { past, shown } = state.tabs[tabId] ?? {};
    if (!past) return [];
    const origin = login?.space.origin ?? '';
    const signing = login?.life.signer.by === 'vestibule' && platform.schemes(login.space.scheme).signing;
    const holds: Record<Caveat, unknown> = {
      // Its dialog stands in front of an error page.
      dialogStays:
        past.showedDialog &&
        shown?.isErrorPage &&
        !login &&
        offersOf(state, tabId).some(({ inForm, optional }) => inForm && !optional),
      ownHeader: signing === 'fixed' && past.ownHeaders?.some((url) => originOf(url) === origin),
      certificateOnce: signing === 'proven' && origin.startsWith('https:'),
    };
    return (Object.keys(holds) as Caveat[]).filter((code) => holds[code]);
  },

  // Rules go on without the background.
  missedWhileStopped: () => [],
});
