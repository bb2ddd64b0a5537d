// Firefox shows the header that it adds from its cache, and lets it be changed. It keeps that cache by site and
// container, out of reach of the background's requests.
import { isAscii } from '../../protocol/bytes.ts';
import { directoryOf, listedPaths } from '../../protocol/paths.ts';
import { isNative } from '../../protocol/schemes/native.ts';
import { noteCopyGone } from '../exchange/copies.ts';
import { copyDropped, evicted } from '../logins/life.ts';
import { liveLogins, withheldLogins } from '../logins/login.ts';
import { endTest } from '../logins/one-at-a-time.ts';
import { challengeOf } from '../offers.ts';
import { closest, sameServer, sameSpace } from '../space.ts';
import type { AuthCache } from './auth-cache.ts';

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
    for (const other of space.proxy ? [] : withheldLogins(state))
      if (other.space.realm === '' && closest([other], request)) evicted(context, other);
    noteCopyGone(context, space, request);
  },

  dropsUnasked: () => false,
  dropsOnRefusal: () => false,
  blamesCopyFor: ({ userinfo }) => userinfo !== undefined,
};
