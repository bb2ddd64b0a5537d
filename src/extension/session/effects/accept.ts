import { realmOf } from '../../../protocol/response.ts';
import { change } from '../change.ts';
import type { Context } from '../context.ts';
import type { Request, Response } from '../http.ts';
import { endLogins, withSameSavedLogin } from '../logins/end.ts';
import { accept, limitTime, notePassword, noteServed, noteSource, signBy } from '../logins/life.ts';
import { isLive, type LiveLogin } from '../logins/login.ts';
import { endTest } from '../logins/one-at-a-time.ts';
import { noteStrength, noteStrengthOfSaved } from '../logins/strength.ts';
import { restartIdleTime } from '../logins/timeouts.ts';
import { controlFor } from '../offers.ts';
import { type Space, spaceKey } from '../space.ts';
import { closePrompt, promptFor } from '../tabs/prompt.ts';
import { load } from '../tabs/reload.ts';
import { clearNotice, notePage, type Page } from '../tabs/tab.ts';

async function save(context: Context, login: LiveLogin): Promise<void> {
  const { offer, source, life } = login;
  const { identity } = life.signer;
  const remember = source.is === 'form' ? source.remember : undefined;
  if (!identity) return;
  if (source.is === 'form') noteSource(login, { is: 'form', savedId: source.savedId });
  try {
    if (source.is === 'borrowed') {
      const { entryId: savedId, bounds, widens } = source;
      if (widens && (await context.platform.saved.widen(savedId, offer)))
        noteSource(login, { is: 'saved', savedId, bounds, automatic: false });
      return;
    }
    const savedId = await context.platform.saved.accepted({
      offer,
      identity,
      savedId: source.savedId,
      remember,
    });
    if (source.is === 'form') noteSource(login, { is: 'form', savedId });
  } catch (error) {
    context.platform.failed('remember', error);
    if (remember) noteSource(login, { is: 'form', unsaved: true });
  }
}

/** After a switch of account, the site's other tabs get the new account's pages. */
async function loadFollowers(context: Context, login: LiveLogin): Promise<void> {
  const { followers } = login;
  if (!followers) return;
  change(login, { followers: undefined });
  await context.commit();
  for (const { tabId, url } of followers)
    if (context.state.tabs[tabId]?.shown.url === url) void load(context, tabId, url);
}

/** A login whose challenge was never seen has no known realm, so it goes by the one that a response names. */
function namedSpace({ space, offer }: LiveLogin, { controls }: Response): Space {
  const named = offer.params.length === 0 && controls.find(({ scheme }) => scheme === space.scheme);
  return named ? { ...space, ...realmOf(named) } : space;
}

/** Records a successfully authenticated response (RFC 8053 §2.1). */
export async function onAccepted(
  context: Context,
  login: LiveLogin,
  request: Request,
  response: Response,
  page: Partial<Page> = {},
): Promise<void> {
  const { state, platform, transport } = context;
  if (!isLive(state, login)) return;
  const { space, source } = login;
  const isNews = login.life.is !== 'active';
  accept(context, login);
  if (isNews) {
    endTest(context, login);
    void loadFollowers(context, login);
    noteStrength(state, login.offer);
    if (source.is === 'policy') noteStrengthOfSaved(state, source.savedId, login.offer);
    const tab = state.tabs[login.tabId];
    if (tab?.notice?.origin === space.origin) clearNotice(tab);
    if (login.life.signer.by === 'browser' && transport.signsPoorly(login.offer, response))
      signBy(login, 'both');
  }
  const prompt = promptFor(state, space);
  if (prompt && isNews) closePrompt(context, prompt.id, true);
  // Some servers answer a wrong password with 403, so that is not enough to save one.
  const forbidden = response.status === 403 && !space.proxy;
  if ((isNews || (source.is === 'form' && source.remember)) && !forbidden) void save(context, login);
  else if (source.is === 'form' && source.remember && !source.unsaved)
    noteSource(login, { ...source, unsaved: true });

  if (request.userinfo && !login.life.signer.identity && request.kind === 'document')
    notePassword(context, login, request.userinfo);
  const control = controlFor(
    { space: namedSpace(login, response), url: request.url, optional: false },
    response,
    'successful',
  );
  if (request.kind === 'document' && !space.proxy) {
    notePage(context, request, {
      ...page,
      login: spaceKey(space),
      forbidden,
      logoutLocation: control.locationWhenLogout,
    });
  }
  noteServed(login, request.kind === 'document', response.controls.length > 0);
  const { logoutTimeout } = control;
  if (logoutTimeout === 0)
    return endLogins(context, withSameSavedLogin(context, [login]), { pause: 'timeout' });
  if (logoutTimeout) limitTime(login, { at: platform.now() + logoutTimeout * 1000, setBy: 'site' });
  else restartIdleTime(context, login);
}
