// Other extensions answer the browser's request for a password too, and the browser takes one answer only.
// What the server says of theirs says nothing of Vestibule's.

import type { Credentials } from '../../../protocol/parse.ts';
import { isConnectionBased } from '../../../protocol/schemes/native.ts';
import { type Context, type Exchange, exchangeKey, sentIn } from '../context.ts';
import type { Request } from '../http.ts';
import { forget } from '../logins/end.ts';
import { copyDisplaced, copyDropped, foundInBrowser } from '../logins/life.ts';
import { isAutomatic, isLive, type LiveLogin } from '../logins/login.ts';
import { spaceKey } from '../space.ts';
import { closePrompt, promptFor } from '../tabs/prompt.ts';
import { notify } from '../tabs/tab.ts';
import type { SeenCopy } from './copies.ts';

/** A password manager answers a request once. One that goes on would never give Vestibule its turn. */
const MAX_OVERRULED = 2;

function contest({ contested }: Context, { space }: LiveLogin): void {
  if (!space.proxy && !isConnectionBased(space.scheme)) contested.set(spaceKey(space), true);
}

/** The browser says that it ignored Vestibule's answer for this request. */
export function onOverruled(context: Context, requestId: string): void {
  for (const proxy of [false, true]) {
    const exchange = context.exchanges.get(exchangeKey(requestId, proxy));
    const sent = sentIn(exchange);
    if (!exchange || sent?.by !== 'browser' || !exchange.handed) continue;
    exchange.header = { is: 'overruled', login: sent.login };
    exchange.overruled = (exchange.overruled ?? 0) + 1;
    copyDropped(sent.login);
    if (exchange.overruled >= MAX_OVERRULED) contest(context, sent.login);
  }
}

/** The server accepted the other extension's login, which is therefore the one that the browser holds. */
export function yieldToNeighbour(context: Context, exchange: Exchange, request: Request): void {
  const { state } = context;
  const overruled = exchange.header?.is === 'overruled' ? exchange.header.login : undefined;
  const copy = overruled?.life.signer.copy;
  if (!overruled || !copy || !isLive(state, overruled)) return;
  forget(context, overruled);
  const login = foundInBrowser(
    context,
    overruled.offer,
    request.tabId,
    { ...copy, dropped: undefined },
    'dialog',
  );
  exchange.header = { is: 'login', login, by: 'browser' };
  const prompt = promptFor(state, overruled.space);
  if (prompt) closePrompt(context, prompt.id, true);
  if (!isAutomatic(overruled)) {
    contest(context, overruled);
    notify(state, overruled.tabId, 'overruled', overruled.space.origin);
  }
}

/** Where the header can be seen: is it the one that the browser was just given? If not, Vestibule writes its own. */
export function noticeDisplacement(
  context: Context,
  exchange: Exchange,
  request: Request,
  { params }: Credentials,
  copy: SeenCopy,
): void {
  const login = exchange.handed ? sentIn(exchange)?.login : undefined;
  const { identity, state } = login?.life.signer ?? {};
  exchange.handed = false;
  if (
    !login ||
    !identity ||
    copy.scheme !== login.space.scheme ||
    request.userinfo ||
    isConnectionBased(copy.scheme)
  )
    return;
  const { observe } = context.platform.schemes(copy.scheme);
  const isAsGiven = observe
    ? login.life.signer.by !== 'browser' || observe(state, identity, params, request.method) !== undefined
    : copy.username === identity.username && copy.password === identity.password;
  if (isAsGiven) return;
  copyDisplaced(login);
}
