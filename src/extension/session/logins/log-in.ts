import { randomHex } from '../../../protocol/bytes.ts';
import { originOf } from '../../../protocol/origin.ts';
import type { Identity, IdentityProblem } from '../../../protocol/schemes/scheme.ts';
import { change } from '../change.ts';
import type { Context } from '../context.ts';
import { signNextLoad } from '../effects/signed-load.ts';
import { openExchange } from '../exchange/exchange.ts';
import { probeWith } from '../exchange/probe.ts';
import { isPageOrFrame, type Request, UNKNOWN_PAGE } from '../http.ts';
import { challengeOf, type Offer, type OfferProblem } from '../offers.ts';
import { sameSpace, spaceKey } from '../space.ts';
import { PRIVATE_STORE } from '../stores.ts';
import { closePrompt, offerFor, offersOf, promptOfTab, submitPrompt } from '../tabs/prompt.ts';
import { load } from '../tabs/reload.ts';
import { notify, pageOf, startAfresh } from '../tabs/tab.ts';
import { forget } from './end.ts';
import { evict } from './evict.ts';
import { applyChallenge, startTrial } from './life.ts';
import { renewLoans } from './loans.ts';
import {
  type Borrowed,
  isFixed,
  isLive,
  type LiveLogin,
  type Login,
  loginFor,
  loginsIn,
  type Remember,
  type Source,
  type Terms,
} from './login.ts';
import { PAGE_LOAD } from './one-at-a-time.ts';
import { liftFor, pausesOn } from './pause.ts';
import { mayStartFor } from './saved.ts';

export type LoginProblem = IdentityProblem | OfferProblem | 'offerGone';

/** Where the user took a password from: the keyboard, or a saved login. */
export type Provenance = { remember?: Remember } | ({ savedId: string } & Terms) | Borrowed;

/** A load of a tab's page that Vestibule itself is about to make or stand in for. */
export const ownRequest = ({ platform }: Context, tabId: number, store: string, url: string): Request => ({
  id: randomHex(8),
  url,
  origin: originOf(url),
  method: 'GET',
  tabId,
  store,
  kind: 'document',
  from: 'origin',
  at: platform.now(),
  repeatable: false,
  askers: async () => [UNKNOWN_PAGE],
});

/** Loads the page again, so that the login is tried. */
async function tryOut(context: Context, login: LiveLogin, url: string): Promise<void> {
  // A header that rules will carry is tried from the background, so that they are in place for the first image.
  if (
    !context.transport.signsEachRequest &&
    isFixed(context, login) &&
    login.life.signer.by === 'vestibule'
  ) {
    const request = ownRequest(context, login.tabId, login.space.store, url);
    const exchange = openExchange(context, request.id);
    applyChallenge(context, login, login.offer);
    if (!(await probeWith(context, login, exchange, { ...request, url: login.offer.url }, PAGE_LOAD)))
      await signNextLoad(context, login, exchange, request);
    await context.commit();
  }
  if (isLive(context.state, login)) await load(context, login.tabId, url);
}

function sourceOf(from: Provenance, store: string): Source {
  const maySave = store !== PRIVATE_STORE;
  if (!('is' in from)) return { is: 'form', remember: maySave ? from.remember : undefined };
  return from.is === 'borrowed' ? { ...from, widens: from.widens && maySave } : { ...from, automatic: false };
}

/** The user answers one of a tab's offers. The outcome shows in the state once the server has replied. */
export async function logIn(
  context: Context,
  tabId: number,
  key: string,
  entered: Identity,
  from: Provenance = {},
  followers?: Login['followers'],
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
  const login = startTrial(context, offer, tabId, identity, sourceOf(from, space.store));
  change(login, { followers });
  const lifting = liftFor(context, offer);
  startAfresh(tab);

  const target = promptOfTab(state, tabId)?.waiting.find((each) => each.tabId === tabId) ?? pageOf(tab);
  const held = submitPrompt(context, space).some(
    (request) => request.tabId === tabId && isPageOrFrame(request),
  );
  if (!held && target?.method !== 'GET') notify(state, tabId, 'resend', space.origin);
  await lifting;
  await context.commit();
  if (replaced) await evict(context, replaced);
  if (!held && target?.method === 'GET') await tryOut(context, login, target.url);
  return undefined;
}

/** What a tab waits for: in Vestibule's prompt, behind the browser's dialog, or on its page. */
export const wantedBy = ({ state }: Context, tabId: number): Offer | undefined =>
  promptOfTab(state, tabId)?.offers[0] ??
  loginsIn(state, 'asked').findLast((login) => login.tabId === tabId)?.offer ??
  offersOf(state, tabId)[0];

/** Has the challenge that a tab waits on decided anew: by letting its held request go on, or by loading its page. */
async function askAgain(context: Context, tabId: number, { space, awaitsUnlock }: Offer): Promise<void> {
  const { state } = context;
  const prompt = promptOfTab(state, tabId);
  const target =
    prompt?.waiting[0] ??
    state.tabs[tabId]?.pages.findLast(({ offers }) => offers.some((each) => sameSpace(each.space, space)));
  const isHeld = submitPrompt(context, space).length > 0;
  // Who asks next is open again, and a prompt that stayed would settle it.
  if (prompt && awaitsUnlock) closePrompt(context, prompt.id, true);
  if (!isHeld && target?.method === 'GET') await load(context, tabId, target.url);
}

async function goOnIfSaved(context: Context, tabId: number): Promise<void> {
  const { state, platform } = context;
  const offer = wantedBy(context, tabId);
  if (!offer) return;
  const { ids, automatic, stronger } = await platform.saved.find(offer);
  if (stronger) change(offer, { weaker: true });
  const answers =
    automatic && mayStartFor(offer) && (await pausesOn(context, offer.space, [automatic.id])).length === 0;
  const inForm = offerFor(state, tabId, spaceKey(offer.space)) !== undefined;
  // Only Vestibule's own prompt can offer the accounts, so it takes the place of the browser's dialog.
  const needsForm = ids.length > 0 && !inForm;
  const needsDialog =
    offer.awaitsUnlock && (ids.length === 0 || platform.settings(offer.space.origin).mode === 'browser');
  if (answers || needsForm || needsDialog) await askAgain(context, tabId, offer);
}

/** The saved logins are open now, or have changed. The pages that wait in a prompt go on if they can, and this tab's. */
export async function savedOpened(context: Context, tabId?: number): Promise<void> {
  change(context.state, { savedLocked: undefined });
  await renewLoans(context);
  const prompted = context.state.prompts.flatMap(({ waiting }) =>
    waiting.some((each) => each.tabId === tabId) ? [] : (waiting[0]?.tabId ?? []),
  );
  for (const id of tabId === undefined ? prompted : [tabId, ...prompted]) await goOnIfSaved(context, id);
}
