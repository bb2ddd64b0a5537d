// Requests that a page signs itself.
import { originOf } from '../../../protocol/origin.ts';
import { parseCredentials } from '../../../protocol/parse.ts';
import { type Context, exchangeOf } from '../context.ts';
import { PASS, type Request, SHOW, type Verdict } from '../http.ts';
import { forget } from '../logins/end.ts';
import { copyDropped, evicted } from '../logins/life.ts';
import { loginFor } from '../logins/login.ts';
import { replacesLogin } from '../logins/site-logout.ts';
import { isAt, reach } from '../space.ts';
import { notePast } from '../tabs/tab.ts';
import { copiedLogins, refusesCopy } from './copies.ts';
import type { RoundTrip } from './round-trip.ts';
import { pageOffers } from './who-asks.ts';

const MAX_OWN_HEADERS = 6;

/** Where requests cannot be changed: a page's request is about to leave, with this header of its own or none. */
export function onPageRequest(context: Context, request: Request, header?: string): void {
  if (!replacesLogin(context, request) && header === undefined) return;
  exchangeOf(context, request.id).header = { is: 'page', scheme: header && parseCredentials(header)?.scheme };
}

/**
 * A rule would overwrite a page's own header, and cannot tell which fetch has one. So it goes by the last ones: it spares
 * a URL that had one, and the whole origin after a second, until a spared fetch comes without.
 */
export function noteOwnHeader({ state }: Context, tabId: number, fullUrl: string, hasOwn: boolean): void {
  const tab = state.tabs[tabId];
  const url = fullUrl.replace(/\?.*/, '');
  const known = tab?.past.ownHeaders ?? [];
  const here = known.filter((each) => originOf(each) === originOf(url));
  if (!tab || hasOwn === (here.length > 1 || here.includes(url))) return;
  const others = known.filter((each) => !here.includes(each)).slice(-MAX_OWN_HEADERS);
  notePast(tab, { ownHeaders: hasOwn ? [...others, ...here, url] : others });
}

/** The page signed the request itself. A refusal of that is how a site makes a browser forget its login. */
export function onPagesOwn(
  context: Context,
  { request, response, offers, trace }: RoundTrip,
  scheme?: string,
): Verdict {
  trace('leftToPage');
  const hit = copiedLogins(context).filter(
    (login) =>
      isAt(login.space, request) && request.from !== 'elsewhere' && refusesCopy(response, login.space),
  );
  for (const login of context.cache.blamesCopyFor(request) ? hit : []) {
    const named = offers.some(({ space }) => loginFor(context.state, space) === login);
    if (named || reach(login, request.url) > 0) copyDropped(login);
    const left =
      named &&
      (request.userinfo || scheme === login.space.scheme) &&
      forget(context, login, { pause: 'forgotten' });
    if (left) evicted(context, left);
  }
  if (request.userinfo && !response.asks) return PASS;
  const vestibuleKnows =
    response.fields['authentication-control'] ||
    offers.some(
      ({ space }) =>
        loginFor(context.state, space)?.life.signer.identity || pageOffers(context, request.tabId, space),
    );
  return vestibuleKnows && response.status === 401 ? SHOW : PASS;
}
