// Every effect that a decision can ask for. Each changes the state at once. The verdict waits for those that return a promise.
import type { ResponseKind } from '../../../protocol/response.ts';
import type { Identity } from '../../../protocol/schemes/scheme.ts';
import { change, changedInside } from '../change.ts';
import type { Context } from '../context.ts';
import type { Decision, RoundTrip } from '../decide/decision.ts';
import { noteDialog } from '../exchange/copies.ts';
import { countRecheck, countRetry, retryWith } from '../exchange/exchange.ts';
import { loginIn } from '../exchange/sent.ts';
import type { Action } from '../http.ts';
import { type Ending, endLogins, forget } from '../logins/end.ts';
import { evict } from '../logins/evict.ts';
import {
  applyChallenge,
  copyDropped,
  evicted,
  recheck,
  replaceOffer,
  signBy,
  startTrial,
} from '../logins/life.ts';
import { type LiveLogin, liveLogins, type Source } from '../logins/login.ts';
import { checkDeparture } from '../logins/site-session.ts';
import type { Offer } from '../offers.ts';
import { exclude, extend, type Space } from '../space.ts';
import { promptFor } from '../tabs/prompt.ts';
import { reloadAfter, sendOn } from '../tabs/reload.ts';
import { type NoticeCode, notePage, notePast, notify, type Page, trackTab } from '../tabs/tab.ts';
import { onAccepted } from './accept.ts';
import { findAddressLogin } from './address-login.ts';
import { listOffers, noteUnsigned } from './page-notes.ts';
import { reloadWith } from './signed-load.ts';

type OfLogin = { login: LiveLogin };
type OfOffers = { offers: readonly Offer[] };

/** The effects on logins. */
const onLogins = (context: Context, { request, response, exchange, offers }: RoundTrip) => ({
  startSaved({ offer, identity, source }: { offer: Offer; identity: Identity; source: Source }) {
    startTrial(context, offer, request.tabId, identity, source);
    if (request.tabId >= 0) trackTab(context, request);
  },
  noteLock: ({ isLocked }: { isLocked: boolean }) =>
    change(context.state, { savedLocked: isLocked || undefined }),
  applyChallenge: ({ login, offer }: OfLogin & { offer: Offer }) => applyChallenge(context, login, offer),
  replaceOffer: ({ login, offer }: OfLogin & { offer: Offer }) => replaceOffer(login, offer),
  renameRealm({ login, offer }: OfLogin & { offer: Offer }) {
    const prompt = promptFor(context.state, login.space);
    if (prompt) change(prompt, { offers });
    replaceOffer(login, offer);
  },
  signOurselves: ({ login }: OfLogin) => signBy(login, 'vestibule'),
  accept: ({ login, verified }: OfLogin & { verified?: boolean }) =>
    onAccepted(context, login, request, response, { verified, offers }),
  continue({ login, paths }: OfLogin & { paths?: string[] }) {
    if (paths) extend(login, paths, request.url, liveLogins(context.state));
    changedInside(login);
  },
  exclude: ({ login }: OfLogin) => exclude(login, request.url),
  recheck({ login }: OfLogin) {
    countRecheck(exchange);
    recheck(login);
  },
  dropCopy: ({ login }: OfLogin) => copyDropped(login),
  markRejected: ({ savedId, space }: { savedId: string; space: Space }) =>
    context.platform.saved.rejected(savedId, space),

  /** Ends a login. `isEvicted`: this response has made the browser drop its copy. */
  forget({ login, ending, isEvicted }: OfLogin & { ending?: Ending; isEvicted?: boolean }) {
    const ended = forget(context, login, ending);
    if (ended && isEvicted) evicted(context, ended);
  },
  /** Ends a login and evicts its copy. */
  end({ login, ending, isAwaited }: OfLogin & { ending: Ending; isAwaited?: boolean }) {
    const done = endLogins(context, [login], ending);
    return isAwaited ? done : undefined;
  },
  /** The same for refused logins. The refusal itself has removed the copy of `dropped`. */
  endRefused({ logins, ending, dropped }: { logins: LiveLogin[]; ending: Ending; dropped?: LiveLogin }) {
    const ended = logins.flatMap((login) => {
      const left = forget(context, login, ending);
      if (left && login === dropped) evicted(context, left);
      return left ?? [];
    });
    void context.commit().then(() => Promise.all(ended.map((login) => evict(context, login))));
  },
  findAddressLogin: () => void findAddressLogin(context, request, response),
  checkDeparture: () =>
    void checkDeparture(context, request, response).catch((error) =>
      context.platform.failed('check logout', error),
    ),
});

/** The effects on the request. */
const onRequest = (context: Context, { request, response, exchange, sent, kind: usual }: RoundTrip) => ({
  trace: ({ action, kind = usual }: { action: Action; kind?: ResponseKind }) =>
    context.platform.trace({ request, response, sent: loginIn(sent)?.space, kind, action }),
  retryWith: ({ login }: OfLogin) => retryWith(context, exchange, request.url, login),
  countRetry: () => countRetry(exchange),
  noteDialog({ offers }: OfOffers) {
    noteDialog(context, offers, request, response, exchange);
    return context.commit();
  },
});

/** The effects on the request's tab. */
const onTab = (context: Context, { request, exchange }: RoundTrip) => ({
  trackTab: () => void (request.tabId >= 0 && trackTab(context, request)),
  notePage: ({ page }: { page: Partial<Page> }) => notePage(context, request, page),
  listOffers: ({ offers }: OfOffers) => listOffers(context, request, offers),
  notify: ({ code, origin, username }: { code: NoticeCode; origin: string; username?: string }) =>
    notify(context.state, request.tabId, code, origin, username),
  noteUnsigned: ({ login }: OfLogin) => noteUnsigned(context, request, login),
  noteDialogShown: () => notePast(trackTab(context, request), { showedDialog: true }),
  redirect: ({ location }: { location: string }) => sendOn(context, request, location),
  reload: ({ quiet }: { quiet: boolean }) => void reloadAfter(context, request, { quiet }),
  reloadWith: ({ login, wasWithheld }: OfLogin & { wasWithheld: boolean }) =>
    void reloadWith(context, login, exchange, request, wasWithheld),
});

type Handlers = ReturnType<typeof onLogins> & ReturnType<typeof onRequest> & ReturnType<typeof onTab>;

/** An effect is plain data: the name of its handler, and that handler's argument. */
export type Effect = {
  [Name in keyof Handlers]: { do: Name } & (Parameters<Handlers[Name]> extends [infer Given]
    ? Given
    : unknown);
}[keyof Handlers];

export async function perform(
  context: Context,
  trip: RoundTrip,
  effects: Decision['effects'],
): Promise<void> {
  const handlers: Handlers = {
    ...onLogins(context, trip),
    ...onRequest(context, trip),
    ...onTab(context, trip),
  };
  await Promise.all(effects.map((effect) => effect && handlers[effect.do](effect as never)));
}
