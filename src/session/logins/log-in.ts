import { randomHex } from '../../protocol/bytes.ts';
import { originOf } from '../../protocol/origin.ts';
import type { Identity, IdentityProblem } from '../../protocol/schemes/scheme.ts';
import { change } from '../change.ts';
import type { Context } from '../context.ts';
import { isPageOrFrame, type Request } from '../http.ts';
import { challengeOf, type Offer, type OfferProblem } from '../offers.ts';
import { sameSpace, spaceKey } from '../space.ts';
import { PRIVATE_STORE } from '../stores.ts';
import { offerFor, offersOf, promptOfTab, submitPrompt } from '../tabs/prompt.ts';
import { load } from '../tabs/reload.ts';
import { notify, pageOf, startAfresh } from '../tabs/tab.ts';
import { forget } from './end.ts';
import { startTrial } from './life.ts';
import {
  isLive,
  type LiveLogin,
  loginFor,
  loginsIn,
  type Remember,
  type Source,
  type Terms,
} from './login.ts';
import { liftFor } from './pause.ts';
import { mayStart } from './saved.ts';

export type LoginProblem = IdentityProblem | OfferProblem | 'offerGone';

/** Where the user took a password from: the keyboard, or a saved login. */
export type Provenance = { remember?: Remember } | ({ savedId: string } & Terms);

/** A load of a tab's page that Vestibule itself is about to make or stand in for. */
export const ownRequest = ({ platform }: Context, tabId: number, store: string, url: string): Request => ({
  ...{ id: randomHex(8), url, origin: originOf(url), method: 'GET', tabId, store },
  ...{ kind: 'document', from: 'origin', at: platform.now(), repeatable: false },
});

/** Loads the page again, so that the login is tried. */
async function tryOut(context: Context, login: LiveLogin, url: string): Promise<void> {
  await context.cache.beforeFirstLoad(
    context,
    login,
    ownRequest(context, login.tabId, login.space.store, url),
  );
  if (isLive(context.state, login)) await load(context, login.tabId, url);
}

/** The user answers one of a tab's offers. The outcome shows in the state once the server has replied. */
export async function logIn(
  context: Context,
  tabId: number,
  key: string,
  entered: Identity,
  from: Provenance = {},
  onAccepted?: () => void,
): Promise<LoginProblem | undefined> {
  const { state, platform } = context;
  const tab = state.tabs[tabId];
  const offer = offerFor(state, tabId, key);
  if (!tab || !offer) return 'offerGone';
  if (offer.problem) return offer.problem;
  const { space } = offer;
  const identity = platform.schemes(space.scheme).prepare(entered, challengeOf(offer));
  if (typeof identity === 'string') return identity;

  const earlier = loginFor(state, space);
  const replaced = earlier && forget(context, earlier);
  const source: Source =
    'savedId' in from
      ? { ...from, automatic: false }
      : { is: 'form', remember: space.store === PRIVATE_STORE ? undefined : from.remember };
  const login = startTrial(context, offer, tabId, identity, source);
  if (onAccepted) context.onAccepted.set(login, onAccepted);
  const lifting = liftFor(context, offer);
  startAfresh(tab);

  const target = promptOfTab(state, tabId)?.waiting.find((each) => each.tabId === tabId) ?? pageOf(tab);
  const held = submitPrompt(context, space).some(
    (request) => request.tabId === tabId && isPageOrFrame(request),
  );
  if (!held && target?.method !== 'GET') notify(state, tabId, 'resend', space.origin);
  await lifting;
  await context.commit();
  if (replaced) await context.cache.evict(context, replaced);
  if (!held && target?.method === 'GET') await tryOut(context, login, target.url);
  return undefined;
}

/** What a tab waits for: in Vestibule's prompt, behind the browser's dialog, or on its page. */
export const wantedBy = ({ state }: Context, tabId: number): Offer | undefined =>
  promptOfTab(state, tabId)?.offers[0] ??
  loginsIn(state, 'asked').findLast((login) => login.tabId === tabId)?.offer ??
  offersOf(state, tabId)[0];

/** The saved logins are open now, or have changed. If one answers what the tab waits for, its page goes on. */
export async function savedOpened(context: Context, tabId?: number): Promise<void> {
  const { state, platform } = context;
  change(state, { savedLocked: undefined });
  const offer = tabId === undefined ? undefined : wantedBy(context, tabId);
  if (!offer || tabId === undefined) return;
  const { ids, automatic, stronger } = await platform.saved.find(offer);
  if (stronger) change(offer, { weaker: true });
  const answers = automatic && (await mayStart(context, offer, automatic.id));
  // Only Vestibule's own prompt can offer the accounts, so it takes the place of the browser's dialog.
  if (!answers && (ids.length === 0 || offerFor(state, tabId, spaceKey(offer.space)))) return;
  if (submitPrompt(context, offer.space).length > 0) return;
  const pages = state.tabs[tabId]?.pages ?? [];
  const target =
    promptOfTab(state, tabId)?.waiting[0] ??
    pages.findLast(({ offers }) => offers.some(({ space }) => sameSpace(space, offer.space)));
  if (target?.method === 'GET') await load(context, tabId, target.url);
}
