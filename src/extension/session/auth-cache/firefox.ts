// Firefox shows the header that it adds from its cache, and lets it be changed. It keeps that cache by site and
// container, out of reach of the background's requests.

import { isAscii } from '../../../protocol/bytes.ts';
import { hostOf, originOf, widestDomain } from '../../../protocol/origin.ts';
import { directoryOf, listedPaths } from '../../../protocol/paths.ts';
import { isFor } from '../../../protocol/response.ts';
import { isNative } from '../../../protocol/schemes/native.ts';
import { noteCopyGone } from '../exchange/copies.ts';
import { PASS, REPEAT } from '../http.ts';
import { isHandedBack } from '../logins/hand-back.ts';
import { copyDropped, evicted, mayBeRefilled } from '../logins/life.ts';
import { liveLogins, loginFor, withheldLogins } from '../logins/login.ts';
import { endTest, waitToSend } from '../logins/one-at-a-time.ts';
import { isLoggedOut } from '../logins/pause.ts';
import { challengeOf } from '../offers.ts';
import { watchOf } from '../plan.ts';
import { closest, sameServer, sameSpace, spaceKey } from '../space.ts';
import { addEmbedded, notify, trackTab } from '../tabs/tab.ts';
import type { AuthCache } from './auth-cache.ts';

const REPEAT_WAIT = 3000;

export const firefoxAuthCache: AuthCache = {
  // Its own Digest lacks `userhash`, and garbles what is not ASCII.
  canSign(offer, { username, password }) {
    if (offer.space.proxy) return offer.native;
    const challenge = challengeOf(offer);
    const plain =
      challenge.params.get('userhash')?.toLowerCase() !== 'true' &&
      isAscii(username + password + offer.space.realm);
    return isNative(challenge) && (offer.space.scheme === 'basic' || plain);
  },

  // It ignores Digest's `nextnonce`, and a `domain` beyond the directory.
  needsBetterHeader({ space, offer }, { fields }) {
    if (space.scheme !== 'digest' || space.proxy) return false;
    const domain = listedPaths(challengeOf(offer).params.get('domain'), offer.url);
    return (
      domain.some((path) => !path.startsWith(directoryOf(offer.url))) ||
      /\bnextnonce\s*=/i.test(fields['authentication-info']?.join() ?? '')
    );
  },

  // Every request is signed as it leaves.
  async beforeFirstLoad() {},
  beforeReload: async (context, _login, exchange) => endTest(context, exchange),

  reportsBeforeAsking: true,
  presumeSent: () => undefined,
  pinsHeader: () => false,
  async afterUnknownHeader() {},

  onAsking(context, space, request) {
    const { state } = context;
    // That page has a cache of its own.
    if (request.from === 'elsewhere' && !space.proxy) return;
    // With one realm's copy, it drops those of the server's other realms.
    for (const other of liveLogins(state))
      if (sameServer(other.space, space) && !sameSpace(other.space, space)) copyDropped(other);
    // Basic does not name its realm, so a copy that was only seen in passing has none.
    const gone = (space.proxy ? [] : withheldLogins(state)).filter(
      (other) =>
        other.life.left !== 'partitioned' &&
        (sameSpace(other.space, space) || (other.space.realm === '' && closest([other], request))),
    );
    // Vestibule will cancel. If another extension has answered before it, that answer is kept all the same.
    const cancels = isLoggedOut(context, space) && !isHandedBack(context, space) && !loginFor(state, space);
    if (cancels && gone.length > 0) {
      for (const other of gone) mayBeRefilled(other, request.url);
      return;
    }
    for (const other of gone) evicted(context, other);
    noteCopyGone(context, space, request);
  },

  dropsUnasked: () => false,
  dropsOnRefusal: () => false,
  blamesCopyFor: ({ userinfo }) => userinfo !== undefined,

  // It answers from its copy, or asks. It is shown only the login's challenge, or it might pick another.
  leaveRetry({ platform }, { request, response, exchange }, { space, life }) {
    // Repeating is a redirect, which fails a fetch that forbids redirects.
    if (life.signer.by === 'vestibule' && request.repeatable && request.kind !== 'fetch') return undefined;
    const { strength } = platform.schemes(space.scheme);
    const [only] = response.challenges
      .filter((each) => isNative(each) && isFor(each, space))
      .sort((a, b) => strength(b) - strength(a));
    if (!only || response.status !== 401) return undefined;
    // On `stale` it reuses the request's identity without asking. If that had none, it would keep an empty one.
    const params = new Map([...only.params].filter(([name]) => name !== 'stale' || exchange.cameSigned));
    const changed = response.challenges.length > 1 || params.size < only.params.size;
    return changed ? { do: 'pass', only: { ...only, params } } : PASS;
  },

  // A site's retry waits as it leaves. A proxy's header is not seen there.
  beforeAnswer: async (context, { request, exchange }, login) =>
    !login.space.proxy || waitToSend(context, login, exchange, request),

  // A fetch that forbids redirects fails here, and nothing tells that beforehand. So the user is told.
  repeat(context, { request, exchange }) {
    if (request.kind !== 'fetch') return REPEAT;
    exchange.repeating = true;
    context.platform.setTimer(REPEAT_WAIT, () => {
      if (!exchange.repeating) return;
      notify(context.state, request.tabId, 'notRepeated', request.origin);
    });
    return REPEAT;
  },

  // It can repeat the request, once the second host's are listened to.
  async signEmbedded(context, { request }, login) {
    addEmbedded(trackTab(context, request), originOf(request.page?.url), spaceKey(login.space));
    await context.commit();
    return REPEAT;
  },

  // It never asks for the password of another origin's image.
  async unaskableHosts({ platform: { saved } }, origin) {
    const own = hostOf(origin);
    const [near, beside] = await Promise.all([
      saved.automaticHosts(widestDomain(own)),
      saved.automaticBeside(origin),
    ]);
    return [...(beside ? [own] : []), ...near.filter((each) => each !== own)];
  },

  onDialog() {},
  // Cancelling aborts the navigation.
  onCancel: async (_context, { response }) => !response.proxy,
  dialogTakesOver: () => false,

  // A copy is taken off each request, until a 401 evicts it.
  async evict() {},
  async evictThrough() {},
  async clear() {},
  endedWith: () => [],
  leftInPartitions: () => 'partitioned',

  caveats: () => [],
  // Only listeners from its start wake it, and those hear documents alone.
  missedWhileStopped: (context) => watchOf(context).requests.map(originOf),
};
