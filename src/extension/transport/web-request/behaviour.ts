// How Firefox behaves. It shows the header that it adds from its authentication cache, and lets it be changed. It keeps
// that cache by site and container, out of reach of the background's requests.
import { isAscii } from '../../../protocol/bytes.ts';
import { directoryOf, listedPaths } from '../../../protocol/paths.ts';
import { isNative } from '../../../protocol/schemes/native.ts';
import { challengeOf, type Traits } from '../../session/index.ts';
import { presumeCopy } from '../presume.ts';
import type { Reporting } from '../tracker.ts';

export const TRAITS: Traits = {
  signsEachRequest: true,
  checksResponses: true,
  drops: 'wholeServer',
  keepsDialog: false,
  asksForImages: false,

  // Its Digest lacks `userhash`, and garbles what is not ASCII.
  canSign(offer, { username, password }) {
    if (offer.space.proxy) return offer.native;
    const challenge = challengeOf(offer);
    const isPlain =
      challenge.params.get('userhash')?.toLowerCase() !== 'true' &&
      isAscii(username + password + offer.space.realm);
    return isNative(challenge) && (offer.space.scheme === 'basic' || isPlain);
  },

  // It ignores Digest's `nextnonce`, and a `domain` beyond the directory.
  signsPoorly(offer, { fields }) {
    if (offer.space.scheme !== 'digest' || offer.space.proxy) return false;
    const domain = listedPaths(challengeOf(offer).params.get('domain'), offer.url);
    return (
      domain.some((path) => !path.startsWith(directoryOf(offer.url))) ||
      /\bnextnonce\s*=/i.test(fields['authentication-info']?.join() ?? '')
    );
  },
};

export const REPORTING: Reporting = { presume: presumeCopy, reportsTwice: true };
