// Whose Authorization header a leaving request has, and which login it is due.
import type { World } from '../context.ts';
import { sourceAmong } from '../exchange/copies.ts';
import { answerAt, type Exchange } from '../exchange/exchange.ts';
import type { SeenCredentials } from '../exchange/sent.ts';
import { isPageOrFrame, type Request } from '../http.ts';
import {
  isAccepted,
  type LiveLogin,
  liveLogins,
  loginsIn,
  mayGoTo,
  withheldLogins,
} from '../logins/login.ts';
import { closest } from '../space.ts';
import { isBarred, showsBarred } from '../tabs/history.ts';

interface Identified {
  /** The header is the browser's copy of this login. */
  copyOf?: LiveLogin;
  /** The header is the browser's copy of a login that has ended. */
  isEnded: boolean;
  /** The page set the header. */
  isPages: boolean;
  /** The login that answers the challenge which this request got. */
  challenged?: LiveLogin;
  /** The login that the request is to carry. */
  login?: LiveLogin;
}

/** The login that Vestibule puts on a request that no challenge has called for. */
function preemptive({ state }: World, request: Request): LiveLogin | undefined {
  const login = request.from === 'origin' ? closest(liveLogins(state), request) : undefined;
  if (!login || !isAccepted(login) || !mayGoTo(login, request.url)) return undefined;
  const { by, copy } = login.life.signer;
  // A navigation always carries credentials. Whether another request may, only the browser knows.
  return by === 'vestibule' || (by === 'both' && copy && request.kind === 'document') ? login : undefined;
}

/** `seen` is what the header shows, if it is of a scheme that the browser caches. */
export function identifyHeader(
  world: World,
  request: Request,
  exchange: Exchange | undefined,
  hasHeader: boolean,
  seen?: SeenCredentials,
): Identified {
  const { state } = world;
  const answer = answerAt(exchange, request.url);
  const copyOf =
    seen &&
    sourceAmong(
      liveLogins(state).filter(({ life }) => life.signer.copy),
      seen,
      request,
    );
  const isInAddress =
    request.kind === 'document' &&
    request.userinfo &&
    !isBarred(world, request) &&
    seen?.username === request.userinfo.username;
  const isInherited =
    isBarred(world, request) && request.kind !== 'document' && showsBarred(state.tabs[request.tabId]);
  const isEnded = Boolean(
    seen &&
      !copyOf &&
      answer !== 'dialog' &&
      !isInAddress &&
      (isInherited || sourceAmong(withheldLogins(state), seen, request)),
  );
  // A page cannot set the header on a navigation. On other requests an unknown one is the page's.
  const mayBeBrowsers =
    seen &&
    (isPageOrFrame(request) ||
      answer ||
      loginsIn(state, 'asked').some(({ offer }) => offer.url === request.url));
  const challenged = answer === 'dialog' ? undefined : answer;
  return {
    copyOf,
    isEnded,
    isPages: hasHeader && !copyOf && !isEnded && !mayBeBrowsers,
    challenged,
    login: challenged ?? copyOf ?? preemptive(world, request),
  };
}
