// Other extensions answer the browser's request for a password too, and the browser takes one answer only.
// What the server says of theirs says nothing of Vestibule's.
import type { Credentials } from '../../../protocol/parse.ts';
import { isConnectionBased } from '../../../protocol/schemes/native.ts';
import type { Context } from '../context.ts';
import type { Request } from '../http.ts';
import { forget } from '../logins/end.ts';
import { copyDisplaced, copyDropped, foundInBrowser } from '../logins/life.ts';
import { isAutomatic, isLive, type LiveLogin } from '../logins/login.ts';
import { spaceKey } from '../space.ts';
import { closePrompt, promptFor } from '../tabs/prompt.ts';
import { notify } from '../tabs/tab.ts';
import type { SeenCredentials, SentLogin } from './sent.ts';

/** A password manager answers a request once. One that goes on would never give Vestibule its turn. */
const MAX_OVERRULED = 2;

function contest({ contested }: Context, { space }: LiveLogin): void {
  if (!space.proxy && !isConnectionBased(space.scheme)) contested.set(spaceKey(space), true);
}

/** The browser says that it has ignored this login as the answer to one request, `times` times so far. */
export function onOverruled(context: Context, login: LiveLogin, times: number): void {
  copyDropped(login);
  if (times >= MAX_OVERRULED) contest(context, login);
}

/** The server accepted another extension's login in place of `overruled`. Returns the login that the browser now holds. */
export function yieldToNeighbour(
  context: Context,
  overruled: LiveLogin,
  request: Request,
): SentLogin | undefined {
  const { state } = context;
  const { copy } = overruled.life.signer;
  if (!copy || !isLive(state, overruled)) return undefined;
  forget(context, overruled);
  const login = foundInBrowser(
    context,
    overruled.offer,
    request.tabId,
    { ...copy, dropped: undefined },
    'dialog',
  );
  const prompt = promptFor(state, overruled.space);
  if (prompt) closePrompt(context, prompt.id, true);
  if (!isAutomatic(overruled)) {
    contest(context, overruled);
    notify(state, overruled.tabId, 'overruled', overruled.space.origin);
  }
  return { is: 'copy', login };
}

/** Where the header can be seen: is it the login that the browser was just given? If not, Vestibule writes its own. */
export function noticeDisplacement(
  context: Context,
  login: LiveLogin,
  request: Request,
  { params }: Credentials,
  seen: SeenCredentials,
): void {
  const { identity, state, by } = login.life.signer;
  if (!identity || seen.scheme !== login.space.scheme || request.userinfo || isConnectionBased(seen.scheme))
    return;
  const { observe } = context.platform.schemes(seen.scheme);
  const isAsGiven = observe
    ? by !== 'browser' || observe(state, identity, params, request.method) !== undefined
    : seen.username === identity.username && seen.password === identity.password;
  if (!isAsGiven) copyDisplaced(login);
}
