// Firefox shows the header that it adds from its cache, and lets it be changed. It keeps that cache by site and
// container, out of reach of the background's requests.
import { isAscii } from '../../protocol/bytes.ts';
import { directoryOf, listedPaths } from '../../protocol/paths.ts';
import { isNative } from '../../protocol/schemes/native.ts';
import { endTest } from '../logins/one-at-a-time.ts';
import { challengeOf } from '../offers.ts';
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
};
